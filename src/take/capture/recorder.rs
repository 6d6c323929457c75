//! Gathers what is captured into phrases and runs of the band, and finds their notes and chords.

use std::ops::Range;

use super::band::HeardBand;
use super::capturer::Captured;
use super::pass::{CapturePass, FoundNotes};
use crate::analysis::chroma::hindsight::BandRecord;
use crate::analysis::contour::frame::SungFrame;
use crate::music::pitch::Reference;
use crate::take::Take;

/// Notes are found once a pause has lasted this long.
const PAUSE_FRAMES: usize = 30;
/// Singing with no such pause is cut after a minute.
const LONGEST_PHRASE_FRAMES: usize = 6000;

/// Making one is slow, and laying it over a take is quick.
pub enum Finding {
    Notes(FoundNotes),
    Band(HeardBand),
}

impl Take {
    pub fn lay(&mut self, finding: &Finding) {
        match finding {
            Finding::Notes(notes) => notes.lay_over(self),
            Finding::Band(band) => band.lay_over(&mut self.song),
        }
    }
}

#[derive(Default)]
pub struct Recorder {
    phrase: CapturePass,
    band: BandRecord,
    /// The frames since the last jump.
    run: Option<Range<i32>>,
}

impl Recorder {
    /// Returns what `captured` completes. `reference` is the Reference control.
    pub fn hear(&mut self, captured: Captured, reference: Reference) -> Vec<Finding> {
        match captured {
            Captured::Voice(number, frame) => self.hear_voice(number, frame),
            Captured::Band(end_s, frame) => {
                self.band.push(end_s, &frame);
                Vec::new()
            }
            Captured::Jump | Captured::End => std::mem::take(self).unfinished(reference),
        }
    }

    fn hear_voice(&mut self, number: i32, frame: Option<SungFrame>) -> Vec<Finding> {
        let mut findings = Vec::new();
        // Frames are missing if the queue from the audio thread was full.
        if number != self.phrase.span().end {
            findings.extend(notes_of(std::mem::take(&mut self.phrase)));
        }
        self.run.get_or_insert(number..number).end = number + 1;
        self.phrase.push(number, frame);
        let latest = self.phrase.frames.last_chunk::<PAUSE_FRAMES>();
        let is_pause = latest.is_some_and(|latest| latest.iter().all(Option::is_none));
        if is_pause || self.phrase.frames.len() == LONGEST_PHRASE_FRAMES {
            findings.extend(notes_of(std::mem::take(&mut self.phrase)));
        }
        findings
    }

    /// The band's run so far. Its last chords may yet change.
    pub fn band_so_far(&self, reference: Reference) -> Option<Finding> {
        HeardBand::of(&self.band, self.run.clone()?, reference).map(Finding::Band)
    }

    /// What it would find if capturing stopped now.
    pub fn unfinished(&self, reference: Reference) -> Vec<Finding> {
        notes_of(self.phrase.clone()).into_iter().chain(self.band_so_far(reference)).collect()
    }
}

fn notes_of(phrase: CapturePass) -> Option<Finding> {
    (!phrase.frames.is_empty()).then(|| Finding::Notes(phrase.find_notes()))
}
