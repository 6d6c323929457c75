mod audio;
mod midi;
mod state;
