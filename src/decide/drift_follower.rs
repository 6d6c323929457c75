//! Follows the singer's drift in the stream: gathers the voice into notes, and has the model hear each as it ends.

use super::follower::Sung;
use crate::music::drift::constants::DriftConstants;
use crate::music::drift::expectation::Expectation;
use crate::music::drift::filter::DriftFilter;
use crate::music::drift::model::{HeardNote, Model, Setting};

/// A centre this far from the note's begins another note.
const NEW_NOTE_SEMITONES: f32 = 0.7;
/// A shorter gap is a lost reading.
const SHORTEST_GAP_S: f32 = 0.03;
/// Anything shorter is a pause in a slide.
const SHORTEST_NOTE_S: f32 = 0.06;
/// A note's pitch counts for more as it ages, up to this age, since it starts with a scoop.
const ARRIVED_S: f32 = 0.15;

/// The note that is being sung.
#[derive(Clone, Copy)]
struct Gathered {
    note: HeardNote,
    /// Of the hops in its mean pitch.
    weight: f32,
}

pub struct DriftFollower {
    filter: DriftFilter,
    gathered: Option<Gathered>,
    silent_s: f32,
    /// The silence since the last note that the model heard.
    pause_s: f32,
    /// What is expected, and in which setting.
    expected: Option<(Setting, Expectation)>,
}

impl Default for DriftFollower {
    fn default() -> Self {
        Self {
            filter: DriftFilter::new(Model::new(DriftConstants::FITTED)),
            gathered: None,
            silent_s: 0.0,
            pause_s: 0.0,
            expected: None,
        }
    }
}

impl DriftFollower {
    /// It changes only between notes, or with the setting, so a held note is never moved by it.
    pub fn expectation(&mut self, setting: Setting) -> Expectation {
        self.expected.take_if(|(expected_in, _)| *expected_in != setting);
        self.expected.get_or_insert_with(|| (setting, self.filter.expect(setting))).1
    }

    /// Called at every hop.
    pub fn hear(&mut self, sung: Option<Sung>, setting: Setting, hop_s: f32) {
        self.silent_s = if sung.is_some() { 0.0 } else { self.silent_s + hop_s };
        let has_ended = |gathered: &mut Gathered| match sung {
            Some(sung) => (sung.centre - gathered.note.pitch).abs() > NEW_NOTE_SEMITONES,
            None => self.silent_s >= SHORTEST_GAP_S,
        };
        if let Some(Gathered { note, .. }) = self.gathered.take_if(has_ended)
            && note.length_s >= SHORTEST_NOTE_S
        {
            self.filter.hear(HeardNote { pause_s: std::mem::take(&mut self.pause_s), ..note });
            self.expected = None;
        }
        let Some(sung) = sung else {
            self.pause_s += if self.gathered.is_none() { hop_s } else { 0.0 };
            return;
        };
        let note =
            HeardNote { pitch: sung.centre, length_s: 0.0, pause_s: 0.0, setting, anchor: None };
        let Gathered { note, weight } = self.gathered.get_or_insert(Gathered { note, weight: 0.0 });
        note.length_s += hop_s;
        if note.length_s < 2.0 * ARRIVED_S {
            // A chord is heard a little late.
            note.setting = setting;
        }
        let share = (note.length_s / ARRIVED_S).min(1.0);
        *weight += share;
        note.pitch += (sung.centre - note.pitch) * share / *weight;
    }
}
