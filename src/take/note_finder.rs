//! Finds the notes of a whole recording. With a phrase in view, scoops, vibrato and slides are not taken for notes.
//!
//! Each phrase is cut into level pieces. Pieces that the voice only passes through go to their neighbours,
//! and neighbours with no step or attack between them are joined.

use std::ops::Range;

use crate::analysis::contour::centre_model::{CentreModel, Estimate};
use crate::analysis::contour::features::{FUTURE, Features, PAST, WINDOW};
use crate::analysis::contour::frame::{ContourFrame, STEP_S};
use crate::dsp::lulu::Lulu;
use crate::dsp::math::lerp;

/// A shorter gap does not end a phrase.
const SHORTEST_GAP_FRAMES: usize = 3;
/// Nothing shorter is heard as a note.
pub const SHORTEST_NOTE_FRAMES: usize = 6;
/// Longer notes are found in pieces, to keep the time linear, and then joined.
const LONGEST_PIECE_FRAMES: usize = 150;
/// The widest stray reading that is smoothed away.
const WIDEST_STRAY_FRAMES: usize = 3;
/// Smoothing only replaces a pitch that it would move this far, so vibrato keeps its peaks.
const STRAY_SEMITONES: f32 = 1.5;
/// A wider dip in level is a swell, and starts no note.
const WIDEST_DIP_FRAMES: usize = 14;
/// A rise in level is measured over this long on each side.
const RISE_FRAMES: usize = 3;
/// Drift that has gone this far from a note's start has left that note.
const WIDEST_SAG_SEMITONES: f32 = 1.0;
/// A longer piece is a note or a slide, however unsettled the model finds it.
const LONGEST_SCOOP_FRAMES: usize = 20;
/// A slide goes on until it comes this near its note.
const ARRIVED_SEMITONES: f32 = 0.25;

/// What `cargo xtask fit FOLDER note_finder` chooses.
///
/// An attack is the evidence, other than a step in pitch, that a note starts at a frame. One of 1 is enough by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FinderParams {
    /// What one more note must save where there is no attack, in squared semitones times seconds.
    pub cost_of_a_note: f32,
    /// A frame whose median has this expected error counts for half.
    pub doubtful_error_semitones: f32,
    /// The attack from a dip in level.
    pub dip_per_db: f32,
    /// A note starts this long after the bottom of its dip, which is a consonant.
    pub dip_lag_s: f32,
    /// The attack from a rise in level.
    pub rise_per_db: f32,
    /// The attack where the model is sure that the voice is arriving on a note.
    pub arriving_attack: f32,
    /// Neighbours with no attack between them are one note, unless the pitch steps this far.
    pub least_step_semitones: f32,
    /// A step is measured over this long on each side, so that a sag is none.
    pub step_reach_s: f32,
    /// A short piece is a scoop or a fall if the probability of arriving never falls to this.
    pub settled_probability: f32,
    /// A piece is part of a slide if the pitch moves through it by this share of the step to its nearer neighbour.
    pub slide_evenness: f32,
    /// Slower movement is drift, and is corrected.
    pub slowest_slide_semitones_per_s: f32,
    /// The model's median has this share, and the pitch the rest, in the line that a slide is read from.
    pub slide_by_median: f32,
}

impl FinderParams {
    pub const SHIPPED: Self = include!("../../assets/params/note_finder.rs");
}

#[derive(Clone, Debug, PartialEq)]
pub struct FoundNote {
    pub frames: Range<usize>,
    /// Its frames, less any slides into it and out of it.
    pub held: Range<usize>,
}

/// `model` remembers the singer from the contours before this one.
pub fn find_notes(contour: &[Option<ContourFrame>], model: &mut CentreModel) -> Vec<FoundNote> {
    SungPhrase::all(contour, model)
        .iter()
        .flat_map(|phrase| phrase.notes(&FinderParams::SHIPPED))
        .collect()
}

/// All that is read from a phrase before any constant is used. Fitting reads it once.
pub struct SungPhrase {
    /// Its place in the contour. All other places count from here.
    first: usize,
    frames: Vec<ContourFrame>,
    estimates: Vec<Estimate>,
    dips_db: Vec<f32>,
}

impl SungPhrase {
    pub fn all(contour: &[Option<ContourFrame>], model: &mut CentreModel) -> Vec<Self> {
        let read = |span: Range<usize>| {
            let mut frames = filled(&contour[span.clone()]);
            remove_strays(&mut frames);
            let estimates = estimate(&frames, model);
            Self { first: span.start, dips_db: dips_db(&frames), estimates, frames }
        };
        phrases(contour).into_iter().map(read).collect()
    }

    pub fn notes(&self, params: &FinderParams) -> Vec<FoundNote> {
        let attacks = self.attacks(params);
        let pieces = self.split(&attacks, params);
        let syllables = pieces.chunk_by(|_, next| attacks[next.start] < 1.0);
        let notes = syllables
            .flat_map(|pieces| self.join(self.absorb_slides(pieces, params), &attacks, params));
        let notes = notes.map(|note| self.extend_slides(note));
        let placed = |span: Range<usize>| self.first + span.start..self.first + span.end;
        notes
            .map(|note| FoundNote { frames: placed(note.frames), held: placed(note.held) })
            .collect()
    }

    /// One for each frame.
    fn attacks(&self, params: &FinderParams) -> Vec<f32> {
        let count = self.frames.len();
        let by_level: Vec<f32> = (0..count).map(|n| self.attack_by_level(n, params)).collect();
        let attack = |(n, estimate): (usize, &Estimate)| {
            // One dip starts one note.
            let mut near =
                n.saturating_sub(WIDEST_DIP_FRAMES / 2)..count.min(n + WIDEST_DIP_FRAMES / 2 + 1);
            let is_peak = near.all(|other| (by_level[other], other) <= (by_level[n], n));
            f32::from(is_peak) * by_level[n] + params.arriving_attack * estimate.arriving
        };
        self.estimates.iter().enumerate().map(attack).collect()
    }

    fn attack_by_level(&self, n: usize, params: &FinderParams) -> f32 {
        if n < SHORTEST_NOTE_FRAMES || n + SHORTEST_NOTE_FRAMES > self.frames.len() {
            return 0.0;
        }
        let level_db =
            |start: usize| mean((start..start + RISE_FRAMES).map(|n| self.frames[n].level_db));
        let rise_db = (level_db(n) - level_db(n - RISE_FRAMES)).max(0.0);
        let dip_db = self.dips_db[n.saturating_sub(frames_in(params.dip_lag_s))];
        (params.dip_per_db * dip_db + params.rise_per_db * rise_db) * self.estimates[n].arriving
    }

    /// The level pieces that fit the estimated medians best, by least squares and dynamic programming.
    fn split(&self, attacks: &[f32], params: &FinderParams) -> Vec<Range<usize>> {
        let count = self.estimates.len();
        // Running sums of the weight times the pitch to the powers 0, 1 and 2.
        let mut sums = vec![[0.0; 3]];
        for (n, estimate) in self.estimates.iter().enumerate() {
            let weight = f64::from(
                STEP_S / (1.0 + (estimate.error / params.doubtful_error_semitones).powi(2)),
            );
            let pitch = f64::from(estimate.median);
            sums.push([
                sums[n][0] + weight,
                sums[n][1] + weight * pitch,
                sums[n][2] + weight * pitch * pitch,
            ]);
        }
        let cost_at: Vec<f64> = attacks
            .iter()
            .map(|attack| f64::from(params.cost_of_a_note * (1.0 - attack)))
            .collect();
        // For each end: the least cost up to it, and where the last note then starts.
        let mut best = vec![(f64::INFINITY, 0); count + 1];
        best[0].0 = 0.0;
        for end in SHORTEST_NOTE_FRAMES..=count {
            let costs = (end.saturating_sub(LONGEST_PIECE_FRAMES)..=end - SHORTEST_NOTE_FRAMES)
                .map(|start| {
                    let [weight, sum, squares] =
                        std::array::from_fn(|power| sums[end][power] - sums[start][power]);
                    (best[start].0 + squares - sum * sum / weight + cost_at[start], start)
                });
            best[end] =
                costs.fold(best[end], |least, cost| if cost.0 < least.0 { cost } else { least });
        }
        let mut pieces: Vec<_> = std::iter::successors(Some(best[count].1..count), |piece| {
            (piece.start > 0).then(|| best[piece.start].1..piece.start)
        })
        .collect();
        pieces.reverse();
        pieces
    }

    /// Gives the pieces that are only passed through to the notes on either side. `pieces` is not empty.
    fn absorb_slides(&self, pieces: &[Range<usize>], params: &FinderParams) -> Vec<FoundNote> {
        let whole = pieces[0].start..pieces[pieces.len() - 1].end;
        let is_held = |&n: &usize| {
            let neighbours = n.checked_sub(1).map(|before| &pieces[before]).zip(pieces.get(n + 1));
            !self.is_scoop(&pieces[n], params)
                && !neighbours.is_some_and(|(from, to)| self.is_slide(from, &pieces[n], to, params))
        };
        let mut held: Vec<Range<usize>> =
            (0..pieces.len()).filter(is_held).map(|n| pieces[n].clone()).collect();
        if held.is_empty() {
            // A run too quick to settle on any note still has them.
            held = pieces.to_vec();
        }
        let meetings = held.array_windows().map(|[from, to]| self.halfway(from, to));
        let edges: Vec<usize> =
            [whole.start].into_iter().chain(meetings).chain([whole.end]).collect();
        edges
            .array_windows()
            .zip(held)
            .map(|(&[start, end], held)| FoundNote { frames: start..end, held })
            .collect()
    }

    fn is_scoop(&self, piece: &Range<usize>, params: &FinderParams) -> bool {
        let is_unsettled = |estimate: &Estimate| estimate.arriving > params.settled_probability;
        piece.len() <= LONGEST_SCOOP_FRAMES
            && self.estimates[piece.clone()].iter().all(is_unsettled)
    }

    /// Whether the pitch keeps moving through the middle of `piece`, on its way between its neighbours.
    fn is_slide(
        &self,
        from: &Range<usize>,
        piece: &Range<usize>,
        to: &Range<usize>,
        params: &FinderParams,
    ) -> bool {
        let quarter = piece.len() / 4;
        let middle = piece.start + quarter..piece.end - quarter;
        let half = middle.len() / 2;
        let line =
            |n: usize| lerp(self.frames[n].pitch, self.estimates[n].median, params.slide_by_median);
        let level = |start: usize| mean((start..start + half).map(line));
        let per_frame =
            (level(middle.end - half) - level(middle.start)) / (middle.len() - half) as f32;
        let [from, centre, to] = [from, piece, to].map(|span| self.centre(span));
        let least_step =
            f32::min((centre - from) * per_frame.signum(), (to - centre) * per_frame.signum());
        least_step > 0.0
            && per_frame.abs() > params.slowest_slide_semitones_per_s * STEP_S
            && per_frame.abs() * piece.len() as f32 > params.slide_evenness * least_step
    }

    /// Where the pitch is halfway from one held piece to the next.
    fn halfway(&self, from: &Range<usize>, to: &Range<usize>) -> usize {
        let middle = 0.5 * (self.centre(from) + self.centre(to));
        let distance = |n: &usize| (self.frames[*n].pitch - middle).abs();
        (from.end..=to.start).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(to.start)
    }

    /// Joins neighbours that are one note which drifts.
    fn join(
        &self,
        pieces: Vec<FoundNote>,
        attacks: &[f32],
        params: &FinderParams,
    ) -> Vec<FoundNote> {
        let level = |span: Range<usize>| {
            centre_of(self.estimates[span].iter().map(|estimate| estimate.median).collect())
        };
        let opening =
            |held: &Range<usize>, frames: usize| held.start..held.end.min(held.start + frames);
        let goes_on = |last: &FoundNote, next: &FoundNote| {
            let reach = frames_in(params.step_reach_s);
            let before = last.held.end - reach.min(last.held.len())..last.held.end;
            let after = opening(&next.held, reach);
            let least_step = params.least_step_semitones * (1.0 - attacks[next.frames.start]);
            let sag = level(next.held.clone()) - level(opening(&last.held, LONGEST_PIECE_FRAMES));
            (level(after) - level(before)).abs() < least_step && sag.abs() < WIDEST_SAG_SEMITONES
        };
        let mut notes: Vec<FoundNote> = Vec::new();
        for piece in pieces {
            match notes.last_mut() {
                Some(last) if goes_on(last, &piece) => {
                    last.frames.end = piece.frames.end;
                    last.held.end = piece.held.end;
                }
                _ => notes.push(piece),
            }
        }
        notes
    }

    /// The ends of a slide lie in the level pieces beside it, where they would be corrected as drift.
    fn extend_slides(&self, note: FoundNote) -> FoundNote {
        let FoundNote { frames, mut held } = note;
        let centre = self.centre(&held);
        let is_still_away = |n: usize, from: usize| {
            (self.frames[n].pitch - centre) * (self.frames[from].pitch - centre).signum()
                > ARRIVED_SEMITONES
        };
        let most = held.len() / 3;
        if frames.start < held.start {
            held.start +=
                held.clone().take(most).take_while(|&n| is_still_away(n, frames.start)).count();
        }
        if held.end < frames.end {
            held.end -= held
                .clone()
                .rev()
                .take(most)
                .take_while(|&n| is_still_away(n, frames.end - 1))
                .count();
        }
        FoundNote { frames, held }
    }

    fn centre(&self, span: &Range<usize>) -> f32 {
        centre_of(self.frames[span.clone()].iter().map(|frame| frame.pitch).collect())
    }
}

fn frames_in(time_s: f32) -> usize {
    (time_s / STEP_S).round() as usize
}

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len();
    values.sum::<f32>() / count as f32
}

/// The stretches of singing that are long enough to hold a note.
fn phrases(contour: &[Option<ContourFrame>]) -> Vec<Range<usize>> {
    let mut phrases: Vec<Range<usize>> = Vec::new();
    for n in (0..contour.len()).filter(|&n| contour[n].is_some()) {
        match phrases.last_mut() {
            Some(last) if n - last.end < SHORTEST_GAP_FRAMES => last.end = n + 1,
            _ => phrases.push(n..n + 1),
        }
    }
    phrases.retain(|phrase| phrase.len() >= SHORTEST_NOTE_FRAMES);
    phrases
}

/// Each lost reading repeats the one before, or else the first.
pub fn filled(phrase: &[Option<ContourFrame>]) -> Vec<ContourFrame> {
    let mut last = phrase.iter().flatten().next().copied().unwrap_or_default();
    phrase
        .iter()
        .map(|frame| {
            last = frame.unwrap_or(last);
            last
        })
        .collect()
}

/// LULU smoothers remove a pulse, such as an octave error or a plosive, and keep a step.
pub fn remove_strays(frames: &mut [ContourFrame]) {
    let mut smooth: Vec<f32> = frames.iter().map(|frame| frame.pitch).collect();
    Lulu::new(frames.len(), WIDEST_STRAY_FRAMES).cascade(&mut smooth, WIDEST_STRAY_FRAMES);
    for (frame, smooth) in frames.iter_mut().zip(smooth) {
        if (frame.pitch - smooth).abs() > STRAY_SEMITONES {
            frame.pitch = smooth;
        }
    }
}

/// How deep each frame lies in a dip in level. The U smoother fills exactly those, and leaves swells and fades.
fn dips_db(frames: &[ContourFrame]) -> Vec<f32> {
    let mut filled_db: Vec<f32> = frames.iter().map(|frame| frame.level_db).collect();
    Lulu::new(frames.len(), WIDEST_DIP_FRAMES).u(&mut filled_db, WIDEST_DIP_FRAMES);
    filled_db.iter().zip(frames).map(|(filled_db, frame)| filled_db - frame.level_db).collect()
}

/// What the centre model makes of each frame, with Look-ahead.
fn estimate(frames: &[ContourFrame], model: &mut CentreModel) -> Vec<Estimate> {
    let padded: Vec<Option<ContourFrame>> = [None; PAST]
        .into_iter()
        .chain(frames.iter().copied().map(Some))
        .chain([None; FUTURE])
        .collect();
    let windows = padded.array_windows::<WINDOW>().zip(frames);
    windows
        .map(|(window, &now)| model.estimate(now.pitch, &Features::new(now, window, true), true))
        .collect()
}

/// A note of `count` frames, less its way in (at most 80 ms) and its way out (at most 50 ms).
pub fn body_of(count: usize) -> Range<usize> {
    (count / 4).min(8)..count - (count / 6).min(5)
}

/// The median of the body of a note, which has at least one pitch.
pub fn centre_of(mut pitches: Vec<f32>) -> f32 {
    let body = body_of(pitches.len());
    let body = &mut pitches[body];
    *body.select_nth_unstable_by(body.len() / 2, f32::total_cmp).1
}

/// From the first half of a note's body to the second, in semitones.
pub fn rise_of(pitches: &[f32]) -> f32 {
    let body = &pitches[body_of(pitches.len())];
    let half = body.len().div_ceil(2);
    let level = |part: &[f32]| *part.to_vec().select_nth_unstable_by(half / 2, f32::total_cmp).1;
    level(&body[body.len() - half..]) - level(&body[..half])
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    /// `sing` gives the pitch and the level at each time.
    fn notes_of(length_s: f32, sing: impl Fn(f32) -> (f32, f32)) -> Vec<FoundNote> {
        let frame = |n: usize| {
            let (pitch, level_db) = sing(n as f32 * STEP_S);
            Some(ContourFrame { pitch, level_db })
        };
        find_notes(
            &(0..frames_in(length_s)).map(frame).collect::<Vec<_>>(),
            &mut CentreModel::default(),
        )
    }

    fn ramp(time_s: f32, from_s: f32, to_s: f32) -> f32 {
        ((time_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0)
    }

    #[test]
    fn deep_vibrato_whose_level_dips_with_each_cycle_is_one_note() {
        for (rate_hz, phase) in [(5.0, 0.0), (5.5, 1.5), (6.0, 3.0), (6.5, 4.5)] {
            let turn = |time_s: f32| TAU * rate_hz * time_s;
            let notes =
                notes_of(1.5, |t| (72.0 + 1.1 * turn(t).sin(), 4.5 * (turn(t) + phase).sin()));
            assert_eq!(notes.len(), 1, "{rate_hz} Hz: {notes:?}");
        }
    }

    #[test]
    fn a_pitch_that_is_sung_again_after_a_dip_is_another_note() {
        let dip = |time_s: f32| 1.0 - ramp((time_s % 0.5 - 0.45).abs(), 0.0, 0.05);
        let notes = notes_of(1.9, |t| (60.0, -15.0 * dip(t)));
        assert_eq!(notes.len(), 4, "{notes:?}");
    }

    #[test]
    fn a_note_that_sags_is_one_note_and_the_sag_is_part_of_it() {
        for (length_s, sag) in [(8.0, 0.7), (3.0, 0.8), (5.0, -0.6)] {
            let notes =
                notes_of(length_s, |t| (67.0 - sag * ramp(t, 0.5 * length_s, length_s), 0.0));
            let whole = 0..frames_in(length_s);
            assert_eq!(notes, [FoundNote { frames: whole.clone(), held: whole }]);
        }
    }

    #[test]
    fn drift_that_goes_on_for_a_minor_third_is_not_one_note() {
        assert!(notes_of(12.0, |t| (67.0 - 0.25 * t, 0.0)).len() >= 2);
    }

    #[test]
    fn a_slow_slide_belongs_to_the_notes_at_its_ends() {
        for interval in [12.0, 7.0, -5.0, -12.0] {
            let notes = notes_of(2.2, |t| (60.0 + interval * ramp(t, 0.6, 1.6), 0.0));
            let [from, to] = &notes[..] else { panic!("{interval}: {notes:?}") };
            assert!(
                from.frames.end == to.frames.start && to.frames.start.abs_diff(110) < 5,
                "{notes:?}"
            );
            assert!(from.held.end < 70 && to.held.start > 150, "{interval}: {notes:?}");
        }
    }

    #[test]
    fn a_legato_run_is_not_a_slide() {
        let steps = [2.0, 2.0, 1.0, 2.0, 2.0, 2.0, 1.0];
        let step = |t: f32, n: usize| steps[n] * ramp(t - 0.14 * (n + 1) as f32, -0.025, 0.025);
        let notes = notes_of(8.0 * 0.14, |t| (60.0 + (0..7).map(|n| step(t, n)).sum::<f32>(), 0.0));
        assert_eq!(notes.len(), 8, "{notes:?}");
    }
}
