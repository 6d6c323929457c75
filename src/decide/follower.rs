//! Follows the singer from note to note: from the hops to the contour, through the centre model, to the note.

use super::follower_params::FollowerParams;
use super::note_state::NoteState;
use crate::analysis::contour::centre_model::{CentreModel, Estimate};
use crate::analysis::contour::features::{FUTURE, Features, PAST, WINDOW};
use crate::analysis::contour::frame::{ContourFrame, STEP_S};
use crate::music::drift::expectation::Expectation;
use crate::music::grid::Grid;
use crate::records::Sung;

/// Hops from one frame of the contour to the next.
pub fn hops_per_frame(hop_s: f32) -> usize {
    ((STEP_S / hop_s).round() as usize).max(1)
}

pub struct NoteFollower {
    /// The contour about the present, oldest first.
    window: [Option<ContourFrame>; WINDOW],
    hops_to_next_frame: usize,
    model: CentreModel,
    state: NoteState,
}

impl Default for NoteFollower {
    fn default() -> Self {
        Self {
            window: [None; WINDOW],
            hops_to_next_frame: 0,
            model: CentreModel::default(),
            state: NoteState::new(FollowerParams::FITTED),
        }
    }
}

impl NoteFollower {
    /// Whether the last note has ended, and is not just broken by a consonant.
    pub fn is_resting(&self) -> bool {
        self.state.is_resting()
    }

    /// What the next notes are chosen with. `None` takes the nearest.
    pub fn expect(&mut self, expectation: Option<Expectation>) {
        self.state.expectation = expectation;
    }

    /// Called at every hop. `ahead` gives the frame that many hops after `now`, if Look-ahead is on.
    pub fn hear(
        &mut self,
        now: Option<ContourFrame>,
        ahead: Option<impl Fn(usize) -> Option<ContourFrame>>,
        grid: Grid,
        hop_s: f32,
    ) -> Option<Sung> {
        let looks_ahead = ahead.is_some();
        let hops = hops_per_frame(hop_s);
        // An onset cannot wait for the next frame.
        let is_onset = now.is_some() && self.window[PAST].is_none();
        if self.hops_to_next_frame == 0 || is_onset {
            self.hops_to_next_frame = hops;
            if let Some(estimate) = self.estimate(now, ahead, hops)
                && let Some(now) = now
            {
                self.state.follow(now.pitch, &estimate, looks_ahead, grid, hops as f32 * hop_s);
            }
        }
        self.hops_to_next_frame -= 1;
        self.state.time_pause(now.is_some(), hop_s);
        self.state.sung_at(now?.pitch, looks_ahead)
    }

    /// Moves the window on by a frame, and runs the model on it if that frame is sung.
    fn estimate(
        &mut self,
        now: Option<ContourFrame>,
        ahead: Option<impl Fn(usize) -> Option<ContourFrame>>,
        frame_hops: usize,
    ) -> Option<Estimate> {
        self.window.copy_within(1..=PAST, 0);
        self.window[PAST] = now;
        let now = now?;
        if let Some(ahead) = &ahead {
            for n in 1..=FUTURE {
                self.window[PAST + n] = ahead(n * frame_hops);
            }
        }
        let features = Features::new(now, &self.window, ahead.is_some());
        Some(self.model.estimate(now.pitch, &features, ahead.is_some()))
    }
}
