//! Pitch tracks as CSV: seconds, Hz (0 where unvoiced) and confidence.

use std::io::{self, Write};

pub const HEADER: &str = "time,hz,confidence";

pub fn write_row(
    out: &mut impl Write,
    time_s: f64,
    hz: Option<f32>,
    confidence: f32,
) -> io::Result<()> {
    writeln!(out, "{time_s:.5},{:.3},{confidence:.3}", hz.unwrap_or(0.0))
}
