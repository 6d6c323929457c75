//! Selecting, dragging and drawing with the pointer.

use std::collections::{BTreeMap, BTreeSet};

use egui::{CursorIcon, PointerButton, Pos2, Rect, Response, Ui};

use super::scene::Scene;
use super::state::{Drag, NotesView, PencilStroke};
use crate::dsp::math::lerp;
use crate::music::pitch::SongPitch;
use crate::take::TakeNote;

/// A note can be taken from this far away on the screen.
const GRAB_MARGIN: f32 = 2.0;

impl NotesView {
    fn touches(&self, area: Rect, note: &TakeNote, voice: Option<usize>, scene: &Scene) -> bool {
        let mut bars = scene.bars(note, voice).into_iter();
        bars.any(|(frames, pitch)| self.viewport.lane(frames, pitch).intersects(area))
    }

    /// The note at a place, and its voice. The voice that is being edited lies on top, and then the lead.
    fn hit(&self, at: Pos2, scene: &Scene) -> Option<(usize, Option<usize>)> {
        let exact = Rect::from_pos(at);
        let reach = exact.expand(GRAB_MARGIN);
        let [under, near] =
            [exact, reach].map(|area| scene.take.overlapping(self.viewport.frames_of(area)));
        let mut voices =
            [self.voice, None].into_iter().chain(scene.song.settings.singing_voices().map(Some));
        voices.find_map(|voice| {
            let is_hit = |&n: &usize| self.touches(reach, &scene.take.notes[n], voice, scene);
            Some((under.clone().chain(near.clone()).find(is_hit)?, voice))
        })
    }

    pub(super) fn follow_pointer(&mut self, ui: &Ui, response: &Response, scene: &Scene) {
        let modifiers = ui.input(|input| input.modifiers);
        if let Some(at) = response.hover_pos() {
            if self.has_pencil {
                ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
            } else if self.hit(at, scene).is_some() {
                ui.ctx().set_cursor_icon(CursorIcon::ResizeVertical);
            }
        }
        if let Some(at) = response.interact_pointer_pos() {
            response.request_focus();
            self.viewport.hold();
            if response.clicked() {
                self.click(at, modifiers.shift || modifiers.command, scene);
            }
            if response.double_clicked() && self.hit(at, scene).is_some() {
                self.split(self.viewport.frame(at.x), scene);
            }
            if response.drag_started_by(PointerButton::Primary) {
                let origin = ui.input(|input| input.pointer.press_origin());
                self.step = None;
                self.drag = Some(self.start_drag(origin.unwrap_or(at), modifiers.shift, scene));
            }
            self.go_on_dragging(at, modifiers.alt || modifiers.shift, scene);
        }
        if !response.dragged_by(PointerButton::Primary)
            && let Some(Drag::Stroke(stroke)) = self.drag.take()
        {
            scene.store.change(None, |take| take.draw(stroke.first, &stroke.pitches, &scene.song));
        }
    }

    fn click(&mut self, at: Pos2, adds: bool, scene: &Scene) {
        self.cursor = Some(self.viewport.frame(at.x));
        if !adds {
            self.selection.clear();
        }
        let Some((n, voice)) = self.hit(at, scene) else { return };
        let note = &scene.take.notes[n];
        self.voice = voice;
        if !self.selection.remove(&note.curve.first) {
            self.selection.insert(note.curve.first);
            if let Some(pitch) = scene.pitch(note, voice) {
                scene.audition(pitch);
            }
        }
    }

    fn start_drag(&mut self, from: Pos2, adds: bool, scene: &Scene) -> Drag {
        if self.has_pencil {
            let frame = self.viewport.frame(from.x);
            return Drag::Stroke(PencilStroke {
                first: frame,
                pitches: vec![self.viewport.pitch(from.y)],
                last: frame,
            });
        }
        let Some((n, voice)) = self.hit(from, scene) else {
            let kept = if adds { self.selection.clone() } else { BTreeSet::new() };
            return Drag::Marquee { from, to: from, kept };
        };
        let taken = scene.take.notes[n].curve.first;
        if !self.selection.contains(&taken) {
            self.selection = [taken].into();
        }
        self.voice = voice;
        let notes = self.selected(scene.take).into_iter().map(|n| &scene.take.notes[n]);
        let pitches =
            notes.filter_map(|note| Some((note.curve.first, scene.pitch(note, voice)?))).collect();
        Drag::Move { pitches, taken, from_y: from.y, heard: None }
    }

    fn go_on_dragging(&mut self, at: Pos2, is_free: bool, scene: &Scene) {
        let mut drag = self.drag.take();
        match &mut drag {
            Some(Drag::Move { pitches, taken, from_y, heard }) => {
                let semitones = self.viewport.pitch(at.y) - self.viewport.pitch(*from_y);
                self.drag_notes(pitches, *taken, semitones, is_free, heard, scene);
            }
            Some(Drag::Marquee { from, to, kept }) => {
                *to = at;
                let area = Rect::from_two_pos(*from, at);
                let notes =
                    &scene.take.notes[scene.take.overlapping(self.viewport.frames_of(area))];
                let inside =
                    notes.iter().filter(|note| self.touches(area, note, self.voice, scene));
                self.selection =
                    inside.map(|note| note.curve.first).chain(kept.iter().copied()).collect();
            }
            Some(Drag::Stroke(stroke)) => {
                let at = self.viewport.rect.clamp(at);
                draw_on(stroke, self.viewport.frame(at.x), self.viewport.pitch(at.y));
            }
            None => {}
        }
        self.drag = drag;
    }

    /// The note that was `taken` goes to the note of the scale under the pointer, and the rest move by as many steps.
    fn drag_notes(
        &mut self,
        pitches: &BTreeMap<i32, SongPitch>,
        taken: i32,
        semitones: f32,
        is_free: bool,
        heard: &mut Option<SongPitch>,
        scene: &Scene,
    ) {
        let Some(&from) = pitches.get(&taken) else { return };
        let targets = scene.song.context(Some(taken)).targets;
        let grid = targets.grid();
        let steps = grid.nearest(from.0 + semitones) - grid.nearest(from.0);
        let to = if is_free { from + semitones } else { SongPitch(grid.snap(from.0 + semitones)) };
        if heard.replace(to) == Some(to) {
            return;
        }
        scene.audition(to);
        let voice = self.voice;
        self.change_selected(scene, true, |take, n| {
            let note = &take.notes[n];
            if let Some(&pitch) = pitches.get(&note.curve.first) {
                let moved =
                    if is_free { pitch + semitones } else { scene.stepped(note, pitch, steps) };
                take.edit(n).move_to(voice, moved);
            }
        });
    }
}

/// Draws a straight line from where the pencil was.
fn draw_on(stroke: &mut PencilStroke, frame: i32, pitch: SongPitch) {
    let PencilStroke { first, pitches, last } = stroke;
    let last_pitch = pitches[(*last - *first) as usize];
    pitches.splice(..0, std::iter::repeat_n(pitch, (*first - frame).max(0) as usize));
    *first = frame.min(*first);
    pitches.resize(pitches.len().max((frame - *first + 1) as usize), pitch);
    for between in frame.min(*last)..=frame.max(*last) {
        let share = between.abs_diff(frame) as f32 / frame.abs_diff(*last).max(1) as f32;
        pitches[(between - *first) as usize] = SongPitch(lerp(pitch.0, last_pitch.0, share));
    }
    *last = frame;
}
