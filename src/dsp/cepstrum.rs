//! The real cepstrum, for envelopes, pitch and synthesis alike.
//!
//! A spectrum here runs from DC to the Nyquist frequency: one more value than half the size that `fft` is set to.

use super::fft::{Complex32, Fft};

/// Writes as many coefficients of the cepstrum of `log_spectrum` as `cepstrum` holds.
/// Given a power spectrum, the same transform gives the autocorrelation.
pub fn from_spectrum(fft: &mut Fft, log_spectrum: &[f32], cepstrum: &mut [f32]) {
    let scale = 1.0 / fft.size() as f32;
    let bins = fft.bins();
    bins.fill(Complex32::ZERO);
    bins.iter_mut().zip(log_spectrum).for_each(|(bin, &level)| bin.re = level * scale);
    cepstrum.copy_from_slice(&fft.inverse()[..cepstrum.len()]);
}

/// The spectrum that a liftered cepstrum stands for. Its real part is the logarithm of the magnitude,
/// and its imaginary part the minimum phase. `cepstrum` is shorter than half the size.
pub fn to_spectrum<'a>(fft: &'a mut Fft, cepstrum: &[f32]) -> &'a mut [Complex32] {
    let samples = fft.samples();
    samples.fill(0.0);
    // Folding the even cepstrum onto its causal half keeps the magnitude.
    samples.iter_mut().zip(cepstrum).for_each(|(sample, coefficient)| *sample = 2.0 * coefficient);
    samples[0] *= 0.5;
    fft.forward()
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use super::*;

    #[test]
    fn the_magnitude_of_a_minimum_phase_filter_gives_back_its_phase() {
        let mut fft = Fft::new(256);
        let mut cepstrum = [0.0; 100];
        let response = |bin: usize| 1.0 - 0.8 * Complex32::cis(-PI * bin as f32 / 128.0);
        from_spectrum(
            &mut fft,
            &(0..=128).map(|bin| response(bin).norm().ln()).collect::<Vec<_>>(),
            &mut cepstrum,
        );
        for (bin, found) in to_spectrum(&mut fft, &cepstrum).iter().enumerate() {
            assert!((found.exp() - response(bin)).norm() < 1e-4);
        }
    }
}
