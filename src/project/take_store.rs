//! The project's take: captured on one thread, edited on another, and played on the audio thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam::queue::ArrayQueue;

use super::handoff::Handoff;
use crate::analysis::contour::features::ContourFrame;
use crate::music::chord::ChordName;
use crate::take::capture::Pass;
use crate::take::chords::ChordSpan;
use crate::take::{MAX_POINTS, Take};

/// Between two collections, enough for a bounce at a thousand times real time.
const QUEUED_POINTS: usize = 16_384;
/// Notes are found once a pause has lasted this many points, or singing has with no pause.
const PAUSE_POINTS: usize = 30;
const LONGEST_PHRASE_POINTS: usize = 6000;
const MAX_STEPS: usize = 200;

/// Orders the steps of undo of the take and of the settings.
pub fn next_step_number() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Relaxed)
}

/// What the audio thread hears while it captures.
#[derive(Clone, Copy)]
pub enum Captured {
    Frame(i32, Option<ContourFrame>),
    /// The band's, at a point.
    Chord(i32, ChordName),
    End,
}

#[derive(Default)]
struct State {
    take: Arc<Take>,
    /// Each with its number.
    done: Vec<(u64, Arc<Take>)>,
    undone: Vec<(u64, Arc<Take>)>,
    pass: Pass,
    chords: Vec<ChordSpan>,
    /// The step that the capture under way has made.
    capture_step: Option<u64>,
}

pub struct TakeStore {
    pub playing: Handoff<Take>,
    pub captured: ArrayQueue<Captured>,
    /// Set when singing was turned away at the limit.
    pub is_full: AtomicBool,
    /// The audio thread never touches this.
    state: Mutex<State>,
}

impl Default for TakeStore {
    fn default() -> Self {
        let (playing, is_full, state) = Default::default();
        Self { playing, captured: ArrayQueue::new(QUEUED_POINTS), is_full, state }
    }
}

impl TakeStore {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self) -> Arc<Take> {
        self.state().take.clone()
    }

    /// From a project. There is then nothing to undo.
    pub fn load(&self, take: Take) {
        let mut state = self.state();
        while self.captured.pop().is_some() {}
        *state = State { take: take.into(), ..State::default() };
        self.playing.set(Some(state.take.clone()));
    }

    /// Joins `step` if that is still the last one. Returns the step that the change is part of.
    pub fn change(&self, step: Option<u64>, change: impl FnOnce(&mut Take)) -> Option<u64> {
        self.change_state(&mut self.state(), step, change)
    }

    fn change_state(
        &self,
        state: &mut State,
        step: Option<u64>,
        change: impl FnOnce(&mut Take),
    ) -> Option<u64> {
        let mut take = Take::clone(&state.take);
        change(&mut take);
        let is_same = |(new, old): (&Arc<_>, &Arc<_>)| Arc::ptr_eq(new, old) || new == old;
        if take.chords == state.take.chords
            && take.notes.len() == state.take.notes.len()
            && take.notes.iter().zip(&state.take.notes).all(is_same)
        {
            return step;
        }
        let before = std::mem::replace(&mut state.take, take.into());
        self.playing.set(Some(state.take.clone()));
        state.undone.clear();
        if step.is_none() || step != state.done.last().map(|(number, _)| *number) {
            state.done.drain(..(state.done.len() + 1).saturating_sub(MAX_STEPS));
            state.done.push((next_step_number(), before));
        }
        state.done.last().map(|(number, _)| *number)
    }

    /// The numbers of the steps that undo and redo would take.
    pub fn next_steps(&self) -> [Option<u64>; 2] {
        let state = self.state();
        [&state.done, &state.undone].map(|steps| steps.last().map(|(number, _)| *number))
    }

    pub fn step(&self, is_undo: bool) {
        let State { take, done, undone, .. } = &mut *self.state();
        let (from, to) = if is_undo { (done, undone) } else { (undone, done) };
        if let Some((number, other)) = from.pop() {
            to.push((number, std::mem::replace(take, other)));
            self.playing.set(Some(take.clone()));
        }
    }

    /// Makes notes of what has been captured, up to the last pause.
    pub fn collect(&self) {
        let state = &mut *self.state();
        while let Some(captured) = self.captured.pop() {
            if let Captured::Chord(number, chord) = captured {
                match state
                    .chords
                    .last_mut()
                    .filter(|last| (last.points.end, last.chord) == (number, chord))
                {
                    Some(last) => last.points.end += 1,
                    None => state.chords.push(ChordSpan {
                        points: number..number + 1,
                        chord,
                        is_checked: false,
                    }),
                }
                continue;
            }
            let Captured::Frame(number, point) = captured else {
                self.take_pass(state);
                state.capture_step = None;
                continue;
            };
            if number != state.pass.span().end {
                self.take_pass(state);
            }
            state.pass.push(number, point);
            let is_pause = state
                .pass
                .points
                .last_chunk::<PAUSE_POINTS>()
                .is_some_and(|last| last.iter().all(Option::is_none));
            if is_pause || state.pass.points.len() == LONGEST_PHRASE_POINTS {
                self.take_pass(state);
            }
        }
    }

    /// With the phrase that is still being sung, which a save must not lose.
    pub fn to_save(&self) -> Take {
        self.collect();
        let state = self.state();
        let mut take = Take::clone(&state.take);
        self.capture_within_limit(&mut take, &state.pass, &state.chords);
        take
    }

    fn take_pass(&self, state: &mut State) {
        let (pass, chords) = (std::mem::take(&mut state.pass), std::mem::take(&mut state.chords));
        state.capture_step = self.change_state(state, state.capture_step, |take| {
            self.capture_within_limit(take, &pass, &chords)
        });
    }

    fn capture_within_limit(&self, take: &mut Take, pass: &Pass, chords: &[ChordSpan]) {
        chords.iter().for_each(|span| take.lay_chord(span.clone()));
        if pass.points.is_empty() {
            return;
        }
        let mut longer = take.clone();
        longer.capture(pass);
        if longer.points() <= MAX_POINTS.max(take.points()) {
            *take = longer;
        } else {
            self.is_full.store(true, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::take::curve::Curve;
    use crate::take::{Edit, TakeNote};

    #[test]
    fn at_the_limit_capture_stops_and_the_take_stays() {
        let (store, point) = (TakeStore::default(), ContourFrame { pitch: 60.0, level_db: -20.0 });
        let curve = Curve::new(100, vec![point; MAX_POINTS - 10]).into();
        let full = Take {
            notes: vec![TakeNote { curve, edit: Edit::default() }.into()],
            ..Take::default()
        };
        store.load(full.clone());
        for captured in
            (0..50).map(|number| Captured::Frame(number, Some(point))).chain([Captured::End])
        {
            assert!(store.captured.push(captured).is_ok());
        }
        store.collect();
        assert!(store.is_full.load(Relaxed) && *store.get() == full);
    }
}
