//! What the buttons and the keys do.

use egui::{
    Context, Event, EventFilter, FocusDirection, Key, KeyboardShortcut, Modifiers, Response, Ui,
    Vec2, pos2,
};

use super::pointer::{move_to, stepped};
use super::{NotesView, Scene, roll_id};
use crate::editor::param_editor::ParamEditor;
use crate::settings::controls::Control;
use crate::take::{Take, VoiceEdit, seconds};

const FINE_SEMITONES: f32 = 0.1;
/// Points that the cursor moves by, and that a nudge of the curve covers on each side of it.
const CURSOR_STEP: i32 = 3;
const ZOOM_STEP: f32 = 1.6;

/// A number is 1 for later, up or in, and -1 for the other way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Capture,
    Pencil,
    Select(i32),
    Extend(i32),
    SelectAll,
    SelectNone,
    Doubtful(i32),
    Cursor(i32),
    Step(i32),
    Semitone(i32),
    Fine(i32),
    NextLine,
    Split,
    Join,
    AsSung,
    Reset,
    Mute,
    Confirm,
    ZoomTime(i32),
    ZoomPitch(i32),
    Fit,
    Clear,
}

/// The first that matches is taken, and a plain key also matches with Shift or Alt.
#[rustfmt::skip]
const KEYS: &[(Modifiers, Key, Command)] = {
    use Command::*;
    const PLAIN: Modifiers = Modifiers::NONE;
    &[
        (Modifiers::SHIFT, Key::ArrowLeft, Extend(-1)), (Modifiers::SHIFT, Key::ArrowRight, Extend(1)),
        (Modifiers::ALT, Key::ArrowLeft, Cursor(-1)), (Modifiers::ALT, Key::ArrowRight, Cursor(1)),
        (PLAIN, Key::ArrowLeft, Select(-1)), (PLAIN, Key::ArrowRight, Select(1)),
        (Modifiers::SHIFT, Key::ArrowDown, Semitone(-1)), (Modifiers::SHIFT, Key::ArrowUp, Semitone(1)),
        (Modifiers::ALT, Key::ArrowDown, Fine(-1)), (Modifiers::ALT, Key::ArrowUp, Fine(1)),
        (PLAIN, Key::ArrowDown, Step(-1)), (PLAIN, Key::ArrowUp, Step(1)),
        (Modifiers::SHIFT, Key::O, ZoomPitch(-1)), (Modifiers::SHIFT, Key::I, ZoomPitch(1)),
        (PLAIN, Key::O, ZoomTime(-1)), (PLAIN, Key::I, ZoomTime(1)), (PLAIN, Key::F, Fit),
        (PLAIN, Key::P, Doubtful(-1)), (PLAIN, Key::N, Doubtful(1)), (PLAIN, Key::Enter, Confirm),
        (Modifiers::COMMAND, Key::A, SelectAll), (PLAIN, Key::Escape, SelectNone), (PLAIN, Key::V, NextLine),
        (PLAIN, Key::S, Split), (PLAIN, Key::J, Join), (PLAIN, Key::L, AsSung), (PLAIN, Key::R, Reset),
        (PLAIN, Key::M, Mute), (PLAIN, Key::D, Pencil), (PLAIN, Key::C, Capture),
    ]
};

/// The keys that the roll uses, if it has the focus.
pub fn shortcuts(context: &Context) -> impl Iterator<Item = KeyboardShortcut> {
    let keys = if context.memory(|memory| memory.has_focus(roll_id())) { KEYS } else { &[] };
    keys.iter().map(|&(modifiers, key, _)| KeyboardShortcut::new(modifiers, key))
}

pub fn pressed(ui: &Ui, roll: &Response) -> Vec<Command> {
    if !roll.has_focus() {
        return Vec::new();
    }
    let filter = EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        escape: true,
        ..EventFilter::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(roll.id, filter));
    let command = |event: &Event| match *event {
        Event::Key { key, pressed: true, modifiers, .. } => KEYS
            .iter()
            .find(|known| known.1 == key && modifiers.matches_logically(known.0))
            .map(|known| known.2),
        _ => None,
    };
    let commands: Vec<_> = ui.input(|input| input.events.iter().filter_map(command).collect());
    if !commands.is_empty() {
        // The filter takes a frame to apply, and until then an arrow would also move the focus.
        ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    }
    commands
}

impl NotesView {
    pub(super) fn run(&mut self, command: Command, scene: &Scene, editor: &mut ParamEditor) {
        let (take, voice, grid) = (scene.store.get(), self.voice, scene.song.targets.grid());
        let selected = self.selected(&take);
        let cursor = self.cursor.or(selected
            .first()
            .map(|&n| (take.notes[n].span().start + take.notes[n].span().end) / 2));
        let zoom = |way: i32| ZOOM_STEP.powi(way);
        let focus = cursor
            .map(|point| self.viewport.x(seconds(point)))
            .filter(|&x| self.viewport.rect.x_range().contains(x));
        let focus =
            pos2(focus.unwrap_or(self.viewport.rect.center().x), self.viewport.rect.center().y);
        match command {
            Command::Capture => {
                self.stale.clear();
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
            Command::Doubtful(way) => {
                let mut doubtful = scene.doubtful.iter().copied().filter(|&n| n < take.notes.len());
                let next = self
                    .next_of(doubtful.clone(), way, &take)
                    .or_else(|| if way > 0 { doubtful.next() } else { doubtful.next_back() });
                self.go_to(next, false, &take, scene);
            }
            Command::SelectAll => {
                self.selection = take.notes.iter().map(|note| note.curve.first).collect()
            }
            Command::SelectNone => (self.selection, self.cursor) = Default::default(),
            Command::Step(way) => self.move_selected(scene, |pitch| stepped(grid, pitch, way)),
            Command::Semitone(way) => self.move_selected(scene, |pitch| pitch + way as f32),
            Command::Fine(way) => {
                self.move_selected(scene, |pitch| pitch + FINE_SEMITONES * way as f32)
            }
            Command::NextLine => {
                self.voice = scene.song.settings.singing_voices().find(|&next| Some(next) > voice)
            }
            Command::Split => cursor.into_iter().for_each(|point| self.split(point, scene)),
            Command::Join => self.join(&selected, scene, editor),
            Command::AsSung => {
                self.change_selected(scene, false, |take, n| take.edit(n).leave_as_sung())
            }
            Command::Confirm => self.change_selected(scene, false, |take, n| _ = take.edit(n)),
            Command::Reset => self.change_selected(scene, false, |take, n| match voice {
                Some(voice) => take.edit(n).voices[voice] = VoiceEdit::default(),
                None => take.reset(n),
            }),
            Command::Mute => {
                // With the lead chosen, it mutes all the harmony.
                let voices = || {
                    scene
                        .song
                        .settings
                        .singing_voices()
                        .filter(move |&other| voice.is_none_or(|voice| voice == other))
                };
                let mutes = selected
                    .iter()
                    .any(|&n| voices().any(|voice| !take.notes[n].edit.voices[voice].is_muted));
                self.change_selected(scene, false, |take, n| {
                    voices().for_each(|voice| take.edit(n).voices[voice].is_muted = mutes)
                });
            }
            Command::ZoomTime(way) => self.viewport.zoom(Vec2::new(zoom(way), 1.0), focus),
            Command::ZoomPitch(way) => self.viewport.zoom(Vec2::new(1.0, zoom(way)), focus),
            Command::Fit => self.viewport.fit(
                scene,
                match self.selected(&scene.take)[..] {
                    [first, .., last] => first..last + 1,
                    _ => 0..scene.take.notes.len(),
                },
            ),
            Command::Clear => {
                scene.store.change(None, |take| *take = Take::default());
                (self.stale, self.viewport) = Default::default();
            }
        }
    }

    /// The nearest of `notes` beyond the selection, or else beyond the cursor, or else in view.
    fn next_of(
        &self,
        mut notes: impl DoubleEndedIterator<Item = usize>,
        way: i32,
        take: &Take,
    ) -> Option<usize> {
        let (view, first) = (self.viewport.points(), |n: &usize| take.notes[*n].curve.first);
        if way > 0 {
            let after = self.selection.last().copied().or(self.cursor).unwrap_or(view.start - 1);
            notes.find(|n| first(n) > after)
        } else {
            let before = self.selection.first().copied().or(self.cursor).unwrap_or(view.end);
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
            .reveal(note.span(), scene.pitch(note, self.voice).unwrap_or(scene.song.target(note)));
    }

    fn move_cursor(&mut self, from: Option<i32>, way: i32) {
        self.cursor = from.map(|point| point + way * CURSOR_STEP);
    }

    fn move_selected(&mut self, scene: &Scene, moved: impl Fn(f32) -> f32) {
        let (voice, mut first) = (self.voice, None);
        self.change_selected(scene, false, |take, n| {
            if let Some(pitch) = scene.pitch(&take.notes[n], voice).map(&moved) {
                move_to(take, n, voice, pitch);
                first = first.take().or(Some((take.notes[n].span(), pitch)));
            }
        });
        if let Some((span, pitch)) = first {
            scene.audition(pitch);
            self.viewport.reveal(span, pitch);
        }
    }

    fn nudge_curve(&mut self, cursor: Option<i32>, way: i32, scene: &Scene) {
        let Some(cursor) = cursor else { return };
        scene.store.change(None, |take| {
            let tuned = |point: i32| {
                Some(take.plan(take.note_near(point.into())?, point.into(), scene.song).tuned())
            };
            let points = cursor - CURSOR_STEP..=cursor + CURSOR_STEP;
            let pitches: Option<Vec<f32>> =
                points.map(|point| Some(tuned(point)? + FINE_SEMITONES * way as f32)).collect();
            take.draw(cursor - CURSOR_STEP, &pitches.unwrap_or_default(), scene.song);
        });
    }

    pub(super) fn split(&mut self, point: i32, scene: &Scene) {
        scene.store.change(None, |take| {
            if take.split(point) {
                (self.selection, self.cursor) = ([point].into(), None);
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
