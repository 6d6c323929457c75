//! Finds by how much the audio has been nudged against the take, and whether it is the take's audio at all.
//!
//! Each offset within reach gathers evidence, a frame at a time. The take's own place is trusted until another has clearly more.

use crate::analysis::contour::sampler::Sampler;
use crate::dsp::math::{greater, lesser};
use crate::records::Pitch;
use crate::take::Take;
use crate::take::place::agreement::{NUDGE_REACH_FRAMES, PitchRange};

const OFFSETS: usize = 2 * NUDGE_REACH_FRAMES as usize + 1;
/// The evidence, in readings that agree, at which an offset takes over.
const CONVINCING: f32 = 10.0;
/// The take's own place needs only this much.
const CONVINCING_IN_PLACE: f32 = 4.0;
/// Either must also lead the present offset by this much.
const LEAD: f32 = 5.0;
/// No offset gathers more, so that a cut to another clip is soon followed.
const MOST_EVIDENCE: f32 = 30.0;
/// An offset that has missed the start of a phrase sinks to this. Singing that is sung again then seldom convinces by chance.
const LEAST_EVIDENCE: f32 = -30.0;
/// What singing counts against an offset at which the take has none.
const UNEXPECTED_SINGING: f32 = -1.0;
/// Through a pause, an offset at which the take has singing sinks towards this, and the others towards none.
const UNEXPECTED_PAUSE_EVIDENCE: f32 = -8.0;
/// The share of the way there that each silent frame goes.
const PAUSE_SHARE: f32 = 0.08;
/// Under this evidence the audio is not the take's. A phrase starts with none, so it is trusted at first.
const STALE: f32 = -11.0;
/// Trust is won back at this much.
const TRUSTED: f32 = -3.0;

pub struct Locator {
    sampler: Sampler,
    /// The last three frames. The one in the middle is weighed.
    heard: [Option<f32>; 3],
    /// What the take has about that frame, from the earliest on.
    expected: [PitchRange; OFFSETS],
    is_sung: [bool; OFFSETS],
    /// For hearing each of those now.
    evidence: [f32; OFFSETS],
    newest: Option<i32>,
    /// From the take's frames to the audio's.
    offset_frames: i32,
    is_stale: bool,
}

impl Default for Locator {
    fn default() -> Self {
        Self {
            sampler: Sampler::default(),
            heard: [None; 3],
            expected: [PitchRange::default(); OFFSETS],
            is_sung: [false; OFFSETS],
            evidence: [0.0; OFFSETS],
            newest: None,
            offset_frames: 0,
            is_stale: false,
        }
    }
}

fn index_of(offset_frames: i32) -> usize {
    (NUDGE_REACH_FRAMES - offset_frames) as usize
}

impl Locator {
    pub fn offset_frames(&self) -> i32 {
        self.offset_frames
    }

    /// Whether the singing so far shows that it is not what was captured here.
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// When the host stops, the worker takes the notes to where they were heard. So the offset is forgotten.
    pub fn stop(&mut self) {
        if self.newest.is_some() {
            *self = Self::default();
        }
    }

    pub fn hear(&mut self, time_s: f64, pitch: Pitch, take: &Take) {
        if !self.sampler.goes_on_to(time_s) {
            // After a jump the last offset is tried first, with no evidence for or against any.
            self.evidence.fill(0.0);
            self.heard = [None; 3];
            self.is_stale = false;
        }
        let Some((newest, sung)) = self.sampler.hear(time_s, pitch) else { return };
        self.heard = [self.heard[1], self.heard[2], sung.map(|sung| sung.pitch.0)];
        if self.newest.replace(newest) == Some(newest - 1) {
            self.expected.copy_within(1.., 0);
            self.is_sung.copy_within(1.., 0);
            self.expect(OFFSETS - 1, newest - 1, take);
        } else {
            for index in 0..OFFSETS {
                self.expect(index, newest - 1, take);
            }
        }
        match PitchRange::of(self.heard) {
            Some(heard) => self.weigh(&heard),
            None => self.pause(),
        }
        self.is_stale = self.evidence[index_of(self.offset_frames)]
            < if self.is_stale { TRUSTED } else { STALE };
    }

    fn expect(&mut self, index: usize, weighed: i32, take: &Take) {
        let frame = weighed - NUDGE_REACH_FRAMES + index as i32;
        let curve = take.overlapping(frame..frame + 1).next().map(|n| &take.notes[n].curve);
        let expected = curve.and_then(|curve| PitchRange::in_curve(curve, curve.index_of(frame)));
        self.is_sung[index] = expected.is_some();
        self.expected[index] = expected.unwrap_or_default();
    }

    fn pause(&mut self) {
        for (evidence, &is_sung) in self.evidence.iter_mut().zip(&self.is_sung) {
            // The small goal keeps out denormal numbers.
            let goal = if is_sung { UNEXPECTED_PAUSE_EVIDENCE } else { 1e-3 };
            *evidence += PAUSE_SHARE * (goal - *evidence);
        }
    }

    fn weigh(&mut self, heard: &PitchRange) {
        let weighed = |evidence: f32, expected: &PitchRange, is_sung: bool| {
            let agreement = if is_sung { expected.agreement(heard) } else { UNEXPECTED_SINGING };
            lesser(greater(evidence + agreement, LEAST_EVIDENCE), MOST_EVIDENCE)
        };
        let present = index_of(self.offset_frames);
        let own = weighed(self.evidence[present], &self.expected[present], self.is_sung[present]);
        // While no other offset could lead it, the others are not weighed, and must start afresh.
        let needed = own + LEAD;
        if needed > MOST_EVIDENCE {
            self.evidence.fill(LEAST_EVIDENCE);
            self.evidence[present] = own;
            return;
        }
        for ((evidence, expected), &is_sung) in
            self.evidence.iter_mut().zip(&self.expected).zip(&self.is_sung)
        {
            *evidence = weighed(*evidence, expected, is_sung);
        }
        let best = self.evidence.into_iter().fold(LEAST_EVIDENCE, greater);
        if self.evidence[index_of(0)] > needed.max(CONVINCING_IN_PLACE).max(best - LEAD) {
            self.offset_frames = 0;
        } else if best > needed.max(CONVINCING) {
            let offsets = -NUDGE_REACH_FRAMES..=NUDGE_REACH_FRAMES;
            let tied = offsets.filter(|&offset| self.evidence[index_of(offset)] == best);
            self.offset_frames =
                tied.min_by_key(|offset| offset.abs_diff(self.offset_frames)).unwrap_or(0);
        }
    }
}
