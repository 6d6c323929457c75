//! Linear prediction.

/// Enough poles for the formants up to 16 kHz.
pub const MAX_ORDER: usize = 40;

/// The inverse filter `1 + a₁z⁻¹ + …` for an autocorrelation, and the power that it leaves (Levinson and Durbin).
/// The order is one less than the autocorrelation's length, and at most [`MAX_ORDER`].
pub fn inverse_filter(autocorrelation: &[f32]) -> ([f32; MAX_ORDER + 1], f32) {
    let mut filter = [0.0f64; MAX_ORDER + 1];
    filter[0] = 1.0;
    let mut error = f64::from(autocorrelation[0]);
    for order in 1..autocorrelation.len().min(MAX_ORDER + 1) {
        let reflection =
            -(0..order).map(|n| filter[n] * f64::from(autocorrelation[order - n])).sum::<f64>()
                / error;
        // Rounding can ask for an unstable filter. The lower order is then the best there is.
        if reflection.is_nan() || reflection.abs() >= 1.0 {
            break;
        }
        let before = filter;
        (1..=order).for_each(|n| filter[n] += reflection * before[order - n]);
        error *= 1.0 - reflection * reflection;
    }
    (filter.map(|coefficient| coefficient as f32), error as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_pole_is_found_from_its_autocorrelation() {
        let (filter, error) = inverse_filter(&[1.0, 0.9, 0.81, 0.729]);
        assert!(
            (filter[1] + 0.9).abs() < 1e-5 && filter[2].abs() < 1e-5 && (error - 0.19).abs() < 1e-5
        );
    }
}
