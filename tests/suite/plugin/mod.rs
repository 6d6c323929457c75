mod audio;
mod buses;
mod hold;
mod latency;
mod midi;
mod soak;
mod state;
mod take;
#[cfg(target_os = "linux")]
mod window;
