//! Warnings and errors, on standard error and clear of the progress bars.

use std::io::{self, Write};

use super::progress;

pub fn say(line: &str) {
    // With standard error closed there is nobody to tell.
    let _ = progress::BARS.suspend(|| writeln!(io::stderr(), "{line}"));
}

pub fn warn(warning: Option<String>) {
    if let Some(warning) = warning {
        say(&format!("warning: {warning}"));
    }
}
