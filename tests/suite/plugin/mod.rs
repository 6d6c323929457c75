mod audio;
mod hold;
mod midi;
mod soak;
mod state;
#[cfg(target_os = "linux")]
mod window;
