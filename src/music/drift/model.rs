//! One step of the model, forwards and backwards.
//!
//! ```text
//! offset' = offset + drift, or now and then a jump
//! note'   follows note as in real tunes of that key
//! pitch'  = note' + offset' + carry · (pitch − note − offset') + scatter, or now and then a slip
//! ```

use std::array::from_fn;
use std::f32::consts::{LOG2_E, PI};

use super::allowed::AllowedNotes;
use super::belief::{
    Belief, CANDIDATES, KEYLESS, KEYS, OFFSETS, Offsets, SINGERS, SPACING, add_scaled, candidate,
    offset_at, product, total,
};
use super::params::{DriftParams, SingerParams};
use super::tunes::{INTERVALS, STEPS, interval_index};
use crate::dsp::math::{fast_exp2, greater, lerp};
use crate::dsp::simd::vectorised;
use crate::music::scale::{Key, NoteSet, Scale};

/// A longer silence is a breath between phrases.
const PAUSE_S: f32 = 0.25;
/// The chance at each note of another singer, or another song.
const RESTARTS: f32 = 1e-4;
/// Tunes spend about two thirds of their notes on the three or four of the chord.
const CHORD_TONE_ODDS: f32 = 3.0;
/// A singer who hears a band keeps this many times as near to it.
const BAND_PULL: f32 = 5.0;
/// Much of a tune fits its scale a tone higher or lower too. Within this offset there is only one such reading.
const FURTHEST_IN_A_SCALE_SEMITONES: f32 = 1.0;
/// The odds of a further offset, at each note.
const TOO_FAR_ODDS: f32 = 0.1;
/// The odds that the user has rewritten a note, and not just said which was meant.
const REWRITE_ODDS: f32 = 0.003;
/// A larger miss, in semitones, was a slip and is not carried on.
pub const MOST_CARRIED: f32 = 1.0;
/// A steeper rise, in semitones, is a slide.
const MOST_RISE: f32 = 1.0;
/// The drift is followed this many offsets either way at each note.
const DRIFT_REACH: usize = 3;

/// A note as it was sung.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeardNote {
    /// Its centre, against the reference pitch.
    pub pitch: f32,
    /// From the first half of its body to the second.
    pub rise: f32,
    pub length_s: f32,
    /// The silence before it.
    pub pause_s: f32,
    pub allowed: AllowedNotes,
    /// The note that the user, or a score, says it is.
    pub anchor: Option<i32>,
}

/// The constants, and the tables that follow from them.
#[derive(Clone)]
pub struct Model {
    pub params: DriftParams,
    /// The odds of each interval from each degree of the key, and last in no key.
    steps: [[f32; INTERVALS]; KEYS],
    /// For each singer: the offset at a fresh start.
    starts: [Offsets; SINGERS],
    /// For each singer: the chance of drifting by no place, by one place, and so on.
    drifts: [[f32; DRIFT_REACH + 1]; SINGERS],
}

/// How well one singer's note fits: by the last note's candidate, this one's, and the offset.
type Likelihoods = [[Offsets; CANDIDATES]; CANDIDATES];

impl Model {
    pub fn new(params: DriftParams) -> Self {
        let shares = STEPS.as_chunks::<INTERVALS>().0;
        let in_any_key: [f32; INTERVALS] = from_fn(|n| shares.iter().map(|row| row[n]).sum());
        let steps = from_fn(|degree| {
            let by_degree = |n: usize| {
                shares
                    .get(degree)
                    .map_or(1.0, |row| row[n] / row.iter().sum::<f32>() / in_any_key[n])
            };
            normalised(from_fn(|n| {
                let repeat = if n == interval_index(0) { params.repeat_odds } else { 1.0 };
                // Fewer semitones than tones lie in a key, which is no reason to think them rare in no key.
                let spread = match degree {
                    KEYLESS => in_any_key[n.saturating_sub(1)..INTERVALS.min(n + 2)].iter().sum(),
                    _ => in_any_key[n],
                };
                repeat
                    * by_degree(n).powf(params.degree_weight)
                    * spread.powf(params.interval_weight)
            }))
        });
        let starts = params
            .singers
            .map(|singer| normalised(from_fn(|place| bell(offset_at(place), singer.mistuning))));
        let drifts = params.singers.map(|singer| drift_kernel(singer.drift));
        Self { params, steps, starts, drifts }
    }

    /// Before anything is sung.
    pub fn set_to_prior(&self, belief: &mut Belief, allowed: AllowedNotes) {
        let keys = self.key_shares(allowed);
        for ((by_key, starts), singer) in
            belief.0.iter_mut().zip(&self.starts).zip(self.singer_shares())
        {
            for (candidates, key) in by_key.iter_mut().zip(keys) {
                candidates.fill(starts.map(|start| start * key * singer));
            }
        }
    }

    pub fn forget_key(&self, belief: &mut Belief, allowed: AllowedNotes) {
        redraw_key(belief, &self.key_shares(allowed), 1.0, Direction::Forward);
    }

    /// From the belief at `last` to that at `note`.
    pub fn forward(&self, belief: &mut Belief, last: Option<&HeardNote>, note: &HeardNote) {
        let keys = self.key_shares(note.allowed);
        if let Some(last) = last {
            self.wander(belief, &keys, last, note, Direction::Forward);
        }
        self.sing(belief, &keys, last, note, Direction::Forward);
    }

    /// From the likelihood of the notes after `note`, to that of the notes after `last`.
    pub fn backward(&self, later: &mut Belief, last: &HeardNote, note: &HeardNote) {
        let keys = self.key_shares(note.allowed);
        self.sing(later, &keys, Some(last), note, Direction::Backward);
        self.wander(later, &keys, last, note, Direction::Backward);
    }

    /// The odds that a singer's tune goes by each interval from a note, in a key.
    pub fn step_odds(&self, singer: usize, key: usize, from: i32) -> [f32; INTERVALS] {
        let (steps, keyless_share) =
            (self.steps_from(from, key), self.params.singers[singer].accidentals);
        from_fn(|n| lerp(steps[n], self.steps[KEYLESS][n], keyless_share))
    }

    /// What the scale and the chord add to that.
    pub fn allowed_odds(&self, allowed: AllowedNotes, note: i32) -> f32 {
        match (allowed.chord.contains(note), allowed.scale.contains(note)) {
            (true, _) => CHORD_TONE_ODDS,
            (false, true) => 1.0,
            (false, false) => self.params.outside_odds,
        }
    }

    fn steps_from(&self, note: i32, key: usize) -> &[f32; INTERVALS] {
        &self.steps[if key == KEYLESS { key } else { (note - key as i32).rem_euclid(12) as usize }]
    }

    fn singer_shares(&self) -> [f32; SINGERS] {
        normalised(self.params.singers.map(|singer| singer.share))
    }

    /// A scale that lies within some major scales is in one of those keys. Any other may be in any key.
    fn key_shares(&self, allowed: AllowedNotes) -> [f32; KEYS] {
        let holds_scale: [bool; 12] = from_fn(|key| {
            Scale::Major.notes(Key::of(key as i32)).shared_with(allowed.scale)
                == allowed.scale.len()
        });
        let is_known = holds_scale.contains(&true);
        normalised(from_fn(|key| match key {
            KEYLESS => self.params.keyless_odds / if is_known { 12.0 } else { 1.0 },
            _ => f32::from(holds_scale[key] || !is_known),
        }))
    }

    /// Between two notes the offset drifts or jumps, and the key or the singer may change.
    fn wander(
        &self,
        belief: &mut Belief,
        keys: &[f32; KEYS],
        last: &HeardNote,
        note: &HeardNote,
        direction: Direction,
    ) {
        let odds = if note.pause_s > PAUSE_S { self.params.pause_odds } else { 1.0 };
        let key_changes = match note.allowed.scale == last.allowed.scale {
            true => (self.params.key_changes * odds).min(0.5),
            false => 1.0,
        };
        vectorised!(|_| match direction {
            Direction::Forward => {
                redraw_key(belief, keys, key_changes, direction);
                self.move_offsets(belief, keys, odds, direction);
                self.restart(belief, keys, RESTARTS * odds, direction);
            }
            Direction::Backward => {
                self.restart(belief, keys, RESTARTS * odds, direction);
                self.move_offsets(belief, keys, odds, direction);
                redraw_key(belief, keys, key_changes, direction);
            }
        });
    }

    /// `odds` scales the chance of a jump.
    #[inline(always)]
    fn move_offsets(
        &self,
        belief: &mut Belief,
        keys: &[f32; KEYS],
        odds: f32,
        direction: Direction,
    ) {
        for (singer, by_key) in belief.0.iter_mut().enumerate() {
            let jumps = (self.params.singers[singer].jumps * odds).min(0.5);
            for (by_note, _) in by_key.iter_mut().zip(keys).filter(|(_, share)| **share > 0.0) {
                for row in by_note {
                    self.move_offset(row, singer, jumps, direction);
                }
            }
        }
    }

    #[inline(always)]
    fn move_offset(&self, row: &mut Offsets, singer: usize, jumps: f32, direction: Direction) {
        let start = &self.starts[singer];
        let (jumped, landing) = match direction {
            Direction::Forward => (jumps * total(row), start),
            Direction::Backward => (jumps * total(&product(row, start)), &[1.0; OFFSETS]),
        };
        let mut padded = [0.0; OFFSETS + 2 * DRIFT_REACH];
        padded[DRIFT_REACH..][..OFFSETS].copy_from_slice(row);
        let [stay, one, two, three] = self.drifts[singer];
        for place in 0..OFFSETS {
            let at = place + DRIFT_REACH;
            let both_sides = |away: usize| padded[at - away] + padded[at + away];
            let drifted = stay * padded[at]
                + one * both_sides(1)
                + two * both_sides(2)
                + three * both_sides(3);
            row[place] = (1.0 - jumps) * drifted + jumped * landing[place];
        }
    }

    /// With this chance, all but the last note is drawn afresh.
    #[inline(always)]
    fn restart(&self, belief: &mut Belief, keys: &[f32; KEYS], chance: f32, direction: Direction) {
        let singers = self.singer_shares();
        for place in 0..CANDIDATES {
            let mut sums = [0.0; OFFSETS];
            for (singer, by_key) in belief.0.iter().enumerate() {
                for (by_note, key) in by_key.iter().zip(keys) {
                    match direction {
                        Direction::Forward => add_scaled(&mut sums, &by_note[place], 1.0),
                        Direction::Backward => {
                            let fresh = product(&by_note[place], &self.starts[singer]);
                            add_scaled(&mut sums, &fresh, key * singers[singer]);
                        }
                    }
                }
            }
            let restarted = chance * total(&sums);
            for (singer, by_key) in belief.0.iter_mut().enumerate() {
                for (by_note, key) in by_key.iter_mut().zip(keys) {
                    let (shape, share) = match direction {
                        Direction::Forward => (&self.starts[singer], key * singers[singer]),
                        Direction::Backward => (&[1.0; OFFSETS], 1.0),
                    };
                    add_scaled(&mut by_note[place], shape, restarted * share);
                }
            }
        }
    }

    /// The tune takes a step, and the note is sung.
    fn sing(
        &self,
        belief: &mut Belief,
        keys: &[f32; KEYS],
        last: Option<&HeardNote>,
        note: &HeardNote,
        direction: Direction,
    ) {
        let fragments = self.fragment_chance(note.length_s);
        let notes: [i32; CANDIDATES] = from_fn(|place| candidate(note.pitch, place));
        let last_notes: [i32; CANDIDATES] =
            from_fn(|place| candidate(last.unwrap_or(note).pitch, place));
        let intervals = last_notes.map(|from| notes.map(|to| interval_index(to - from)));
        for (by_key, singer) in belief.0.iter_mut().zip(&self.params.singers) {
            let likelihoods = self.likelihoods(singer, last, note);
            let keyless_share = lerp(singer.accidentals, 1.0, fragments);
            for (key, by_note) in by_key.iter_mut().enumerate() {
                if keys[key] == 0.0 {
                    by_note.fill([0.0; OFFSETS]);
                    continue;
                }
                let odds = from_fn(|from| {
                    let steps = self.steps_from(last_notes[from], key);
                    intervals[from].map(|n| lerp(steps[n], self.steps[KEYLESS][n], keyless_share))
                });
                *by_note = step(by_note, &likelihoods, &odds, direction);
            }
        }
        belief.normalise();
    }

    /// Where a note was aimed.
    pub fn aim(&self, note: &HeardNote) -> f32 {
        note.pitch + self.params.rise_share * note.rise.clamp(-MOST_RISE, MOST_RISE)
    }

    /// How a singer's notes of one length miss. `variance` is added to the singer's own.
    pub fn misses(&self, singer: &SingerParams, length_s: f32, variance: f32) -> Misses {
        let own = singer.scatter.powi(2) * (1.0 + self.params.short_s / length_s);
        let scatter = (own + variance).sqrt();
        let slips = lerp(singer.slips, 1.0, self.fragment_chance(length_s));
        Misses {
            tolerance: singer.tolerance,
            scatter,
            slip_scatter: self.params.slip_scatter,
            near: (1.0 - slips) / (scatter + singer.tolerance * (2.0 / PI).sqrt()),
            wide: slips / self.params.slip_scatter,
        }
    }

    fn fragment_chance(&self, length_s: f32) -> f32 {
        1.0 / (1.0 + (length_s / self.params.fragment_s).powi(3))
    }

    fn likelihoods(
        &self,
        singer: &SingerParams,
        last: Option<&HeardNote>,
        note: &HeardNote,
    ) -> Likelihoods {
        let misses = self.misses(singer, note.length_s, 0.0);
        let carry =
            last.map_or(0.0, |last| singer.carry * (1.0 - self.fragment_chance(last.length_s)));
        let pull = self.params.pull * if note.allowed.chord.is_empty() { 1.0 } else { BAND_PULL };
        let is_in_a_scale = note.allowed.scale != NoteSet::ALL;
        let pulled: Offsets = from_fn(|place| {
            let offset = offset_at(place);
            let is_too_far = is_in_a_scale && offset.abs() > FURTHEST_IN_A_SCALE_SEMITONES;
            exp(-pull * offset.powi(4)) * if is_too_far { TOO_FAR_ODDS } else { 1.0 }
        });
        let last_pitch = last.unwrap_or(note).pitch;
        let (aim, last_aim) = (self.aim(note), self.aim(last.unwrap_or(note)));
        let anchor = note.anchor.filter(|&anchor| (anchor as f32 - note.pitch).abs() < 2.0);
        let odds: [f32; CANDIDATES] = from_fn(|to| {
            let meant = candidate(note.pitch, to);
            let is_overruled = anchor.is_some_and(|anchor| anchor != meant);
            self.allowed_odds(note.allowed, meant) * if is_overruled { REWRITE_ODDS } else { 1.0 }
        });
        let mut likelihoods = [[pulled; CANDIDATES]; CANDIDATES];
        for (from, by_note) in likelihoods.iter_mut().enumerate() {
            let last_offset = last_aim - candidate(last_pitch, from) as f32;
            let expected: Offsets = from_fn(|place| {
                let last_miss = last_offset - offset_at(place);
                offset_at(place) + carry * last_miss.clamp(-MOST_CARRIED, MOST_CARRIED)
            });
            vectorised!(|_| {
                for (to, row) in by_note.iter_mut().enumerate() {
                    let offset = aim - candidate(note.pitch, to) as f32;
                    for (likelihood, expected) in row.iter_mut().zip(&expected) {
                        *likelihood *= odds[to] * misses.likelihood(offset - expected);
                    }
                }
            });
        }
        likelihoods
    }
}

/// The distribution of a note's miss: a bell that may have a flat top, over a wide one for slips.
pub struct Misses {
    tolerance: f32,
    scatter: f32,
    slip_scatter: f32,
    /// The heights of the two.
    near: f32,
    wide: f32,
}

impl Misses {
    #[inline(always)]
    pub fn likelihood(&self, miss: f32) -> f32 {
        self.near * bell(greater(miss.abs() - self.tolerance, 0.0), self.scatter)
            + self.wide * bell(miss, self.slip_scatter)
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

/// From the weights of one note's candidates to those of the next note's, or of the last one's.
fn step(
    weights: &[Offsets; CANDIDATES],
    likelihoods: &Likelihoods,
    odds: &[[f32; CANDIDATES]; CANDIDATES],
    direction: Direction,
) -> [Offsets; CANDIDATES] {
    vectorised!(|_| {
        let mut stepped = [[0.0; OFFSETS]; CANDIDATES];
        for (place, next) in stepped.iter_mut().enumerate() {
            let mut sums = [0.0; OFFSETS];
            for (other, row) in weights.iter().enumerate() {
                let (from, to) = match direction {
                    Direction::Forward => (other, place),
                    Direction::Backward => (place, other),
                };
                add_scaled(&mut sums, &product(row, &likelihoods[from][to]), odds[from][to]);
            }
            *next = sums;
        }
        stepped
    })
}

/// With this chance, the key is drawn afresh from `keys`.
#[inline(always)]
fn redraw_key(belief: &mut Belief, keys: &[f32; KEYS], chance: f32, direction: Direction) {
    let (gathered, spread) = match direction {
        Direction::Forward => (&[1.0; KEYS], keys),
        Direction::Backward => (keys, &[1.0; KEYS]),
    };
    for by_key in &mut belief.0 {
        for place in 0..CANDIDATES {
            let mut sums = [0.0; OFFSETS];
            for (by_note, &share) in by_key.iter().zip(gathered) {
                add_scaled(&mut sums, &by_note[place], share);
            }
            for (by_note, share) in by_key.iter_mut().zip(spread) {
                by_note[place].iter_mut().for_each(|weight| *weight *= 1.0 - chance);
                add_scaled(&mut by_note[place], &sums, chance * share);
            }
        }
    }
}

/// Three small steps of a random walk, which together have this deviation even when it is under one place.
fn drift_kernel(deviation: f32) -> [f32; DRIFT_REACH + 1] {
    let side = ((deviation / SPACING).powi(2) / 6.0).min(1.0 / 3.0);
    let stay = 1.0 - 2.0 * side;
    [
        stay.powi(3) + 6.0 * stay * side * side,
        3.0 * side * (stay * stay + side * side),
        3.0 * stay * side * side,
        side.powi(3),
    ]
}

fn normalised<const N: usize>(weights: [f32; N]) -> [f32; N] {
    let sum: f32 = weights.iter().sum();
    weights.map(|weight| weight / sum)
}

/// Floored, to keep clear of denormal numbers.
#[inline(always)]
fn exp(x: f32) -> f32 {
    fast_exp2(LOG2_E * greater(x, -14.0))
}

#[inline(always)]
fn bell(distance: f32, deviation: f32) -> f32 {
    let scaled = distance * (1.0 / deviation);
    exp(-0.5 * scaled * scaled)
}
