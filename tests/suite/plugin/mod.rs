mod audio;
mod hold;
mod midi;
mod state;
#[cfg(target_os = "linux")]
mod window;
