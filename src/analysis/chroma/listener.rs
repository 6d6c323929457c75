//! Listens to the instruments on the sidechain as they play.

use super::band_key::BandKey;
use super::chooser::ChordChooser;
use super::folder::{Chroma, ChromaFolder};
use super::frames::{FRAME_S, NoteFrames};
use super::templates::Templates;
use crate::dsp::math::peak;
use crate::music::key_finder::Tonality;
use crate::records::Accompaniment;

/// A chord is named about this long after it is struck.
pub const LAG_S: f32 = 0.17;
/// Under this (-66 dBFS), a hop of the sidechain is silent.
const SILENT_PEAK: f32 = 5e-4;
/// After a silence this long, the band has stopped.
const SILENT_S: f32 = 1.5;
/// A chord outlasts a rest of up to this long.
pub const LONGEST_REST_S: f32 = 8.0;

/// One frame's evidence, from which the chords can be named again with hindsight.
#[derive(Clone, Copy)]
pub struct BandFrame {
    pub chroma: Chroma,
    /// The likeliest so far.
    pub key: Option<Tonality>,
    pub offset_semitones: Option<f32>,
}

pub struct ChordListener {
    frames: NoteFrames,
    folder: ChromaFolder,
    templates: Templates,
    chooser: ChordChooser,
    key: BandKey,
    silent_s: f32,
    rested_s: f32,
    pub band: Accompaniment,
}

impl ChordListener {
    pub fn new(rate_hz: f32, longest_hop: usize) -> Self {
        Self {
            frames: NoteFrames::new(rate_hz, longest_hop),
            folder: ChromaFolder::default(),
            templates: Templates::default(),
            chooser: ChordChooser::default(),
            key: BandKey::default(),
            silent_s: SILENT_S,
            rested_s: 0.0,
            band: Accompaniment::default(),
        }
    }

    pub fn reset(&mut self) {
        self.frames.reset();
        self.templates.reset();
        self.folder = ChromaFolder::default();
        self.chooser = ChordChooser::default();
        self.key = BandKey::default();
        self.band = Accompaniment::default();
        self.silent_s = SILENT_S;
        self.rested_s = 0.0;
    }

    /// Takes one hop. Returns a frame if the hop ends one. Silence costs nothing.
    pub fn hear(&mut self, samples: &[f32], hop_s: f32) -> Option<BandFrame> {
        self.silent_s = if peak(samples) > SILENT_PEAK { 0.0 } else { self.silent_s + hop_s };
        self.band.is_sounding = self.silent_s < SILENT_S;
        self.rested_s += hop_s;
        if self.rested_s > LONGEST_REST_S && self.band.chord.is_some() {
            self.chooser = ChordChooser::default();
            self.band =
                Accompaniment { is_sounding: self.band.is_sounding, ..Accompaniment::default() };
        }
        if !self.band.is_sounding {
            return None;
        }
        let chroma = self.folder.fold(&self.frames.hear(samples)?);
        let fits = self.templates.fit(&chroma);
        if fits.is_clear() {
            self.rested_s = 0.0;
            self.band.offset_semitones = Some(self.frames.offset());
        }
        self.band.chord = self.chooser.hear(&fits);
        if let Some(chord) = self.band.chord.filter(|_| fits.is_clear()) {
            self.band.key = Some(self.key.hear(chord, FRAME_S));
        }
        let key = self.band.key.map(|estimate| estimate.best);
        Some(BandFrame { chroma, key, offset_semitones: self.band.offset_semitones })
    }
}
