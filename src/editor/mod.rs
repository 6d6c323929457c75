//! The plugin's window.

mod accidentals;
mod closing;
mod dialog;
#[cfg(any(test, feature = "internals"))]
pub mod harness;
mod history;
mod library;
mod notes;
mod panels;
mod param_editor;
mod shortcuts;
#[cfg(test)]
mod tests;
mod theme;
mod timbre;
mod view;
mod widgets;
mod window;

pub use window::Window;
