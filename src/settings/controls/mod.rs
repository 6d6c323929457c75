//! One description of each setting, from which parameters, flags, presets and knobs are made.

mod control;
mod kind;
mod spec;
mod table;

pub use control::Control;
pub use kind::Kind;
#[cfg(feature = "plugin")]
pub use kind::Unit;
#[cfg(feature = "cli")]
pub use spec::Spec;
