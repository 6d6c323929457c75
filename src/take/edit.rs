//! What the user has done to one note.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::music::interval::Interval;
use crate::music::pitch::SongPitch;
use crate::settings::{HARMONY_VOICES, Settings, VoiceSource};

/// The furthest that a drawn curve moves the pitch.
pub const MAX_BEND_SEMITONES: f32 = 24.0;

/// The numbers that say how a note is treated, in the order in which they are listed and stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    Centring,
    Drift,
    Vibrato,
    Formant,
    Gain,
}

pub struct AmountSpec {
    pub name: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
}

impl Amount {
    pub const ALL: [Self; 5] =
        [Self::Centring, Self::Drift, Self::Vibrato, Self::Formant, Self::Gain];

    #[rustfmt::skip]
    pub fn spec(self) -> AmountSpec {
        match self {
            Self::Centring => AmountSpec { name: "Centring", unit: " %", min: 0.0, max: 100.0, default: 100.0, help: "How far the note's centre is moved to its target." },
            Self::Drift => AmountSpec { name: "Drift", unit: " %", min: 0.0, max: 100.0, default: 70.0, help: "How much of the note's slow drift is removed." },
            Self::Vibrato => AmountSpec { name: "Vibrato", unit: " %", min: 0.0, max: 200.0, default: 100.0, help: "The note's vibrato: 0 flattens it, 200 doubles it." },
            Self::Formant => AmountSpec { name: "Formant", unit: " st", min: -12.0, max: 12.0, default: 0.0, help: "Makes the note sound larger (down) or smaller (up)." },
            Self::Gain => AmountSpec { name: "Gain", unit: " dB", min: -60.0, max: 12.0, default: 0.0, help: "The level of the lead during the note." },
        }
    }
}

/// A value for each [`Amount`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amounts(pub [f32; Amount::ALL.len()]);

impl Default for Amounts {
    fn default() -> Self {
        Self(Amount::ALL.map(|amount| amount.spec().default))
    }
}

impl Index<Amount> for Amounts {
    type Output = f32;

    fn index(&self, amount: Amount) -> &f32 {
        &self.0[amount as usize]
    }
}

impl IndexMut<Amount> for Amounts {
    fn index_mut(&mut self, amount: Amount) -> &mut f32 {
        &mut self.0[amount as usize]
    }
}

/// What one harmony voice does during one note.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VoiceEdit {
    /// `None` follows the lead.
    pub pitch: Option<SongPitch>,
    pub is_muted: bool,
    /// In place of the voice's Interval control.
    pub interval: Option<Interval>,
}

impl VoiceEdit {
    /// Where `voice` gets its note here. Given an interval, any voice but a Chord voice is an Interval voice.
    pub fn source(self, voice: usize, settings: &Settings) -> Option<VoiceSource> {
        Some(match settings.source_of(voice)? {
            VoiceSource::Semitones | VoiceSource::Midi if self.interval.is_some() => {
                VoiceSource::Interval
            }
            own => own,
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edit {
    /// `None` leaves the note to the plan.
    pub target: Option<SongPitch>,
    pub amounts: Amounts,
    pub voices: [VoiceEdit; HARMONY_VOICES],
    /// Semitones that were drawn by hand, added at each frame.
    pub bend: Option<Arc<[f32]>>,
    /// Whether the user has had a say in it. It is then no longer doubtful.
    pub is_checked: bool,
}

impl Edit {
    /// Formant, gain and the harmony stay.
    pub fn leave_as_sung(&mut self) {
        self.amounts[Amount::Centring] = 0.0;
        self.amounts[Amount::Drift] = 0.0;
        self.amounts[Amount::Vibrato] = 100.0;
        self.bend = None;
    }

    /// Gives the lead (`None`) or a voice its pitch. A lead that was left as sung is moved again.
    pub fn move_to(&mut self, voice: Option<usize>, pitch: SongPitch) {
        let pitch = Some(SongPitch(pitch.0.clamp(0.0, 127.0)));
        if let Some(voice) = voice {
            self.voices[voice].pitch = pitch;
            return;
        }
        self.target = pitch;
        if self.amounts[Amount::Centring] == 0.0 {
            self.amounts[Amount::Centring] = 100.0;
        }
    }
}
