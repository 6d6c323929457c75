mod pitch;
mod render;
