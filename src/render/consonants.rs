//! How loud each harmony voice sings the consonants and breaths, which are the same sound in all of them.

use crate::dsp::math::smoothstep;
use crate::settings::HARMONY_VOICES;

/// Up to this amount the voices share one singer's consonants, so that they do not pile up on the lead's.
const SHARED_UP_TO: f32 = 0.5;
/// Two copies of a consonant that are this far apart add as unrelated sounds do. It is a period of an "s".
const UNRELATED_DELAY_S: f32 = 0.0002;

/// One harmony voice's way into the mix.
#[derive(Clone, Copy)]
pub struct VoicePath {
    /// 0 if it is not heard.
    pub gain: f32,
    pub delay_s: f32,
}

/// Each voice's gain for consonants, against its vowels. At an `amount` of 1 the whole backing has the singer's own balance.
pub fn consonant_gain(amount: f32, voices: &[VoicePath; HARMONY_VOICES]) -> f32 {
    let singing = voices.iter().filter(|voice| voice.gain > 0.0).count();
    let shared = 1.0 / singing.max(1) as f32;
    if amount <= SHARED_UP_TO || singing < 2 {
        return amount * shared;
    }
    let rise = (amount - SHARED_UP_TO) / (1.0 - SHARED_UP_TO);
    amount * shared * (balanced_gain(voices) / shared).powf(rise)
}

/// Vowels on different notes add in power. Consonants do too, unless they come at the same time.
fn balanced_gain(voices: &[VoicePath; HARMONY_VOICES]) -> f32 {
    let mut vowel_power = f32::MIN_POSITIVE;
    let mut consonant_power = f32::MIN_POSITIVE;
    for voice in voices {
        vowel_power += voice.gain * voice.gain;
        for other in voices {
            let apart = smoothstep(0.0, UNRELATED_DELAY_S, (voice.delay_s - other.delay_s).abs());
            consonant_power += voice.gain * other.gain * (1.0 - apart);
        }
    }
    (vowel_power / consonant_power).sqrt()
}
