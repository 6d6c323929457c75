//! A synthetic singer, so that the demo needs no recording.

use std::f32::consts::TAU;

use crate::dsp::fft::Complex32;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::dsp::random::Random;
use crate::dsp::smooth::Wander;
use crate::music::pitch_to_hz;

/// The first three formants of a woman's sung vowels, in Hz (Calitz, table 2.2).
type FormantsHz = [f32; 3];
const AH: FormantsHz = [700.0, 1300.0, 3250.0];
const EH: FormantsHz = [550.0, 1750.0, 3250.0];
const EE: FormantsHz = [400.0, 2250.0, 3300.0];
const OH: FormantsHz = [625.0, 1240.0, 3250.0];
const OO: FormantsHz = [400.0, 800.0, 3250.0];

const BANDWIDTHS_HZ: [f32; 3] = [90.0, 110.0, 170.0];
const TOP_HZ: f32 = 9000.0;
const PAUSE_S: f32 = 0.3;
const LEVEL: f32 = 0.09;
const BREATH: f32 = 0.012;
/// The vocal tract is worked out anew after this many samples.
const TRACT_STEP: usize = 32;

/// A scoop closes half of its gap in this time, and a slide from the last note in the other.
const SCOOP_HALF_LIFE_S: f32 = 0.035;
const SLIDE_HALF_LIFE_S: f32 = 0.016;
/// The pitch wanders by this many semitones, slowly and quickly.
const WANDER: [(f32, f32); 2] = [(0.1, 4.0), (0.05, 22.0)];
const CONSONANT_S: f32 = 0.06;
const HISS: f32 = 0.25;

pub struct DemoNote {
    /// The note that is meant.
    pub pitch: f32,
    pub length_s: f32,
    /// By how much it is missed, from how far below it is reached, and how far it drifts while it is held.
    miss_cents: f32,
    scoop_cents: f32,
    drift_cents: f32,
    vowel: FormantsHz,
    /// Whether it ends in a consonant.
    is_closed: bool,
}

/// A phrase in C major, as an amateur sings it.
pub fn demo_phrase() -> [DemoNote; 13] {
    [
        (60.0, 0.5, -24.0, 170.0, 10.0, AH, false),
        (64.0, 0.5, 28.0, 90.0, -20.0, EH, true),
        (67.0, 0.9, -32.0, 200.0, -20.0, EE, false),
        (69.0, 0.2, -30.0, 0.0, 0.0, AH, false),
        (67.0, 0.18, 32.0, 0.0, 0.0, AH, false),
        (65.0, 0.2, 38.0, 0.0, -15.0, AH, false),
        (64.0, 0.35, -22.0, 0.0, -25.0, OH, true),
        (62.0, 0.9, 30.0, 120.0, 30.0, OO, true),
        (65.0, 0.22, -14.0, 70.0, 0.0, EH, false),
        (64.0, 0.3, -22.0, 0.0, 15.0, EH, false),
        (62.0, 0.2, 35.0, 0.0, 0.0, OH, false),
        (59.0, 0.3, 22.0, 0.0, -10.0, OH, false),
        (60.0, 1.3, -26.0, 60.0, -35.0, AH, false),
    ]
    .map(|(pitch, length_s, miss_cents, scoop_cents, drift_cents, vowel, is_closed)| {
        DemoNote { pitch, length_s, miss_cents, scoop_cents, drift_cents, vowel, is_closed }
    })
}

impl DemoNote {
    /// The pitch that the singer is making for, `held_s` into it.
    fn aim(&self, held_s: f32) -> f32 {
        let scoop_cents = self.scoop_cents * (-held_s / SCOOP_HALF_LIFE_S).exp2();
        self.pitch
            + (self.miss_cents - scoop_cents + self.drift_cents * (held_s / self.length_s - 0.5))
                / 100.0
    }
}

/// When each note starts, in seconds.
pub fn starts_s(notes: &[DemoNote]) -> impl Iterator<Item = f32> {
    notes
        .iter()
        .scan(PAUSE_S, |time_s, note| Some(std::mem::replace(time_s, *time_s + note.length_s)))
}

/// Sings `notes`, with a pause before and after.
pub fn sing(notes: &[DemoNote], rate_hz: f32) -> Vec<f32> {
    let length_s: f32 = notes.iter().map(|note| note.length_s).sum();
    let mut samples = vec![0.0; (PAUSE_S * rate_hz) as usize];
    let (mut random, mut harmonics) = (Random::new(1), Vec::new());
    let (mut pitch, mut formants) = (notes[0].aim(0.0), notes[0].vowel);
    let [mut phase, mut depth, mut vibrato_phase, mut closure] = [0.0; 4];
    let mut wanders = [2, 3].map(Wander::new);
    let [glide, lips] =
        [SLIDE_HALF_LIFE_S, 0.003].map(|half_life_s| approach(1.0 / rate_hz, half_life_s));
    for (note, start_s) in notes.iter().zip(starts_s(notes)) {
        for n in 0..(note.length_s * rate_hz) as usize {
            let (held_s, time_s) = (n as f32 / rate_hz, start_s - PAUSE_S + n as f32 / rate_hz);
            let [slow, quick] =
                [0, 1].map(|n| WANDER[n].0 * wanders[n].next(WANDER[n].1 / rate_hz));
            pitch = lerp(pitch, note.aim(held_s), glide);
            // Vibrato comes late, and is uneven.
            depth = lerp(depth, (0.3 + slow) * smoothstep(0.3, 0.6, held_s), glide);
            vibrato_phase = (vibrato_phase + TAU * (5.5 + 6.0 * slow) / rate_hz) % TAU;
            closure = lerp(
                closure,
                f32::from(note.is_closed && held_s > note.length_s - CONSONANT_S) + 1e-9,
                lips,
            );
            formants = std::array::from_fn(|n| lerp(formants[n], note.vowel[n], glide));
            let hz = pitch_to_hz(pitch + slow + quick + depth * vibrato_phase.sin());
            if n % TRACT_STEP == 0 {
                tract(hz, formants, rate_hz, &mut harmonics);
            }
            phase = (phase + TAU * hz / rate_hz) % TAU;
            let turn = Complex32::cis(phase);
            let voice = harmonics
                .iter()
                .rev()
                .fold(Complex32::ZERO, |sum, harmonic| (sum + harmonic) * turn)
                .re;
            let loudness = smoothstep(0.0, 0.05, time_s) * smoothstep(0.0, 0.25, length_s - time_s);
            samples.push(
                LEVEL
                    * loudness
                    * ((1.0 - closure) * voice + lerp(BREATH, HISS, closure) * random.bipolar()),
            );
        }
    }
    samples.resize(samples.len() + (PAUSE_S * rate_hz) as usize, 0.0);
    samples
}

/// The harmonics of `hz` through the glottis and the vocal tract, at unit power.
fn tract(hz: f32, formants: FormantsHz, rate_hz: f32, harmonics: &mut Vec<Complex32>) {
    let top_hz = TOP_HZ.min(0.45 * rate_hz);
    harmonics.clear();
    harmonics.extend((1..=(top_hz / hz) as usize).map(|number| {
        let hz = number as f32 * hz;
        let source = Complex32::new(1.0, hz / 2500.0).powi(3) / Complex32::new(1.0, hz / 300.0);
        let resonances = formants.iter().zip(BANDWIDTHS_HZ).map(|(centre, width)| {
            centre * centre / Complex32::new(centre * centre - hz * hz, hz * width)
        });
        source * resonances.product::<Complex32>() * smoothstep(0.0, 2000.0, top_hz - hz)
    }));
    let size = (0.5 * harmonics.iter().map(Complex32::norm_sqr).sum::<f32>()).sqrt();
    harmonics.iter_mut().for_each(|harmonic| *harmonic /= size);
}
