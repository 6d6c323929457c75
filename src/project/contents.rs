//! All that a project keeps beside its parameters.

use std::sync::{Arc, Mutex};

use super::capture_link::{CaptureLink, TakeFlags};
use super::collector::Collector;
use super::handoff::{Handoff, Learned, Learner, Receiver, lock};
use super::newer::NewerState;
use super::notices::Notices;
use super::planner::{HostState, Planner};
use super::store::TakeStore;
use super::stored::{EditorState, Fields, Loaded, Stored};
use crate::analysis::vowel::Vowel;
use crate::music::tuning::Tuning;
use crate::records::SongEstimate;
use crate::settings::Settings;
use crate::settings::patch::Patch;
use crate::take::context::LiveSong;
use crate::take::plan::PlannedTake;
use std::sync::atomic::Ordering::Relaxed;

/// For every thread but the audio thread, since it takes locks.
pub struct Project {
    pub tuning: Handoff<Arc<Tuning>>,
    pub take: TakeStore,
    pub flags: Arc<TakeFlags>,
    /// What Hold has captured.
    vowel: Learned<Vowel>,
    estimate: Learned<SongEstimate>,
    editor_state: Mutex<EditorState>,
    /// As it was at the last load, or the last look for changes.
    seen_tuning: Mutex<Option<Arc<Tuning>>>,
    notices: Arc<Mutex<Notices>>,
    /// What the user should know of the last load, until an editor has told them.
    load_warning: Mutex<Option<String>>,
    newer: Mutex<Option<NewerState>>,
    /// Waiting for the planner.
    edited: Mutex<Option<Settings>>,
    /// Held for as long as a plan takes, so the editor never asks for it.
    planner: Mutex<Planner>,
}

/// The audio thread's ends of a [`Project`].
pub struct AudioLinks {
    pub tuning: Receiver<Arc<Tuning>>,
    pub take: Receiver<PlannedTake>,
    pub capture: CaptureLink,
    pub vowel: Learner<Vowel>,
    pub estimate: Learner<SongEstimate>,
}

impl Project {
    pub fn new() -> (Self, Box<AudioLinks>) {
        let flags = Arc::<TakeFlags>::default();
        let (tuning, tuning_link) = Handoff::new();
        let (take, take_link) = TakeStore::new();
        let (capture, captured) = CaptureLink::new(flags.clone());
        let (vowel, vowel_link) = Learned::new();
        let (estimate, estimate_link) = Learned::new();
        let collector = Collector::new(captured, flags.clone());
        let project = Self {
            tuning,
            take,
            vowel,
            estimate,
            editor_state: Mutex::default(),
            seen_tuning: Mutex::default(),
            notices: collector.notices.clone(),
            load_warning: Mutex::default(),
            newer: Mutex::default(),
            edited: Mutex::default(),
            planner: Mutex::new(Planner::new(collector, flags.clone())),
            flags,
        };
        let links = AudioLinks {
            tuning: tuning_link,
            take: take_link,
            capture,
            vowel: vowel_link,
            estimate: estimate_link,
        };
        (project, links.into())
    }

    /// Whether the take or the tuning has changed since the last call, other than by a load.
    pub fn take_changed(&self) -> bool {
        let mut seen_tuning = lock(&self.seen_tuning);
        let has_new_tuning =
            std::mem::replace(&mut *seen_tuning, self.tuning.get()) != *seen_tuning;
        self.take.take_changed() || has_new_tuning
    }

    /// Leaves the take and its undo alone. `settings` are the ones that were loaded with it.
    pub fn load_preset(&self, loaded: Loaded, settings: Settings) {
        let stored = self.accept(loaded);
        self.load_tuning(stored.tuning);
        self.vowel.load(stored.vowel);
        lock(&self.editor_state).preset = stored.editor_state.preset;
        self.plan_for(settings);
        // A bounce may follow at once.
        self.work(|| settings);
    }

    fn accept(&self, loaded: Loaded) -> Stored {
        *lock(&self.load_warning) = loaded.warning();
        self.flags.was_saved_armed.store(loaded.was_armed, Relaxed);
        loaded.stored
    }

    fn load_tuning(&self, tuning: Option<Arc<Tuning>>) {
        let mut seen_tuning = lock(&self.seen_tuning);
        self.tuning.set(tuning.clone());
        *seen_tuning = tuning;
    }

    /// The key and the reference as they were last heard.
    pub fn live_song(&self) -> LiveSong {
        self.estimate.get().unwrap_or_default().into()
    }

    pub fn notices(&self) -> Notices {
        lock(&self.notices).clone()
    }

    pub fn take_load_warning(&self) -> Option<String> {
        lock(&self.load_warning).take()
    }

    pub fn editor_state(&self) -> EditorState {
        lock(&self.editor_state).clone()
    }

    pub fn change_editor_state(&self, change: impl FnOnce(&mut EditorState)) {
        change(&mut lock(&self.editor_state));
    }

    /// Has the plan built for settings that the user has just chosen, even while the host plays.
    pub fn plan_for(&self, settings: Settings) {
        *lock(&self.edited) = Some(settings);
    }

    /// The worker's job. Returns whether there is anything new to show.
    ///
    /// `settings` is read once no load is under way.
    pub fn work(&self, settings: impl FnOnce() -> Settings) -> bool {
        let mut planner = lock(&self.planner);
        planner.work(&self.take, &self.host_state(settings()))
    }

    fn host_state(&self, settings: Settings) -> HostState {
        HostState {
            patch: Patch { settings, tuning: self.tuning.get() },
            edited: lock(&self.edited).take(),
            live: self.live_song(),
        }
    }

    pub fn save(&self, settings: Settings) -> Fields {
        let planned = lock(&self.planner).take_to_save(&self.take, &self.host_state(settings));
        let fields = self.fields_with(planned);
        match &*lock(&self.newer) {
            Some(newer) => newer.under(&fields),
            None => fields,
        }
    }

    fn fields_with(&self, planned: PlannedTake) -> Fields {
        Stored {
            tuning: self.tuning.get(),
            editor_state: self.editor_state(),
            vowel: self.vowel.get(),
            estimate: self.estimate.get(),
            take: Arc::unwrap_or_clone(planned.take),
            plan: Some(Arc::unwrap_or_clone(planned.plan)),
            tempo_map: Arc::unwrap_or_clone(self.notices().tempo_map),
        }
        .to_fields()
    }

    /// `settings` are the ones that were loaded with it.
    pub fn load(&self, loaded: Loaded, settings: Settings) {
        let mut planner = lock(&self.planner);
        let newer = loaded.newer.clone();
        let stored = self.accept(loaded);
        self.load_tuning(stored.tuning);
        self.vowel.load(stored.vowel);
        self.estimate.load(stored.estimate);
        *lock(&self.editor_state) = stored.editor_state;
        *lock(&self.notices) = Notices { tempo_map: stored.tempo_map.into(), ..Notices::default() };
        planner.load(&self.take, stored.take, stored.plan, &self.host_state(settings));
        *lock(&self.newer) = newer
            .map(|original| NewerState { original, understood: self.fields_with(self.take.get()) });
    }
}
