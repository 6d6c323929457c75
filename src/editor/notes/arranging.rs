//! What the buttons and the keys do while arranging: choosing phrases, and telling a voice what to do there.

use std::ops::Range;

use super::scene::Scene;
use super::state::NotesView;
use crate::choices::AsNumber;
use crate::editor::param_editor::ParamEditor;
use crate::music::interval::Interval;
use crate::settings::controls::Control;
use crate::settings::{HARMONY_VOICES, Settings};
use crate::take::Take;
use crate::take::arranging::Arrangement;
use crate::telemetry::Solo;

impl NotesView {
    pub(super) fn select_notes(&mut self, notes: Range<usize>, adds: bool, take: &Take) {
        if !adds {
            self.selection.clear();
        }
        self.selection.extend(take.notes[notes].iter().map(|note| note.curve.first));
        self.cursor = None;
    }

    /// A phrase that is partly selected comes first.
    pub(super) fn select_phrase(&mut self, way: i32, adds: bool, take: &Take) {
        let selected = self.selected(take);
        let edge = if way > 0 { selected.last() } else { selected.first() };
        let is_partly_selected = |&n: &usize| !take.phrase_of(n).all(|n| selected.contains(&n));
        let next = || self.next_of(0..take.notes.len(), way, take);
        let Some(n) = edge.copied().filter(is_partly_selected).or_else(next) else { return };
        let phrase = take.phrase_of(n);
        self.viewport.reveal_time(take.notes[phrase.start].span());
        self.select_notes(phrase, adds, take);
    }

    /// Whether `voice` sings on any of the selected notes.
    pub(super) fn sings_here(&self, voice: usize, scene: &Scene) -> bool {
        let mut notes = self.selected(scene.take).into_iter().map(|n| &scene.take.notes[n]);
        scene.song.settings.source_of(voice).is_some()
            && notes.any(|note| !note.edit.voices[voice].is_muted)
    }

    /// The interval that the chosen voice has been given on all of the selected notes, or `None` if they differ.
    pub(super) fn interval_here(&self, take: &Take) -> Option<Option<Interval>> {
        let selected = self.selected(take).into_iter();
        let mut intervals =
            selected.map(|n| take.notes[n].edit.voices[self.arranged_voice].interval);
        let first = intervals.next().flatten();
        intervals.all(|interval| interval == first).then_some(first)
    }

    /// A voice that was off altogether comes in on the selected notes alone.
    pub(super) fn arrange(
        &mut self,
        arrangement: Arrangement,
        scene: &Scene,
        editor: &mut ParamEditor,
    ) {
        let voice = self.arranged_voice;
        let selected = self.selected(&scene.store.get().take);
        if selected.is_empty() {
            editor.message = Some("Select some notes or phrases first.".into());
            return;
        }
        self.is_arranging = true;
        let is_off = editor.patch.settings.source_of(voice).is_none();
        if is_off && arrangement == Arrangement::Off {
            return;
        }
        self.shown_settings = None;
        scene.store.change(None, |take| {
            let selected = self.selected(take);
            if is_off {
                take.arrange(&selected, voice, Arrangement::OnlyHere);
            }
            take.arrange(&selected, voice, arrangement);
        });
        if is_off {
            editor.set(Control::of(voice, "on"), 1.0);
        }
    }

    pub(super) fn switch_voice(&mut self, voice: usize, scene: &Scene, editor: &mut ParamEditor) {
        self.arranged_voice = voice;
        let arrangement =
            if self.sings_here(voice, scene) { Arrangement::Off } else { Arrangement::On };
        self.arrange(arrangement, scene, editor);
    }

    pub(super) fn step_interval(&mut self, way: i32, scene: &Scene, editor: &mut ParamEditor) {
        let own = editor.patch.settings.voices[self.arranged_voice].interval;
        let now = self.interval_here(&scene.store.get().take).flatten().unwrap_or(own);
        let next = Interval::from_number(now.to_number() + way as f32);
        self.arrange(Arrangement::Interval(Some(next).filter(|&next| next != own)), scene, editor);
    }

    /// A voice that comes in, or gets another interval, may lie outside the view.
    pub(super) fn keep_parts_in_view(&mut self, scene: &Scene) {
        let now = scene.song.settings;
        let line = |settings: &Settings, voice: usize| {
            let own = &settings.voices[voice];
            (settings.source_of(voice), own.interval, own.semitones)
        };
        let is_shown = self.shown_settings.as_ref().is_some_and(|shown| {
            (0..HARMONY_VOICES).all(|voice| line(shown, voice) == line(now, voice))
        });
        if !is_shown {
            self.viewport.show_every_part(scene);
            // The plan may yet choose other notes.
            self.shown_settings = (!scene.store.is_plan_stale()).then_some(*now);
        }
    }

    /// A solo lasts only while it can be seen, and only for a voice that sings.
    pub fn soloed(&mut self, editor: &ParamEditor) -> Solo {
        let is_seen = self.is_arranging && editor.memory.shows_notes;
        let is_silent = |part: Option<usize>| {
            part.is_some_and(|voice| editor.patch.settings.source_of(voice).is_none())
        };
        for part in (0..HARMONY_VOICES).map(Some).chain([None]) {
            if self.solo.has(part) && (!is_seen || is_silent(part)) {
                self.solo.toggle(part);
            }
        }
        self.solo
    }

    pub(super) fn is_heard(&self, part: Option<usize>) -> bool {
        self.solo.is_empty() || self.solo.has(part)
    }
}
