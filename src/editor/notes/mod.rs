//! The Notes view: a captured take on a piano roll, to be edited note by note.

mod arranging;
mod beats;
mod chord_commands;
mod chord_entry;
mod chord_lane;
mod commands;
mod drift;
pub mod files;
mod inspector;
mod key_lane;
mod keys;
mod lane;
mod notice;
mod painting;
mod part_lanes;
mod parts_panel;
mod pointer;
mod ruler;
mod scene;
mod state;
mod toolbar;
mod view;
mod viewport;

pub use self::keys::shortcuts;
pub use self::state::NotesView;
