//! The engine as a VST3 and CLAP plugin.

mod active;
mod audition;
mod beats;
mod buses;
mod descant;
mod events;
mod host;
mod host_state;
mod loop_wrap;
mod mode_change;
mod remote;
mod rpn_order;
mod state;

#[cfg(feature = "standalone")]
pub use self::descant::run_standalone;
