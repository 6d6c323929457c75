//! The lead and a third above at the default settings, with no audio.
//!
//! This is the part of the engine's `Decider` that those settings use, and several times as quick. A test holds the two together.

use descant::NoteChoice;
use descant::internals::drift::DriftFollower;
use descant::internals::drift::allowed::AllowedNotes;
use descant::internals::drift::expectation::Expectation;
use descant::internals::notes::contour::STEP_S;
use descant::internals::notes::{FollowerParams, Glide, Grid, NoteState, Sung, approach};
use descant::internals::tracking::lerp;

use super::clips::{Clip, Hearing};
use crate::phrases::MAJOR;

pub const CHROMATIC: Grid = Grid {
    root: 0.0,
    period: 12.0,
    degrees: &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0],
};
/// Correction is this much slower in a slide.
const SLIDE_SLOWING: f32 = 4.0;
/// The share of the lead's movement, other than vibrato, that a harmony voice takes.
const INFLECTION_SHARE: f32 = 0.15;
/// Of that share, as it changes.
const SHARE_HALF_LIFE_S: f32 = 0.005;
/// Of the harmony voice's line.
const EASE_HALF_LIFE_S: f32 = 0.004;

/// One frame of a voice.
#[derive(Clone, Copy)]
pub struct Tuned {
    /// The note that the follower chose for the lead.
    pub note: f32,
    /// Semitones that are added to the sung pitch.
    pub shift: f32,
}

pub fn major(clip: &Clip) -> Grid<'static> {
    Grid { root: clip.tonic, period: 12.0, degrees: &MAJOR }
}

/// What the follower makes of one frame, and whether its note has ended.
type Followed = (Option<Sung>, bool);

/// The notes that one clip is tuned to.
pub struct Scale {
    grid: Grid<'static>,
    /// Each with the frame that it holds from. Empty if the nearest note is taken.
    expectations: Vec<(usize, Expectation)>,
}

impl Scale {
    pub fn new(
        grid: Grid<'static>,
        clip: &Clip,
        choice: NoteChoice,
        params: &FollowerParams,
    ) -> Self {
        let mut expectations: Vec<(usize, Expectation)> = Vec::new();
        if choice == NoteChoice::Meant {
            let scale = grid.degrees.iter().map(|degree| (grid.root + degree) as i32).collect();
            let mut drift = DriftFollower::default();
            let mut state = NoteState::new(*params);
            for frame in 0..clip.heard.len() {
                let expectation = drift
                    .guide_within(AllowedNotes { scale, ..AllowedNotes::default() })
                    .expectation;
                if state.expectation.replace(expectation) != Some(expectation) {
                    expectations.push((frame, expectation));
                }
                drift.hear(step(&mut state, clip, frame, grid), STEP_S);
            }
        }
        Self { grid, expectations }
    }

    pub fn choose(&self, pitch: f32, frame: usize) -> f32 {
        let begun = self.expectations.partition_point(|(first, _)| *first <= frame);
        let expectation = self.expectations[..begun].last().map(|(_, expectation)| expectation);
        expectation.unwrap_or(&Expectation::NEAREST).choose(self.grid, pitch)
    }

    pub fn follow(&self, clip: &Clip, params: &FollowerParams) -> Vec<Followed> {
        let mut state = NoteState::new(*params);
        let mut coming = self.expectations.iter().peekable();
        let follow = |frame: usize| {
            if let Some((_, expectation)) = coming.next_if(|(first, _)| *first == frame) {
                state.expectation = Some(*expectation);
            }
            (step(&mut state, clip, frame, self.grid), state.is_resting())
        };
        (0..clip.heard.len()).map(follow).collect()
    }
}

pub fn lead(clip: &Clip, followed: &[Followed]) -> Vec<Option<Tuned>> {
    // The default Retune, less each mode's lag.
    let retune_s = match clip.hearing {
        Hearing::Studio => 0.012,
        Hearing::Live => 0.0095,
        Hearing::Mix => 0.015,
    };
    let mut shift = 0.0;
    let tune = |&(sung, is_resting): &Followed| {
        if is_resting {
            shift = 0.0;
        }
        let sung = sung?;
        let share = approach(STEP_S, retune_s * (1.0 + SLIDE_SLOWING * sung.sliding));
        shift = lerp(shift, sung.pull - sung.centre, share);
        Some(Tuned { note: sung.note, shift })
    };
    followed.iter().map(tune).collect()
}

/// In the clip's major key.
pub fn third(clip: &Clip, followed: &[Followed]) -> Vec<Option<Tuned>> {
    let grid = major(clip);
    // The default Glide, less Live's lag.
    let glide_s = if clip.hearing == Hearing::Live { 0.01 } else { 0.03 };
    let share_step = approach(STEP_S, SHARE_HALF_LIFE_S);
    let ease_step = approach(STEP_S, EASE_HALF_LIFE_S);
    let mut lead_note = f32::NAN;
    let mut wanted = 0.0;
    let mut glide = Glide::default();
    let mut last: Option<(f32, f32)> = None;
    let tune = |&(sung, _): &Followed| {
        let Some(sung) = sung else {
            glide = Glide::default();
            last = None;
            return None;
        };
        if sung.note != lead_note {
            lead_note = sung.note;
            wanted = grid.pitch(grid.nearest(lead_note) + 2);
        }
        let line = glide.follow(wanted, glide_s, STEP_S);
        let share = lerp(INFLECTION_SHARE * (1.0 - sung.sliding), 1.0, sung.vibrato);
        let (last_line, last_share) = last.unwrap_or((line, share));
        let line = lerp(last_line, line, ease_step);
        let share = lerp(last_share, share, share_step);
        last = Some((line, share));
        Some(Tuned {
            note: sung.note,
            shift: line + share * (sung.pitch - sung.centre) - sung.pitch,
        })
    };
    followed.iter().map(tune).collect()
}

fn step(state: &mut NoteState, clip: &Clip, frame: usize, grid: Grid) -> Option<Sung> {
    let looks_ahead = clip.hearing == Hearing::Mix;
    let heard = clip.heard[frame];
    if let Some((pitch, estimate)) = &heard {
        state.follow(*pitch, estimate, looks_ahead, grid, STEP_S);
    }
    state.time_pause(heard.is_some(), STEP_S);
    state.sung_at(heard?.0, looks_ahead)
}

#[cfg(test)]
mod tests {
    use descant::internals::Random;

    use super::*;
    use crate::centre::report::tune;
    use crate::phrases::{Style, sing};

    #[test]
    fn these_voices_sing_what_the_engine_does() {
        for style in [Style::Vibrato, Style::Scoops, Style::Run] {
            let take = sing(style, &mut Random::new(1));
            let clip = Clip::made_up(&take, Hearing::Studio);
            let params = &FollowerParams::FITTED;
            let follow =
                |grid| Scale::new(grid, &clip, NoteChoice::Nearest, params).follow(&clip, params);
            let lead = lead(&clip, &follow(CHROMATIC));
            let third = third(&clip, &follow(major(&clip)));
            for (ours, is_third) in [(lead, false), (third, true)] {
                for (n, engines) in tune(&take, false, is_third).into_iter().enumerate() {
                    let ours = clip.sung[n].zip(ours[n]).map(|(sung, tuned)| sung + tuned.shift);
                    assert!(
                        (ours.unwrap_or(0.0) - engines.unwrap_or(0.0)).abs() < 0.01,
                        "frame {n}: {ours:?}, {engines:?}"
                    );
                }
            }
        }
    }
}
