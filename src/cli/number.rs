//! Numbers on the command line that are not controls.

use std::ops::RangeInclusive;

/// A flag's parser for a number in `range`.
pub fn number_in(
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> Result<f64, String> + Clone + Send + Sync {
    move |text| {
        text.trim()
            .parse()
            .ok()
            .filter(|number| range.contains(number))
            .ok_or_else(|| format!("expected {} to {}", range.start(), range.end()))
    }
}
