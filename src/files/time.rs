//! Times as people type them.

/// Reads `92.5`, `92,5`, `92.5s`, `1:32.5` or `1:01:32`.
pub fn parse_time_s(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches('s').replace(',', ".");
    let count = text.split(':').count();
    text.split(':').enumerate().try_fold(0.0, |sum, (n, part)| {
        let part: f64 = part.trim().parse().ok()?;
        let limit = if n == 0 { f64::MAX } else { 60.0 };
        let is_whole_or_last = part.fract() == 0.0 || n + 1 == count;
        let is_valid = count <= 3 && part.is_sign_positive() && part < limit && is_whole_or_last;
        is_valid.then_some(60.0 * sum + part)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_in_seconds_or_by_the_clock() {
        assert_eq!(["92.5", "92,5 s", "1:32.5", "0:01:32.5"].map(parse_time_s), [Some(92.5); 4]);
        for text in ["", "-1", "-0:30", "1:60", "1.5:00", "inf", "nan", "1:2:3:4", "soon"] {
            assert_eq!(parse_time_s(text), None, "{text}");
        }
    }
}
