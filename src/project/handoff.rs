//! Values that pass to and from the audio thread. Its end is a triple buffer, which never waits, spins or frees memory.

use std::sync::{Mutex, MutexGuard, PoisonError};

use triple_buffer::{Input, Output, triple_buffer};

/// A thread that panicked left nothing half done in what is locked this way.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Something that is built on another thread, such as an `Arc`, whose copies allocate nothing.
pub struct Handoff<T: Send>(Mutex<(Option<T>, Input<Option<T>>)>);

/// The audio thread's end of a [`Handoff`].
pub struct Receiver<T: Send>(Output<Option<T>>);

impl<T: Clone + Send> Handoff<T> {
    pub fn new() -> (Self, Receiver<T>) {
        let (input, output) = triple_buffer(&None);
        (Self(Mutex::new((None, input))), Receiver(output))
    }

    pub fn get(&self) -> Option<T> {
        lock(&self.0).0.clone()
    }

    pub fn set(&self, value: Option<T>) {
        let (current, input) = &mut *lock(&self.0);
        input.write(value.clone());
        *current = value;
    }
}

impl<T: Clone + Send> Receiver<T> {
    /// Gives `set` the newest value, if it has not had it.
    pub fn receive(&mut self, set: impl FnMut(Option<T>)) {
        if self.0.updated() {
            self.give(set);
        }
    }

    /// `set` first gets `None`. So it drops its old copy while the buffer still has one, and is never the last to.
    pub fn give(&mut self, mut set: impl FnMut(Option<T>)) {
        set(None);
        set(self.0.read().clone());
    }
}

/// A value, and the count of loads that it follows from.
#[derive(Clone, Copy)]
struct Stamped<T> {
    load: u64,
    value: Option<T>,
}

/// Something that the audio thread finds out, and that a project saves and gives back.
pub struct Learned<T: Send>(Mutex<Ends<T>>);

/// The audio thread's end of a [`Learned`].
pub struct Learner<T: Send>(Ends<T>);

struct Ends<T: Send> {
    own: Stamped<T>,
    outgoing: Input<Stamped<T>>,
    incoming: Output<Stamped<T>>,
}

impl<T: Copy + Send> Ends<T> {
    fn send(&mut self, stamped: Stamped<T>) {
        self.own = stamped;
        self.outgoing.write(stamped);
    }
}

impl<T: Copy + Send> Learned<T> {
    pub fn new() -> (Self, Learner<T>) {
        let own = Stamped { load: 0, value: None };
        let (to_audio, from_project) = triple_buffer(&own);
        let (to_project, from_audio) = triple_buffer(&own);
        (
            Self(Mutex::new(Ends { own, outgoing: to_audio, incoming: from_audio })),
            Learner(Ends { own, outgoing: to_project, incoming: from_project }),
        )
    }

    /// What was learned before the last load does not count.
    pub fn get(&self) -> Option<T> {
        let ends = &mut *lock(&self.0);
        let learned = ends.incoming.read();
        if learned.load == ends.own.load { learned.value } else { ends.own.value }
    }

    pub fn load(&self, value: Option<T>) {
        let ends = &mut *lock(&self.0);
        ends.send(Stamped { load: ends.own.load + 1, value });
    }
}

impl<T: Copy + Send> Learner<T> {
    pub fn value(&self) -> Option<T> {
        self.0.own.value
    }

    pub fn publish(&mut self, value: T) {
        self.0.send(Stamped { value: Some(value), ..self.0.own });
    }

    /// Whether a project has been loaded since the last call. [`Self::value`] is then the project's.
    pub fn take_loaded(&mut self) -> bool {
        let is_loaded = self.0.incoming.update();
        if is_loaded {
            self.0.own = *self.0.incoming.output_buffer();
        }
        is_loaded
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_load_wins_over_what_the_audio_thread_learned_before_it_saw_the_load() {
        let (learned, mut learner) = Learned::new();
        learner.publish(1);
        assert_eq!(learned.get(), Some(1));
        learned.load(Some(2));
        learner.publish(3);
        assert_eq!(learned.get(), Some(2));
        assert!(learner.take_loaded() && learner.value() == Some(2));
        learner.publish(4);
        assert_eq!(learned.get(), Some(4));
    }
}
