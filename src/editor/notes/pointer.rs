//! Selecting, dragging and drawing with the pointer.

use std::collections::{BTreeMap, BTreeSet};

use egui::{CursorIcon, PointerButton, Pos2, Rect, Response, Ui};

use super::{NotesView, Scene};
use crate::dsp::math::lerp;
use crate::music::grid::Grid;
use crate::take::Take;

/// A note can be taken from this many points away.
const GRAB_MARGIN: f32 = 2.0;

pub enum Drag {
    /// Each note's first point and its pitch before, and the same for the one that was taken.
    Move { pitches: BTreeMap<i32, f32>, taken: f32, from_y: f32, heard: f32 },
    /// And what was selected before.
    Marquee { from: Pos2, to: Pos2, kept: BTreeSet<i32> },
    /// The pitch at each point from the first.
    Stroke { first: i32, pitches: Vec<f32>, last: (i32, f32) },
}

/// `steps` notes of the scale from the one nearest to `pitch`.
pub fn stepped(grid: Grid, pitch: f32, steps: i32) -> f32 {
    grid.pitch(grid.nearest(pitch) + steps)
}

/// Gives the lead, or a voice, its pitch for note `n`.
pub fn move_to(take: &mut Take, n: usize, voice: Option<usize>, pitch: f32) {
    match voice {
        Some(voice) => take.edit(n).voices[voice].pitch = Some(pitch.clamp(0.0, 127.0)),
        None => take.edit(n).move_to(pitch),
    }
}

impl NotesView {
    /// The note at a place, and its line. The line that is being edited lies on top, and then the lead.
    fn hit(&self, at: Pos2, scene: &Scene) -> Option<(usize, Option<usize>)> {
        let near =
            self.viewport.point(at.x - GRAB_MARGIN)..self.viewport.point(at.x + GRAB_MARGIN) + 1;
        let under =
            scene.take.overlapping(self.viewport.point(at.x)..self.viewport.point(at.x) + 1);
        let mut lines =
            [self.voice, None].into_iter().chain(scene.song.settings.singing_voices().map(Some));
        lines.find_map(|voice| {
            let is_hit = |&n: &usize| {
                let note = &scene.take.notes[n];
                self.shown_pitch(note, voice, scene).is_some_and(|pitch| {
                    self.viewport.lane(note.span(), pitch).expand(GRAB_MARGIN).contains(at)
                })
            };
            Some((under.clone().chain(scene.take.overlapping(near.clone())).find(is_hit)?, voice))
        })
    }

    pub(super) fn follow_pointer(&mut self, ui: &Ui, response: &Response, scene: &Scene) {
        let (modifiers, origin) = ui.input(|input| (input.modifiers, input.pointer.press_origin()));
        if let Some(at) = response.hover_pos() {
            let icon = if self.has_pencil {
                Some(CursorIcon::Crosshair)
            } else {
                self.hit(at, scene).map(|_| CursorIcon::ResizeVertical)
            };
            icon.into_iter().for_each(|icon| ui.ctx().set_cursor_icon(icon));
        }
        if let Some(at) = response.interact_pointer_pos() {
            response.request_focus();
            self.viewport.hold();
            if response.clicked() {
                self.click(at, modifiers.shift || modifiers.command, scene);
            }
            if response.double_clicked() && self.hit(at, scene).is_some() {
                self.split(self.viewport.point(at.x), scene);
            }
            if response.drag_started_by(PointerButton::Primary) {
                self.step = None;
                self.drag = Some(self.start_drag(origin.unwrap_or(at), modifiers.shift, scene));
            }
            self.go_on_dragging(at, modifiers.alt || modifiers.shift, scene);
        }
        if !response.dragged_by(PointerButton::Primary)
            && let Some(Drag::Stroke { first, pitches, .. }) = self.drag.take()
        {
            scene.store.change(None, |take| take.draw(first, &pitches, scene.song));
        }
    }

    fn click(&mut self, at: Pos2, adds: bool, scene: &Scene) {
        self.cursor = Some(self.viewport.point(at.x));
        if !adds {
            self.selection.clear();
        }
        let Some((n, voice)) = self.hit(at, scene) else { return };
        let note = &scene.take.notes[n];
        self.voice = voice;
        if !self.selection.remove(&note.curve.first) {
            self.selection.insert(note.curve.first);
            scene.pitch(note, voice).into_iter().for_each(|pitch| scene.audition(pitch));
        }
    }

    fn start_drag(&mut self, from: Pos2, adds: bool, scene: &Scene) -> Drag {
        if self.has_pencil {
            let last = (self.viewport.point(from.x), self.viewport.pitch(from.y));
            return Drag::Stroke { first: last.0, pitches: vec![last.1], last };
        }
        let Some((n, voice)) = self.hit(from, scene) else {
            return Drag::Marquee {
                from,
                to: from,
                kept: if adds { self.selection.clone() } else { BTreeSet::new() },
            };
        };
        let first = scene.take.notes[n].curve.first;
        if !self.selection.contains(&first) {
            self.selection = [first].into();
        }
        self.voice = voice;
        let notes = self.selected(&scene.take).into_iter().map(|n| &scene.take.notes[n]);
        let pitches: BTreeMap<_, _> =
            notes.filter_map(|note| Some((note.curve.first, scene.pitch(note, voice)?))).collect();
        Drag::Move {
            taken: pitches.get(&first).copied().unwrap_or_default(),
            pitches,
            from_y: from.y,
            heard: f32::NAN,
        }
    }

    fn go_on_dragging(&mut self, at: Pos2, is_free: bool, scene: &Scene) {
        let (mut drag, grid, voice) = (self.drag.take(), scene.song.targets.grid(), self.voice);
        match &mut drag {
            Some(Drag::Move { pitches, taken, from_y, heard }) => {
                let by = self.viewport.pitch(at.y) - self.viewport.pitch(*from_y);
                let steps = grid.nearest(*taken + by) - grid.nearest(*taken);
                let moved =
                    |pitch: f32| if is_free { pitch + by } else { stepped(grid, pitch, steps) };
                if std::mem::replace(heard, moved(*taken)) != *heard {
                    scene.audition(*heard);
                    self.change_selected(scene, true, |take, n| {
                        pitches
                            .get(&take.notes[n].curve.first)
                            .into_iter()
                            .for_each(|&pitch| move_to(take, n, voice, moved(pitch)));
                    });
                }
            }
            Some(Drag::Marquee { from, to, kept }) => {
                let band = Rect::from_two_pos(*from, at);
                let notes = &scene.take.notes[scene.take.overlapping(
                    self.viewport.point(band.min.x)..self.viewport.point(band.max.x) + 1,
                )];
                let inside = notes.iter().filter(|note| {
                    self.shown_pitch(note, voice, scene).is_some_and(|pitch| {
                        self.viewport.lane(note.span(), pitch).intersects(band)
                    })
                });
                (self.selection, *to) =
                    (inside.map(|note| note.curve.first).chain(kept.iter().copied()).collect(), at);
            }
            Some(Drag::Stroke { first, pitches, last }) => {
                let at = self.viewport.rect.clamp(at);
                let (point, pitch) = (self.viewport.point(at.x), self.viewport.pitch(at.y));
                pitches.splice(..0, std::iter::repeat_n(pitch, (*first - point).max(0) as usize));
                *first = point.min(*first);
                pitches.resize(pitches.len().max((point - *first + 1) as usize), pitch);
                for between in point.min(last.0)..=point.max(last.0) {
                    let share =
                        between.abs_diff(point) as f32 / point.abs_diff(last.0).max(1) as f32;
                    pitches[(between - *first) as usize] = lerp(pitch, last.1, share);
                }
                *last = (point, pitch);
            }
            None => {}
        }
        self.drag = drag;
    }
}
