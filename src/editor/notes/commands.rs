//! What the buttons and the keys do.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Vec2, pos2};

use super::keys::Command;
use super::scene::Scene;
use super::state::NotesView;
use super::viewport::Viewport;
use crate::analysis::contour::frame::seconds;
use crate::editor::param_editor::ParamEditor;
use crate::music::pitch::SongPitch;
use crate::settings::controls::Control;
use crate::take::context::SongReader;
use crate::take::edit::VoiceEdit;
use crate::take::{Take, TakeNote};

const FINE_SEMITONES: f32 = 0.1;
/// The cursor moves by this much, and a nudge of the curve covers as much on each side of it.
const CURSOR_STEP_FRAMES: i32 = 3;
const ZOOM_STEP: f32 = 1.6;

impl NotesView {
    pub(super) fn run(&mut self, command: Command, scene: &Scene, editor: &mut ParamEditor) {
        // An earlier command of this frame may have changed it.
        let take = scene.store.get().take;
        let selected = self.selected(&take);
        let cursor = self.frame_in_hand(&take);
        let voice = self.voice;
        match command {
            Command::Capture => {
                editor.parameters.project.flags.was_saved_armed.store(false, Relaxed);
                editor.switch(Control::named("capture"), !scene.song.settings.capture);
            }
            Command::Pencil => self.has_pencil ^= true,
            Command::Cursor(way) => self.move_cursor(cursor, way),
            Command::Select(way) if self.has_pencil && cursor.is_some() => {
                self.move_cursor(cursor, way)
            }
            Command::Step(way) if self.has_pencil => self.nudge_curve(cursor, way, scene),
            Command::Select(way) | Command::Extend(way) => {
                let next = self.next_of(0..take.notes.len(), way, &take);
                self.go_to(next, command == Command::Extend(way), &take, scene);
            }
            Command::Doubtful(way) => self.go_to_doubtful(way, &take, scene),
            Command::SelectAll => {
                self.selection = take.notes.iter().map(|note| note.curve.first).collect()
            }
            Command::SelectNone => {
                self.selection.clear();
                self.cursor = None;
            }
            Command::Step(way) => {
                self.move_selected(scene, |note, pitch| scene.stepped(note, pitch, way))
            }
            Command::Semitone(way) => self.move_selected(scene, |_, pitch| pitch + way as f32),
            Command::Fine(way) => {
                self.move_selected(scene, |_, pitch| pitch + FINE_SEMITONES * way as f32)
            }
            Command::OtherChoice => {
                self.voice = None;
                self.move_selected(scene, |note, pitch| scene.other_choice(note).unwrap_or(pitch));
            }
            Command::NextVoice => {
                self.voice = scene.song.settings.singing_voices().find(|&next| Some(next) > voice)
            }
            Command::Split => {
                if let Some(frame) = cursor {
                    self.split(frame, scene);
                }
            }
            Command::Join => self.join(&selected, scene, editor),
            Command::AsSung => {
                self.change_selected(scene, false, |take, n| take.edit(n).leave_as_sung())
            }
            Command::Confirm => self.change_selected(scene, false, |take, n| {
                // Only a target holds a meant note still while those near it are planned again.
                let note = &take.notes[n];
                let target = scene.meant(note).map(|_| scene.target(note)).or(note.edit.target);
                take.edit(n).target = target;
            }),
            Command::Reset => self.change_selected(scene, false, |take, n| match voice {
                Some(voice) => take.edit(n).voices[voice] = VoiceEdit::default(),
                None => take.reset(n),
            }),
            Command::Mute => self.mute(&selected, &take, scene),
            Command::ChangeKey => {
                if cursor.and_then(|frame| self.ask_for_key(frame, scene)).is_none() {
                    editor.message = Some("Select the first note of the new key.".into());
                }
            }
            Command::RemoveKeyChange => {
                let next = cursor
                    .and_then(|frame| take.notes.get(take.overlapping(frame..i32::MAX).start));
                if let Some(note) = next {
                    scene.store.change(None, |take| take.remove_key_change(note.middle()));
                }
            }
            Command::AddChord => {
                let frame = self.beat_in_hand(scene);
                self.ask_for_chord(frame, scene);
                self.viewport.reveal_time(frame..frame + 1);
            }
            Command::Arranging => self.is_arranging ^= true,
            Command::Phrase(way) => self.select_phrase(way, false, &take),
            Command::ExtendByPhrase(way) => self.select_phrase(way, true, &take),
            Command::Arrange(arrangement) => self.arrange(arrangement, scene, editor),
            Command::SwitchVoice(voice) => self.switch_voice(voice, scene, editor),
            Command::StepInterval(way) => self.step_interval(way, scene, editor),
            Command::Solo => {
                self.is_arranging = true;
                self.solo.toggle(voice);
            }
            Command::ForgetChords => {
                scene.store.change(None, |take| take.song.given_chords = Default::default());
            }
            Command::ZoomTime(way) => self.zoom(Vec2::new(ZOOM_STEP.powi(way), 1.0), cursor),
            Command::ZoomPitch(way) => self.zoom(Vec2::new(1.0, ZOOM_STEP.powi(way)), cursor),
            Command::Fit => match self.selected(scene.take)[..] {
                [first, .., last] => self.viewport.fit(scene, first..last + 1),
                _ => self.viewport.fit(scene, 0..scene.take.notes.len()),
            },
            Command::Delete => {
                let is_selected = |note: &TakeNote| self.selection.contains(&note.curve.first);
                scene.store.change(None, |take| take.notes.retain(|note| !is_selected(note)));
            }
            Command::ForgetLost => _ = scene.store.change(None, |take| take.lost.clear()),
            Command::ForgetScore => _ = scene.store.change(None, |take| take.song.score = None),
            Command::Clear => {
                scene.store.change(None, |take| *take = Take::default());

                self.viewport = Viewport::default();
            }
        }
    }

    /// About the cursor, if that is in view.
    fn zoom(&mut self, factor: Vec2, cursor: Option<i32>) {
        let rect = self.viewport.rect;
        let x = cursor
            .map(|frame| self.viewport.x(seconds(frame)))
            .filter(|&x| rect.x_range().contains(x));
        self.viewport.zoom(factor, pos2(x.unwrap_or(rect.center().x), rect.center().y));
    }

    /// With the lead chosen, it mutes all the harmony.
    fn mute(&mut self, selected: &[usize], take: &Take, scene: &Scene) {
        let singing = scene.song.settings.singing_voices();
        let voices: Vec<usize> =
            singing.filter(|&voice| self.voice.is_none_or(|chosen| chosen == voice)).collect();
        let is_heard =
            |&n: &usize| voices.iter().any(|&voice| !take.notes[n].edit.voices[voice].is_muted);
        let mutes = selected.iter().any(is_heard);
        self.change_selected(scene, false, |take, n| {
            for &voice in &voices {
                take.edit(n).voices[voice].is_muted = mutes;
            }
        });
    }

    fn go_to_doubtful(&mut self, way: i32, take: &Take, scene: &Scene) {
        let mut notes = scene.least_certain();
        notes.retain(|&n| n < take.notes.len());
        let selected = self.selected(take);
        // After a note that has been dealt with, it starts again from the least certain.
        let rank = notes
            .iter()
            .position(|n| selected.contains(n))
            .map_or(way.min(0), |rank| rank as i32 + way);
        let next = rank.checked_rem_euclid(notes.len() as i32).map(|rank| notes[rank as usize]);
        self.go_to(next, false, take, scene);
    }

    /// The nearest of `notes` beyond the selection, or else beyond the cursor, or else in view.
    pub(super) fn next_of(
        &self,
        mut notes: impl DoubleEndedIterator<Item = usize>,
        way: i32,
        take: &Take,
    ) -> Option<usize> {
        let seen = self.viewport.frames();
        let first = |n: &usize| take.notes[*n].curve.first;
        if way > 0 {
            let after = self.selection.last().copied().or(self.cursor).unwrap_or(seen.start - 1);
            notes.find(|n| first(n) > after)
        } else {
            let before = self.selection.first().copied().or(self.cursor).unwrap_or(seen.end);
            notes.rfind(|n| first(n) < before)
        }
    }

    fn go_to(&mut self, n: Option<usize>, adds: bool, take: &Take, scene: &Scene) {
        let Some(note) = n.map(|n| &take.notes[n]) else { return };
        if !adds {
            self.selection.clear();
        }
        self.selection.insert(note.curve.first);
        self.cursor = None;
        self.viewport
            .reveal(note.span(), scene.pitch(note, self.voice).unwrap_or(scene.target(note)));
    }

    fn move_cursor(&mut self, from: Option<i32>, way: i32) {
        self.cursor = from.map(|frame| frame + way * CURSOR_STEP_FRAMES);
    }

    fn move_selected(&mut self, scene: &Scene, moved: impl Fn(&TakeNote, SongPitch) -> SongPitch) {
        let voice = self.voice;
        let mut first_moved = None;
        self.change_selected(scene, false, |take, n| {
            let note = &take.notes[n];
            if let Some(pitch) = scene.pitch(note, voice).map(|pitch| moved(note, pitch)) {
                first_moved.get_or_insert((note.span(), pitch));
                take.edit(n).move_to(voice, pitch);
            }
        });
        if let Some((span, pitch)) = first_moved {
            scene.audition(pitch);
            self.viewport.reveal(span, pitch);
        }
    }

    fn nudge_curve(&mut self, cursor: Option<i32>, way: i32, scene: &Scene) {
        let Some(cursor) = cursor else { return };
        let frames = cursor - CURSOR_STEP_FRAMES..=cursor + CURSOR_STEP_FRAMES;
        scene.store.change(None, |take| {
            let song = SongReader { take, ..scene.song };
            let nudged = |frame: i32| {
                let n = take.note_near(frame.into())?;
                let tuned = song.context_of(&take.notes[n]).instant(n, frame.into()).tuned();
                Some(tuned + FINE_SEMITONES * way as f32)
            };
            let pitches: Option<Vec<SongPitch>> = frames.clone().map(nudged).collect();
            take.draw(*frames.start(), &pitches.unwrap_or_default(), &scene.song);
        });
    }

    pub(super) fn split(&mut self, frame: i32, scene: &Scene) {
        scene.store.change(None, |take| {
            if take.split(frame) {
                self.selection = [frame].into();
                self.cursor = None;
            }
        });
    }

    /// One note is joined to the next.
    fn join(&mut self, selected: &[usize], scene: &Scene, editor: &mut ParamEditor) {
        let Some((&first, &last)) = selected.first().zip(selected.last()) else { return };
        scene.store.change(None, |take| {
            let notes = first..last.max(first + 1) + 1;
            if notes.end <= take.notes.len() && take.join(notes) {
                self.selection = [take.notes[first].curve.first].into();
            } else {
                editor.message = Some("Notes cannot be joined across a pause.".into());
            }
        });
    }
}
