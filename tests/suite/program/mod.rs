mod key;
mod midi;
mod pitch;
mod presets;
mod render;
mod tunings;
