//! The editor, worked as a user would, with the parameters as the witness.

mod arranging;
mod chords;
mod controls;
mod displays;
mod files;
mod keys;
mod notes;
mod user;
