//! Tests from outside: through the library's interface, the program and the built plugin.
//!
//! They are one crate, so that they link once.

mod architecture;
mod engine;
mod plugin;
mod program;
mod support;
