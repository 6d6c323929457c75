//! Arranging: which voices sing where, and at what interval.

use std::ops::Range;
use std::sync::Arc;

use super::capture::phrase::PAUSE_FRAMES;
use super::contents::Take;
use super::edit::VoiceEdit;
use crate::music::interval::Interval;

/// What one voice is told to do over some notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrangement {
    On,
    Off,
    /// On there, and off over the rest of the take.
    OnlyHere,
    /// `None` is the voice's own. It does not switch the voice on.
    Interval(Option<Interval>),
}

impl Arrangement {
    /// `is_here` is false for the rest of the take.
    pub fn applied_to(self, edit: VoiceEdit, is_here: bool) -> VoiceEdit {
        match (self, is_here) {
            (Self::On | Self::OnlyHere, true) => VoiceEdit { is_muted: false, ..edit },
            (Self::Off, true) | (Self::OnlyHere, false) => VoiceEdit { is_muted: true, ..edit },
            // A pinned note belonged to the line that is replaced.
            (Self::Interval(interval), true) if interval != edit.interval => {
                VoiceEdit { interval, pitch: None, ..edit }
            }
            _ => edit,
        }
    }
}

impl Take {
    /// `notes` are indices. This says nothing of the lead, so a doubtful note stays doubtful.
    ///
    /// A voice whose On control is off stays silent, whatever it is told here.
    pub fn arrange(&mut self, notes: &[usize], voice: usize, arrangement: Arrangement) {
        let mut is_here = vec![false; self.notes.len()];
        for &n in notes {
            is_here[n] = true;
        }
        for (note, is_here) in self.notes.iter_mut().zip(is_here) {
            let edit = arrangement.applied_to(note.edit.voices[voice], is_here);
            if edit != note.edit.voices[voice] {
                Arc::make_mut(note).edit.voices[voice] = edit;
            }
        }
    }

    /// The indices of the notes of the phrase that note `n` is in.
    pub fn phrase_of(&self, n: usize) -> Range<usize> {
        let starts_phrase = |&n: &usize| {
            self.notes[n].span().start - self.notes[n - 1].span().end >= PAUSE_FRAMES as i32
        };
        let start = (1..=n).rev().find(starts_phrase).unwrap_or(0);
        start..(n + 1..self.notes.len()).find(starts_phrase).unwrap_or(self.notes.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::take::testing::take_of;

    #[test]
    fn a_voice_in_the_chorus_only_is_muted_elsewhere_and_no_note_counts_as_checked() {
        let mut take = take_of(&[60.0; 4]);
        take.arrange(&[0, 1], 2, Arrangement::Off);
        take.arrange(&[1, 2], 2, Arrangement::OnlyHere);
        let muted: Vec<bool> = take.notes.iter().map(|note| note.edit.voices[2].is_muted).collect();
        assert_eq!(muted, [true, false, false, true]);
        assert!(take.notes.iter().all(|note| !note.edit.is_checked));
    }

    #[test]
    fn a_phrase_runs_from_pause_to_pause() {
        let mut take = take_of(&[60.0; 7]);
        take.notes.remove(4);
        take.notes.remove(1);
        assert_eq!([0, 1, 2, 3, 4].map(|n| take.phrase_of(n)), [0..1, 1..3, 1..3, 3..5, 3..5]);
    }
}
