mod audio;
mod state;
