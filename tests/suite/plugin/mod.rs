mod audio;
mod buses;
mod hold;
mod latency;
mod looping;
mod midi;
mod project;
mod same_take;
mod soak;
mod state;
mod take;
#[cfg(any(target_os = "linux", windows))]
mod window;
