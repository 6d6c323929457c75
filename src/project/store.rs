//! The project's take, its plan and its undo.
//!
//! Its lock is held only to swap or to edit the take, never while notes are found or a plan is built.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::handoff::{Handoff, Receiver, lock};
use crate::take::Take;
use crate::take::plan::{Plan, PlannedTake};

/// Of the take's undo, and of each side's settings.
pub const MAX_UNDO_STEPS: usize = 200;

/// Orders the steps of undo of the take and of the settings.
pub fn next_step_number() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Relaxed)
}

/// How a change is undone.
#[derive(Clone, Copy)]
pub enum Undo {
    /// As a step of its own, or with this step if that is still the last one.
    Step(Option<u64>),
    /// With whichever step came before it.
    Silent,
}

struct UndoStep {
    number: u64,
    take: Arc<Take>,
}

#[derive(Default)]
struct State {
    planned: PlannedTake,
    /// Whether the take has changed since the plan was built.
    is_plan_stale: bool,
    /// Whether it has changed since the host was last told.
    has_changed: bool,
    done: Vec<UndoStep>,
    undone: Vec<UndoStep>,
}

pub struct TakeStore {
    state: Mutex<State>,
    playing: Handoff<PlannedTake>,
}

impl TakeStore {
    pub fn new() -> (Self, Receiver<PlannedTake>) {
        let (playing, receiver) = Handoff::new();
        (Self { state: Mutex::default(), playing }, receiver)
    }

    pub fn get(&self) -> PlannedTake {
        lock(&self.state).planned.clone()
    }

    pub fn is_plan_stale(&self) -> bool {
        lock(&self.state).is_plan_stale
    }

    pub(super) fn take_changed(&self) -> bool {
        std::mem::take(&mut lock(&self.state).has_changed)
    }

    /// Makes `load` a step to undo, if it replaces a take.
    pub fn keep_undo_through(&self, load: impl FnOnce()) {
        let before = self.get().take;
        let mut done = std::mem::take(&mut lock(&self.state).done);
        load();
        let mut state = lock(&self.state);
        let has_work = !before.notes.is_empty() || before.song.has_given_chords();
        if has_work && before != state.planned.take {
            done.push(UndoStep { number: next_step_number(), take: before });
        }
        state.done = done;
    }

    /// There is then nothing to undo.
    pub(super) fn load(&self, planned: PlannedTake) {
        let mut state = lock(&self.state);
        self.playing.set(Some(planned.clone()));
        *state = State { planned, ..State::default() };
    }

    /// If the take has moved on from `built_for`, the plan serves until the next one is ready.
    pub(super) fn set_plan(&self, plan: Plan, built_for: &Arc<Take>) {
        let mut state = lock(&self.state);
        state.is_plan_stale = !Arc::ptr_eq(built_for, &state.planned.take);
        state.planned.plan = plan.into();
        self.playing.set(Some(state.planned.clone()));
    }

    /// Joins `step` if that is still the last one. Returns the step that the change is part of.
    pub fn change(&self, step: Option<u64>, change: impl FnOnce(&mut Take)) -> Option<u64> {
        let state = &mut *lock(&self.state);
        let mut take = Take::clone(&state.planned.take);
        change(&mut take);
        self.commit(state, take, Undo::Step(step))
    }

    /// Like [`Self::change`], but with the lock free meanwhile. If the user edits first, `change` is made again.
    pub(super) fn change_slowly(
        &self,
        undo: Undo,
        mut change: impl FnMut(&mut Take),
    ) -> Option<u64> {
        loop {
            let before = self.get().take;
            let mut take = Take::clone(&before);
            change(&mut take);
            let state = &mut *lock(&self.state);
            if Arc::ptr_eq(&before, &state.planned.take) {
                return self.commit(state, take, undo);
            }
        }
    }

    fn commit(&self, state: &mut State, take: Take, undo: Undo) -> Option<u64> {
        let before = (take != *state.planned.take).then(|| self.replace(state, take.into()));
        let Undo::Step(step) = undo else { return None };
        let Some(before) = before else { return step };
        state.undone.clear();
        if step.is_none() || step != state.done.last().map(|last| last.number) {
            state.done.drain(..(state.done.len() + 1).saturating_sub(MAX_UNDO_STEPS));
            state.done.push(UndoStep { number: next_step_number(), take: before });
        }
        state.done.last().map(|last| last.number)
    }

    fn replace(&self, state: &mut State, take: Arc<Take>) -> Arc<Take> {
        let before = std::mem::replace(&mut state.planned.take, take);
        state.is_plan_stale = true;
        state.has_changed = true;
        self.playing.set(Some(state.planned.clone()));
        before
    }

    /// The numbers of the steps that undo and redo would take.
    pub fn next_steps(&self) -> [Option<u64>; 2] {
        let state = lock(&self.state);
        [&state.done, &state.undone].map(|steps| steps.last().map(|last| last.number))
    }

    pub fn undo(&self) {
        let state = &mut *lock(&self.state);
        if let Some(step) = state.done.pop() {
            let take = self.replace(state, step.take);
            state.undone.push(UndoStep { take, ..step });
        }
    }

    pub fn redo(&self) {
        let state = &mut *lock(&self.state);
        if let Some(step) = state.undone.pop() {
            let take = self.replace(state, step.take);
            state.done.push(UndoStep { take, ..step });
        }
    }
}
