//! Chooses the voices' notes as the lead is sung, from where they last were. It does not allocate.

use super::costs::PartCosts;
use super::moment::{Freedom, Moment, NO_NOTE, Voice};
use super::phrase::FRESH_START_S;
use super::search::Beam;
use crate::music::targets::Targets;
use crate::take::part_rule::Parts;

/// A shorter note is one that a slide passes, and the voices do not lead on from it.
const SETTLED_S: f32 = 0.08;
/// A shorter gap is within a syllable.
const SYLLABLE_GAP_S: f32 = 0.05;

#[derive(Clone, Copy)]
struct Choice {
    moment: Moment,
    parts: Parts,
}

#[derive(Default)]
pub struct LiveParts {
    /// `None` between syllables.
    now: Option<Choice>,
    /// The last one that was held.
    settled: Option<Choice>,
    held_s: f32,
    rested_s: f32,
}

impl LiveParts {
    /// The notes for the next `step_s` of singing.
    pub fn follow(
        &mut self,
        moment: &Moment,
        targets: &Targets,
        costs: &PartCosts,
        step_s: f32,
    ) -> Parts {
        let parts = match (&self.now, &self.settled) {
            (Some(now), _) if now.moment == *moment => now.parts,
            // The lead has wavered, and come back.
            (Some(_), Some(settled)) if settled.moment == *moment => settled.parts,
            (Some(now), _)
                if (now.moment.lead, now.moment.chord) == (moment.lead, moment.chord) =>
            {
                choose(&holding(moment, now), Some(now), targets, costs)
            }
            _ => choose(moment, self.settled.as_ref(), targets, costs),
        };
        self.sing(moment, parts, step_s);
        parts
    }

    /// Takes `parts` as what is sung for the next `step_s`, so that it can go on from a plan's notes.
    pub fn sing(&mut self, moment: &Moment, parts: Parts, step_s: f32) {
        if self.now.is_none_or(|now| now.moment.lead != moment.lead) {
            self.held_s = 0.0;
        }
        self.now = Some(Choice { moment: *moment, parts });
        self.rested_s = 0.0;
        self.held_s += step_s;
        if self.held_s >= SETTLED_S {
            self.settled = self.now;
        }
    }

    pub fn rest(&mut self, step_s: f32) {
        self.rested_s += step_s;
        if self.rested_s > SYLLABLE_GAP_S {
            self.now = None;
        }
        if self.rested_s >= FRESH_START_S {
            self.settled = None;
        }
    }
}

fn choose(moment: &Moment, last: Option<&Choice>, targets: &Targets, costs: &PartCosts) -> Parts {
    let start = last.map_or_else(Beam::default, |last| {
        let notes = last.parts.map(|pitch| pitch.map_or(NO_NOTE, |pitch| pitch.0.round() as i16));
        Beam::starting_from(notes, Some(last.moment.lead))
    });
    moment.pitches(&start.step(moment, 1.0, costs).paths()[0].notes, targets)
}

/// Within a syllable, only a voice whose own controls have moved may change its note. Auto Key waits for the next.
fn holding(moment: &Moment, now: &Choice) -> Moment {
    let is_key_heard = moment.is_key_heard && now.moment.is_key_heard;
    let mut held = *moment;
    for ((voice, before), pitch) in held.voices.iter_mut().zip(now.moment.voices).zip(now.parts) {
        let (Some(voice), Some(before), Some(pitch)) = (voice, before, pitch) else { continue };
        let role = |voice: &Voice| (voice.interval, voice.freedom, voice.is_pinned);
        let is_same_note = voice.wanted == before.wanted && moment.key == now.moment.key;
        if role(voice) == role(&before) && !voice.is_pinned && (is_same_note || is_key_heard) {
            *voice = Voice { wanted: pitch, freedom: Freedom::Fixed, ..*voice };
        }
    }
    held
}
