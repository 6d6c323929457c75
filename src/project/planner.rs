//! The slow work on a take: collecting what the audio thread sends, and building the plan whenever it is out of date.
//!
//! Automation never rebuilds the plan, or a bounce would depend on how quickly that is done.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::capture_link::TakeFlags;
use super::collector::Collector;
use super::store::TakeStore;
use crate::music::tuning::Tuning;
use crate::settings::Settings;
use crate::settings::controls::Control;
use crate::settings::patch::Patch;
use crate::take::Take;
use crate::take::build::Builder;
use crate::take::context::LiveSong;
use crate::take::plan::{Plan, PlannedTake};

/// What the plan depends on, besides the take.
pub struct HostState {
    /// With the parameters as the host has them.
    pub patch: Patch,
    /// As the user has just set them in the editor. With its audio stopped, a host may never hand them back.
    pub edited: Option<Settings>,
    pub live: LiveSong,
}

pub struct Planner {
    collector: Collector,
    flags: Arc<TakeFlags>,
    builder: Builder,
    /// The host's parameters at the last look.
    host_settings: Settings,
    /// Each control as the host or the editor last set it, and the tuning.
    newest: Patch,
    /// The controls that the host has moved while it played.
    automated: Vec<Control>,
}

impl Planner {
    pub fn new(collector: Collector, flags: Arc<TakeFlags>) -> Self {
        Self {
            collector,
            flags,
            builder: Builder::default(),
            host_settings: Settings::default(),
            newest: Patch::default(),
            automated: Vec::new(),
        }
    }

    /// Returns whether there is anything new to show.
    pub fn work(&mut self, store: &TakeStore, host: &HostState) -> bool {
        let has_new_controls = self.follow_controls(host);
        let has_new_tuning = self.follow_tuning(&host.patch.tuning);
        let has_news = self.collector.collect(store, self.newest.settings.reference());
        let PlannedTake { take, plan } = store.get();
        let is_due = store.is_plan_stale()
            || !take.notes.is_empty()
                && (has_new_tuning || has_new_controls && !plan.holds_for(&self.newest.settings));
        if is_due {
            store.set_plan(self.builder.build(&take, &self.newest, host.live).plan, &take);
        }
        is_due || has_news
    }

    /// Whether the user has moved a control, as opposed to automation.
    fn follow_controls(&mut self, host: &HostState) -> bool {
        let has_played =
            self.flags.has_played.swap(false, Relaxed) || self.flags.is_playing.load(Relaxed);
        let before = std::mem::replace(&mut self.host_settings, host.patch.settings);
        let mut is_by_user = false;
        for control in Control::all()
            .filter(|control| control.get(&before) != control.get(&self.host_settings))
        {
            let value = control.get(&self.host_settings);
            let is_handed_back = value == control.get(&self.newest.settings)
                || host.edited.is_some_and(|edited| value == control.get(&edited));
            control.set(&mut self.newest.settings, value);
            if !is_handed_back && !self.automated.contains(&control) {
                match has_played {
                    true => self.automated.push(control),
                    false => is_by_user = true,
                }
            }
        }
        self.newest.settings = host.edited.unwrap_or(self.newest.settings);
        is_by_user || host.edited.is_some()
    }

    fn follow_tuning(&mut self, tuning: &Option<Arc<Tuning>>) -> bool {
        std::mem::replace(&mut self.newest.tuning, tuning.clone()) != *tuning
    }

    /// With the phrase that is still being sung, which a save must not lose.
    pub fn take_to_save(&mut self, store: &TakeStore, host: &HostState) -> PlannedTake {
        self.work(store, host);
        let planned = store.get();
        let mut take = Take::clone(&planned.take);
        self.collector.add_unfinished(&mut take, self.newest.settings.reference());
        if take == *planned.take {
            return planned;
        }
        let plan = self.builder.build(&take, &self.newest, host.live).plan;
        PlannedTake { take: take.into(), plan: plan.into() }
    }

    /// A take that was saved with no plan gets one at once, since a bounce may follow.
    pub fn load(&mut self, store: &TakeStore, take: Take, plan: Option<Plan>, host: &HostState) {
        self.collector.forget();
        self.host_settings = host.patch.settings;
        self.newest = host.patch.clone();
        self.automated.clear();
        let plan = plan.unwrap_or_else(|| self.builder.build(&take, &host.patch, host.live).plan);
        store.load(PlannedTake { take: take.into(), plan: plan.into() });
    }
}

#[cfg(test)]
mod tests {
    use rtrb::{Producer, RingBuffer};

    use super::*;
    use crate::analysis::contour::frame::SungFrame;
    use crate::music::scale::Key;
    use crate::project::capture_link::{Purpose, Sent};
    use crate::take::capture::capturer::Captured;
    use crate::take::curve::Curve;
    use crate::take::{MAX_FRAMES, TakeNote};

    fn host(key: Key) -> HostState {
        HostState {
            patch: Settings { key, ..Settings::default() }.into(),
            edited: None,
            live: LiveSong::default(),
        }
    }

    fn with_one_note(frames: usize) -> (Planner, TakeStore, Producer<Sent>) {
        let (queue, captured) = RingBuffer::new(100);
        let flags = Arc::<TakeFlags>::default();
        let mut planner = Planner::new(Collector::new(captured, flags.clone()), flags);
        let (store, _) = TakeStore::new();
        let note = TakeNote::unedited(Curve::new(100, vec![SungFrame::new(60.0, -20.0); frames]));
        planner.load(
            &store,
            Take { notes: vec![note.into()], ..Take::default() },
            None,
            &host(Key::C),
        );
        (planner, store, queue)
    }

    #[test]
    fn at_the_limit_capture_stops_and_the_take_stays() {
        let (mut planner, store, mut queue) = with_one_note(MAX_FRAMES - 10);
        let full = store.get().take;
        let sung = (0..50).map(|number| Captured::Voice(number, Some(SungFrame::new(60.0, -20.0))));
        assert!(queue.push(Sent::Start(Purpose::Capture)).is_ok());
        for captured in sung.chain([Captured::End]) {
            assert!(queue.push(Sent::Heard(captured)).is_ok());
        }
        planner.work(&store, &host(Key::C));
        assert!(planner.flags.is_full.load(Relaxed) && store.get().take == full);
    }

    #[test]
    fn the_user_rebuilds_the_plan_and_automation_never_does() {
        let (mut planner, store, _) = with_one_note(50);
        assert!(planner.work(&store, &host(Key::D)), "set by the host while it is stopped");
        planner.flags.has_played.store(true, Relaxed);
        assert!(!planner.work(&store, &host(Key::E)), "automated");
        assert!(
            !planner.work(&store, &host(Key::F)),
            "automated, as the stopped playhead is moved"
        );
        let edited = Some(host(Key::G).patch.settings);
        assert!(planner.work(&store, &HostState { edited, ..host(Key::F) }), "set in the editor");
        store.change(None, |take| take.reset(0));
        store.change(None, |take| take.edit(0).leave_as_sung());
        assert!(planner.work(&store, &host(Key::F)), "a note is edited");
        assert_eq!(store.get().plan.assumed.map(|settings| settings.key), Some(Key::G));
    }
}
