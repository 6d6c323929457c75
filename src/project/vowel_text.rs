//! A held vowel as text: its pitch in Hz, then the two parts of each harmonic, with spaces between.

use crate::analysis::envelope::MAX_HARMONICS;
use crate::analysis::vowel::Vowel;
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::fft::Complex32;

/// Well above the loudest input that the engine takes.
const LARGEST: f32 = 1e4;

pub fn write(vowel: &Vowel) -> String {
    let count = vowel
        .harmonics
        .iter()
        .rposition(|harmonic| *harmonic != Complex32::ZERO)
        .map_or(0, |last| last + 1);
    let parts = vowel.harmonics[..count].iter().flat_map(|harmonic| [harmonic.re, harmonic.im]);
    [vowel.hz]
        .into_iter()
        .chain(parts)
        .map(|number| format!("{number:e}"))
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn parse(text: &str) -> Option<Vowel> {
    let numbers = text
        .split(' ')
        .map(|word| word.parse().ok().filter(|number: &f32| number.abs() <= LARGEST));
    let numbers: Vec<f32> = numbers.collect::<Option<_>>()?;
    let (&hz, parts) = numbers.split_first()?;
    let (pairs, []) = parts.as_chunks::<2>() else { return None };
    let harmonics = std::array::from_fn(|k| {
        pairs.get(k).map_or(Complex32::ZERO, |&[re, im]| Complex32::new(re, im))
    });
    ((LOWEST_HZ..=HIGHEST_HZ).contains(&hz) && pairs.len() <= MAX_HARMONICS)
        .then_some(Vowel { hz, harmonics })
}
