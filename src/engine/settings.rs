//! Everything that a user can set, as plain data.

use std::ops::RangeInclusive;

use crate::analysis::{HIGHEST_HZ, LOWEST_HZ, Timing};
use crate::choices::AsNumber;
use crate::music::interval::Interval;
use crate::music::scale::{Key, Scale};

/// How many harmony voices there are.
pub const HARMONY_VOICES: usize = 8;

/// The trade between delay and accuracy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// At most 21.34 ms of latency.
    Studio,
    /// At most 4 ms of latency.
    Live,
}

choices!(Mode: Studio "Studio", Live "Live");

impl Mode {
    pub(crate) fn timing(self, rate_hz: f32) -> Timing {
        // 256 and 96 samples at 48 kHz. Rounding down keeps the latency within its limit.
        let (hops_per_s, hops_ahead) = match self {
            Self::Studio => (187.5, 3),
            Self::Live => (500.0, 1),
        };
        let hop = (rate_hz / hops_per_s) as usize;
        Timing { rate_hz, hop, ahead: hops_ahead * hop }
    }
}

/// The pitches to listen for. A narrow range rules out octave errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VoiceRange {
    /// 55 to 1400 Hz.
    Auto,
    /// 55 to 440 Hz.
    Bass,
    /// 90 to 660 Hz.
    Tenor,
    /// 130 to 990 Hz.
    Alto,
    /// 185 to 1400 Hz.
    Soprano,
}

choices!(VoiceRange: Auto "Auto", Bass "Bass", Tenor "Tenor", Alto "Alto", Soprano "Soprano");

impl VoiceRange {
    /// With a semitone to spare at either end.
    pub(crate) fn hz(self) -> RangeInclusive<f32> {
        match self {
            Self::Auto => LOWEST_HZ..=HIGHEST_HZ,
            Self::Bass => LOWEST_HZ..=466.0,
            Self::Tenor => 85.0..=700.0,
            Self::Alto => 123.0..=1050.0,
            Self::Soprano => 175.0..=HIGHEST_HZ,
        }
    }
}

/// One backing voice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HarmonyVoice {
    /// Whether it sings.
    pub on: bool,
    /// From the lead's note, in the scale.
    pub interval: Interval,
    /// -60 to +6.
    pub level_db: f32,
    /// -100 (left) to 100 (right).
    pub pan_percent: f32,
    /// -12 to +12.
    pub formant_semitones: f32,
}

/// All the controls. Start from [`Settings::default`]; the engine holds each number to its range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Sets the latency.
    pub mode: Mode,
    /// The pitches to listen for.
    pub range: VoiceRange,
    /// The first note of the scale.
    pub key: Key,
    /// The notes to tune to.
    pub scale: Scale,
    /// How much of a note's error is removed, 0 to 100.
    pub correction_percent: f32,
    /// The time to remove half the error, 0 to 400.
    pub retune_ms: f32,
    /// The singer's own vibrato: 0 flattens it, 100 keeps it, 200 doubles it.
    pub vibrato_percent: f32,
    /// -24 to +24. The harmony moves with the lead.
    pub transpose_semitones: f32,
    /// Of the lead, -12 to +12.
    pub formant_semitones: f32,
    /// Whether the lead is heard.
    pub lead: bool,
    /// 0 is the input alone, 100 the processed voices alone.
    pub mix_percent: f32,
    /// -36 to +12.
    pub output_db: f32,
    /// Passes the input through, with the same delay.
    pub bypass: bool,
    /// The backing voices.
    pub voices: [HarmonyVoice; HARMONY_VOICES],
}

impl Default for Settings {
    fn default() -> Self {
        // Switched on in order, the voices build a chord and spread out.
        let voices = [(2, -40), (4, 40), (-3, -70), (-7, 0), (-5, 70), (7, 20), (0, -90), (0, 90)];
        Self {
            mode: Mode::Studio,
            range: VoiceRange::Auto,
            key: Key::C,
            scale: Scale::Chromatic,
            correction_percent: 100.0,
            retune_ms: 15.0,
            vibrato_percent: 100.0,
            transpose_semitones: 0.0,
            formant_semitones: 0.0,
            lead: true,
            mix_percent: 100.0,
            output_db: 0.0,
            bypass: false,
            voices: voices.map(|(steps, pan): (i8, i8)| HarmonyVoice {
                on: false,
                interval: Interval::from_number(steps.into()),
                level_db: -6.0,
                pan_percent: pan.into(),
                formant_semitones: 0.0,
            }),
        }
    }
}
