//! Passes something built on another thread to the audio thread, and takes the old one away to be dropped.

use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::queue::ArrayQueue;

pub struct Handoff<T> {
    /// The audio thread never touches this.
    current: Mutex<Option<Arc<T>>>,
    arriving: ArrayQueue<Option<Arc<T>>>,
    leaving: ArrayQueue<Option<Arc<T>>>,
}

impl<T> Default for Handoff<T> {
    fn default() -> Self {
        Self {
            current: Mutex::new(None),
            arriving: ArrayQueue::new(1),
            leaving: ArrayQueue::new(4),
        }
    }
}

impl<T> Handoff<T> {
    pub fn get(&self) -> Option<Arc<T>> {
        self.current.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, value: Option<Arc<T>>) {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        while self.leaving.pop().is_some() {}
        self.arriving.force_push(value.clone());
        *current = value;
    }

    /// For the audio thread: trades a new arrival, if there is one, for what `swap` returns.
    pub fn receive(&self, swap: impl FnOnce(Option<Arc<T>>) -> Option<Arc<T>>) {
        if let Some(value) = self.arriving.pop() {
            // Each `set` empties this queue and adds one arrival, so there is always room.
            let _ = self.leaving.push(swap(value));
        }
    }
}

/// Something that the audio thread finds out, and that a project saves and gives back.
pub struct Learned<T> {
    loaded: Handoff<T>,
    /// On its way from the audio thread.
    newest: ArrayQueue<T>,
}

impl<T> Default for Learned<T> {
    fn default() -> Self {
        Self { loaded: Handoff::default(), newest: ArrayQueue::new(1) }
    }
}

impl<T: Copy> Learned<T> {
    /// For the audio thread.
    pub fn publish(&self, value: T) {
        self.newest.force_push(value);
    }

    pub fn get(&self) -> Option<T> {
        let mut current = self.loaded.current.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = self.newest.pop() {
            *current = Some(Arc::new(value));
        }
        current.as_deref().copied()
    }

    pub fn set(&self, value: Option<T>) {
        self.newest.pop();
        self.loaded.set(value.map(Arc::new));
    }

    /// For the audio thread: hands `take` what was loaded, if anything was.
    pub fn receive(&self, take: impl FnOnce(Option<T>)) {
        self.loaded.receive(|value| {
            take(value.as_deref().copied());
            value
        });
    }
}
