//! Listens to the instruments on the sidechain: their chord, their key and their tuning.

mod band_key;
pub mod chords;
pub mod frames;

use self::band_key::BandKey;
use self::chords::{ChordChooser, Fits, Templates};
use self::frames::{ChromaFrames, FRAME_S};
use crate::dsp::math::peak;
use crate::records::Accompaniment;

/// A chord is named about this long after it is struck.
pub const LAG_S: f32 = 0.17;
/// Under this (-66 dBFS) for this long, the sidechain is silent.
const SILENT_PEAK: f32 = 5e-4;
const SILENT_S: f32 = 1.5;
/// A chord outlasts a rest of up to this long.
pub const LONGEST_REST_S: f32 = 8.0;

pub struct ChordListener {
    frames: ChromaFrames,
    templates: Templates,
    chooser: ChordChooser,
    key: BandKey,
    silent_s: f32,
    rested_s: f32,
    pub band: Accompaniment,
}

impl ChordListener {
    pub fn new(rate_hz: f32, longest_hop: usize) -> Self {
        let (templates, chooser, key, band) = Default::default();
        Self {
            frames: ChromaFrames::new(rate_hz, longest_hop),
            templates,
            chooser,
            key,
            silent_s: SILENT_S,
            rested_s: 0.0,
            band,
        }
    }

    pub fn reset(&mut self) {
        self.frames.reset();
        (self.chooser, self.key, self.band) = Default::default();
        (self.silent_s, self.rested_s) = (SILENT_S, 0.0);
    }

    /// Takes one hop. Returns how each chord fits, if the hop ends a frame. Silence costs nothing.
    pub fn hear(&mut self, samples: &[f32], hop_s: f32) -> Option<Fits> {
        self.silent_s = if peak(samples) > SILENT_PEAK { 0.0 } else { self.silent_s + hop_s };
        self.band.is_sounding = self.silent_s < SILENT_S;
        self.rested_s += hop_s;
        if self.rested_s > LONGEST_REST_S && self.band.chord.is_some() {
            self.chooser = ChordChooser::default();
            self.band =
                Accompaniment { is_sounding: self.band.is_sounding, ..Accompaniment::default() };
        }
        let fits = self.templates.fit(&self.band.is_sounding.then(|| self.frames.hear(samples))??);
        if fits.is_clear() {
            self.rested_s = 0.0;
            self.band.offset = Some(self.frames.offset());
        }
        self.band.chord = self.chooser.hear(&fits);
        if let Some(chord) = self.band.chord.filter(|_| fits.is_clear()) {
            self.band.key = Some(self.key.hear(chord, FRAME_S));
        }
        Some(fits)
    }
}
