//! Gathers what is captured into phrases and runs of the band, and finds their notes and chords.

use std::ops::Range;

use super::band::HeardBand;
use super::capturer::Captured;
use super::phrase::{FoundNotes, Phrase};
use crate::analysis::chroma::hindsight::BandRecord;
use crate::analysis::contour::centre_model::CentreModel;
use crate::music::pitch::Reference;
use crate::take::Take;
use crate::take::place::Placer;

pub enum Finding {
    Notes(FoundNotes),
    Band(HeardBand),
}

impl Finding {
    pub fn lay_over(&self, take: &mut Take, placer: &mut Placer) {
        match self {
            Self::Notes(notes) => placer.capture(take, notes),
            Self::Band(band) => band.lay_over(&mut take.song),
        }
    }
}

#[derive(Default)]
pub struct Recorder {
    phrase: Phrase,
    model: CentreModel,
    band: BandRecord,
    /// The frames since the last jump.
    run: Option<Range<i32>>,
}

impl Recorder {
    /// Returns what `captured` completes. `reference` is the Reference control.
    pub fn hear(&mut self, captured: Captured, reference: Reference) -> Vec<Finding> {
        match captured {
            Captured::Voice(number, frame) => {
                self.run.get_or_insert(number..number).end = number + 1;
                let ended = self.phrase.push(number, frame);
                Vec::from_iter(
                    ended.map(|phrase| Finding::Notes(phrase.find_notes(&mut self.model))),
                )
            }
            Captured::Band(end_s, frame) => {
                self.band.push(end_s, &frame);
                Vec::new()
            }
            Captured::Jump | Captured::End => std::mem::take(self).unfinished(reference),
        }
    }

    /// The band's run so far. Its last chords may yet change.
    pub fn band_so_far(&self, reference: Reference) -> Option<Finding> {
        HeardBand::of(&self.band, self.run.clone()?, reference).map(Finding::Band)
    }

    /// What it would find if capturing stopped now.
    pub fn unfinished(&self, reference: Reference) -> Vec<Finding> {
        let phrase = self.phrase.clone().finish();
        let notes = phrase.map(|phrase| Finding::Notes(phrase.find_notes(&mut self.model.clone())));
        notes.into_iter().chain(self.band_so_far(reference)).collect()
    }
}
