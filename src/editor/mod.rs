//! The plugin's window.

mod closing;
mod desk;
mod history;
mod library;
mod panels;
#[cfg(any(test, feature = "internals"))]
pub mod rig;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod widgets;
mod window;

pub use window::Window;
