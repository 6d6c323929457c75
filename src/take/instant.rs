//! What a note's target and edits, and the settings, do to the voice at one instant.
//!
//! ```text
//! sung  = centre + drift + vibrato, with slides at the ends
//! tuned = sung + centring · (target − centre) − body · (removed · drift + (1 − kept) · vibrato) + bend
//! ```
//!
//! `body` falls to nothing at a note's ends, so its scoops and slides are only carried along.

use super::contents::{REACH_FRAMES, Take};
use super::context::TuningContext;
use super::curve::between;
use super::edit::Amount;
use super::note::TakeNote;
use crate::analysis::contour::frame::{position, seconds};
use crate::dsp::math::{lerp, smoothstep};
use crate::music::pitch::SongPitch;

/// On each side of a change of note, one shift gives way to the next across this long.
const BLEND_FRAMES: f32 = 3.5;
/// A blend takes no more than this share of the shorter note.
const LONGEST_BLEND_SHARE: f32 = 0.4;
/// Hard tuning's blend, which is a step but can still be divided by.
const SHORTEST_BLEND_FRAMES: f32 = 0.01;
/// Below this Retune the ends of notes are flattened too, and at 0 the tuning is hard.
const HARD_BELOW_MS: f32 = 10.0;
/// Up to this Retune, as much drift is removed as the note's amount asks.
const USUAL_RETUNE_MS: f32 = 15.0;
/// This much more Retune halves the drift that is removed.
const HALF_DRIFT_RETUNE_MS: f32 = 100.0;

#[derive(Clone, Copy, Debug)]
pub struct Instant {
    pub target: SongPitch,
    /// As it was captured.
    pub sung: SongPitch,
    /// The sung pitch without its vibrato.
    pub trend: SongPitch,
    /// The share of the movement about the trend that is kept.
    pub kept: f32,
    /// 1 in the body of the note, and 0 at its ends.
    pub body_share: f32,
    /// Added to the trend.
    pub correction_semitones: f32,
    pub formant_semitones: f32,
    pub gain_db: f32,
    pub held_s: f32,
}

impl Instant {
    pub fn tuned(&self) -> SongPitch {
        self.trend + self.correction_semitones + self.kept * (self.sung - self.trend)
    }
}

impl TuningContext<'_> {
    /// For the take's note `n`, at a position in frames. It does not allocate.
    pub fn instant(&self, n: usize, at: f64) -> Instant {
        let settings = self.song.settings;
        let note = &*self.song.take.notes[n];
        let TakeNote { curve, edit, .. } = note;
        let index = (at - f64::from(curve.first)) as f32;
        let target = self.target(note);
        let strength = self.strength(note, target);

        let hardness = strength
            * (1.0 - smoothstep(0.0, HARD_BELOW_MS, settings.retune_ms))
            * f32::from(edit.amounts[Amount::Drift] > 0.0);
        let is_sliding = curve.is_sliding(index);
        let body_share =
            if is_sliding { 0.0 } else { lerp(curve.body_share(index), 1.0, hardness) };
        let slowness = 1.0 + (settings.retune_ms - USUAL_RETUNE_MS).max(0.0) / HALF_DRIFT_RETUNE_MS;
        let removed = strength * edit.amounts[Amount::Drift] / 100.0
            * (1.0 - settings.humanize_percent / 100.0)
            / slowness;

        let half_transition_s = f64::from(settings.transition_ms) / 2000.0;
        let blend_frames = lerp(BLEND_FRAMES, 0.0, hardness) + position(half_transition_s) as f32;
        let (other, other_share) = neighbour(self.song.take, n, index, blend_frames, hardness);
        let blended =
            |value: &dyn Fn(&TakeNote) -> f32| lerp(value(note), value(other), other_share);

        let bend = edit.bend.as_ref().map_or(0.0, |bend| between(bend.len(), index, |n| bend[n]));
        let sung = self.reference.to_song(curve.pitch(index));
        let drift = curve.drift_semitones(index);
        let mut shift = blended(&|note| self.shift_semitones(note));
        if is_sliding && hardness > 0.0 {
            // Hard tuning makes a slide a staircase, as it does with no take.
            shift = lerp(shift, self.targets.grid().snap(sung.0 + shift) - sung.0, hardness);
        }
        Instant {
            target,
            sung,
            trend: SongPitch(lerp(sung.0, self.sung(note).0 + drift, body_share)),
            kept: edit.amounts[Amount::Vibrato] / 100.0
                * lerp(1.0, settings.vibrato_percent / 100.0, f32::from(strength > 0.0)),
            body_share,
            correction_semitones: shift - lerp(removed, 1.0, hardness) * body_share * drift + bend,
            formant_semitones: blended(&|note| note.edit.amounts[Amount::Formant]),
            gain_db: blended(&|note| note.edit.amounts[Amount::Gain]),
            held_s: seconds(index.max(0.0)) as f32,
        }
    }
}

/// The note that adjoins the nearer end of note `n`, and its share at `index`: a half where they meet.
fn neighbour(
    take: &Take,
    n: usize,
    index: f32,
    blend_frames: f32,
    hardness: f32,
) -> (&TakeNote, f32) {
    let note = &*take.notes[n];
    let length = note.span().len() as f32;
    let is_early = index + 0.5 < 0.5 * (note.curve.held.start + note.curve.held.end) as f32;
    let (other, distance) = match is_early {
        true => (n.checked_sub(1).map(|before| &take.notes[before]), index + 0.5),
        false => (take.notes.get(n + 1), length - 0.5 - index),
    };
    let gap = |other: &TakeNote| {
        (other.span().start - note.span().end).max(note.span().start - other.span().end)
    };
    let Some(other) = other.filter(|other| gap(other) < REACH_FRAMES) else { return (note, 0.0) };
    let longest = LONGEST_BLEND_SHARE * length.min(other.span().len() as f32);
    // A slide is carried from one note's shift to the other's along its whole length.
    let (before, after) = if is_early { (&**other, note) } else { (note, &**other) };
    let slide_frames = before.curve.slide_frames()[1].min(after.curve.slide_frames()[0]);
    let blend = blend_frames
        .min(longest)
        .max((1.0 - hardness) * slide_frames as f32)
        .max(SHORTEST_BLEND_FRAMES);
    (other, 1.0 - smoothstep(-blend, blend, distance + 0.5 * gap(other) as f32))
}
