//! Draws the piano roll. What is too small to see is left out, so a long take costs little more than a short one.

use std::ops::Range;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, pos2, vec2};

use super::scene::Scene;
use super::state::{Drag, NotesView};
use super::viewport::Viewport;
use super::{drift, ruler};
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::music::grid::Grid;
use crate::music::pitch::SongPitch;
use crate::music::scale::is_black_key;
use crate::music::spelling::Spelling;
use crate::take::TakeNote;
use crate::take::edit::Amount;

/// With more notes than this in view, they are plain bars.
const MOST_DETAILED: usize = 250;
/// With more notes than this in view, the harmony is left out.
const MOST_WITH_HARMONY: usize = 900;
/// A tuning with more notes than this in view has only some of its lanes drawn.
const MOST_LANES: usize = 200;
/// On the screen, between two samples of a curve.
const CURVE_STEP: f32 = 2.0;
/// A blob is at its thinnest this far under the loudest note in view.
const LEVEL_RANGE_DB: f32 = 36.0;

impl NotesView {
    pub(super) fn paint(&self, ui: &Ui, screen: Rect, scene: &Scene) {
        let view = &self.viewport;
        let whole = ui.painter().with_clip_rect(screen);
        let painter = whole.with_clip_rect(view.rect);
        let with_ruler = whole.with_clip_rect(screen.with_min_x(view.rect.min.x));
        whole.rect_filled(screen, ROUNDING, SCREEN);
        lanes(&whole.with_clip_rect(screen.with_min_y(view.rect.min.y)), view, scene);
        ruler::paint(&with_ruler, view, &self.beats);
        self.paint_unplayed(&painter, scene);
        self.notes(&painter, scene);
        self.paint_other_choice(&painter, scene);
        drift::show(
            ui,
            &painter,
            view,
            self.frame_in_hand(scene.take).or(self.played_frame()),
            scene,
        );
        self.paint_drag(&painter);
        if let Some(frame) = self.cursor {
            painter.vline(view.x(seconds(frame)), view.rect.y_range(), Stroke::new(1.0, FAINT));
        }
        let colour = if scene.song.settings.capture { ALERT } else { TEXT };
        with_ruler.vline(view.x(self.playhead.time_s), screen.y_range(), Stroke::new(1.2, colour));
    }

    /// Shades the notes that were not heard when they were last played, and outlines the edits that have lost their place.
    fn paint_unplayed(&self, painter: &Painter, scene: &Scene) {
        let view = &self.viewport;
        for span in self.notices.unheard.overlapping(view.frames()) {
            let notes = &scene.take.notes[scene.take.overlapping(span.frames.clone())];
            let mut unheard = notes.iter().filter(|note| span.frames.contains(&note.middle()));
            let Some(first) = unheard.next() else { continue };
            let frames = [first.span().start, unheard.next_back().unwrap_or(first).span().end];
            let [left, right] = frames.map(|frame| view.x(seconds(frame)));
            painter.rect_filled(
                Rect::from_x_y_ranges(left..=right, view.rect.y_range()),
                0.0,
                ALERT.gamma_multiply(0.12),
            );
        }
        for note in scene.take.lost_edits() {
            let pitch =
                note.edit.target.unwrap_or(scene.song.reference().to_song(note.curve.centre));
            painter.rect_stroke(
                bar(view, note.span(), pitch, 0.7),
                3.0,
                Stroke::new(1.0, ALERT),
                StrokeKind::Inside,
            );
        }
    }

    fn paint_other_choice(&self, painter: &Painter, scene: &Scene) {
        let [n] = self.selected(scene.take)[..] else { return };
        let note = &scene.take.notes[n];
        if let Some(pitch) =
            scene.other_choice(note).filter(|_| self.voice.is_none() && !self.is_arranging)
        {
            let outline = bar(&self.viewport, note.span(), pitch, 0.7);
            painter.rect_stroke(outline, 3.0, Stroke::new(1.0, DIM), StrokeKind::Inside);
            text(painter, outline.center(), Align2::CENTER_CENTER, "T", SMALL, DIM);
        }
    }

    fn paint_drag(&self, painter: &Painter) {
        let view = &self.viewport;
        match &self.drag {
            Some(Drag::Marquee { from, to, .. }) => {
                let area = Rect::from_two_pos(*from, *to);
                painter.rect(
                    area,
                    2.0,
                    TEXT.gamma_multiply(0.06),
                    Stroke::new(1.0, DIM),
                    StrokeKind::Inside,
                );
            }
            Some(Drag::Stroke(stroke)) => {
                let drawn = (stroke.first..).zip(&stroke.pitches);
                let line = drawn.map(|(frame, &pitch)| pos2(view.x(seconds(frame)), view.y(pitch)));
                painter.line(line.collect(), Stroke::new(2.0, TEXT));
            }
            Some(Drag::Move { .. }) | None => {}
        }
    }

    fn is_selected(&self, note: &TakeNote, voice: Option<usize>) -> bool {
        voice == self.voice && self.selection.contains(&note.curve.first)
    }

    fn notes(&self, painter: &Painter, scene: &Scene) {
        let view = &self.viewport;
        let seen = scene.take.overlapping(view.frames());
        let notes = &scene.take.notes[seen.clone()];
        let mut bars = Mesh::default();
        if notes.len() <= MOST_WITH_HARMONY {
            for note in notes {
                self.harmony(&mut bars, note, scene);
            }
        }
        let is_detailed = notes.len() <= MOST_DETAILED;
        let levels_db = notes.iter().filter(|_| is_detailed).map(|note| note.curve.loudest_db());
        let loudest_db = levels_db.fold(f32::MIN, f32::max);
        let mut curves = Vec::new();
        for (n, note) in seen.zip(notes) {
            let pitch = scene.tuned_centre(note);
            let colour = match scene.doubtful.binary_search(&n) {
                // While arranging, a shade shows the selection, and the parts keep their colours.
                _ if self.is_selected(note, None) && !self.is_arranging => TEXT,
                Ok(_) => ALERT,
                Err(_) => LEAD,
            };
            if is_detailed {
                blob(&mut bars, view, note, pitch, loudest_db, colour.gamma_multiply(0.42));
                curves.extend(curves_of(view, n, scene, colour));
            } else {
                bars.add_colored_rect(bar(view, note.span(), pitch, 0.7), colour);
            }
        }
        painter.add(bars);
        painter.extend(curves);
    }

    fn harmony(&self, bars: &mut Mesh, note: &TakeNote, scene: &Scene) {
        for (frames, parts) in scene.song.context_of(note).harmony_spans(note) {
            for (voice, pitch) in parts.into_iter().enumerate() {
                // While arranging, the lanes show where a voice is off.
                let is_hidden = self.is_arranging && note.edit.voices[voice].is_muted;
                let Some(pitch) = pitch.filter(|_| !is_hidden) else { continue };
                let colour = if self.is_selected(note, Some(voice)) { TEXT } else { VOICES[voice] };
                let strength = if note.edit.voices[voice].is_muted || !self.is_heard(Some(voice)) {
                    0.14
                } else if self.voice == Some(voice) || self.is_arranging {
                    0.9
                } else {
                    0.5
                };
                bars.add_colored_rect(
                    bar(&self.viewport, frames.clone(), pitch, 0.3),
                    colour.gamma_multiply(strength),
                );
            }
        }
    }
}

/// `share` is its height against the lane's.
fn bar(view: &Viewport, frames: Range<i32>, pitch: SongPitch, share: f32) -> Rect {
    let lane = view.lane(frames, pitch);
    Rect::from_center_size(
        lane.center(),
        vec2((lane.width() - 1.0).max(1.0), share * lane.height()),
    )
}

/// Each key in view has the lanes of its own scale. The names are those of the first.
fn lanes(painter: &Painter, view: &Viewport, scene: &Scene) {
    let whole = painter.clip_rect();
    for (n, stretch) in scene.keys.overlapping(view.frames()).iter().enumerate() {
        let context = scene.context_in(stretch);
        let left = if n == 0 { whole.min.x } else { view.x(seconds(stretch.frames.start)) };
        let right = view.x(seconds(stretch.frames.end)).min(whole.max.x);
        let names = (n == 0).then(|| context.spelling());
        lanes_of(painter, view, context.targets.grid(), left..right, names);
    }
}

fn lanes_of(
    painter: &Painter,
    view: &Viewport,
    grid: Grid,
    x: Range<f32>,
    names: Option<Spelling>,
) {
    let first = grid.nearest(view.pitches.start);
    let last = grid.nearest(view.pitches.end);
    let lane_semitones = (grid.period / grid.degrees.len() as f32).min(1.0);
    let half = (0.5 * view.semitone_height() * lane_semitones - 0.5).max(0.25);
    let mut named_y = f32::MAX;
    for pitch in (first..=last)
        .step_by(1 + (last - first) as usize / MOST_LANES)
        .map(|note| grid.pitch(note))
    {
        let y = view.y(SongPitch(pitch));
        let lane = Rect::from_x_y_ranges(x.start..=x.end, y - half..=y + half);
        painter.rect_filled(
            lane,
            0.0,
            LANE.gamma_multiply(if is_black_key(pitch) { 0.6 } else { 1.0 }),
        );
        if let Some(spelling) = names.filter(|_| named_y - y >= SMALL) {
            let name = spelling.pitch_name(pitch);
            named_y = y;
            text(painter, pos2(x.start + 7.0, y), Align2::LEFT_CENTER, name, SMALL - 0.5, FAINT);
        }
    }
}

/// The frames of a note that are in view, thinned out to what the screen can show, with each one's place.
fn samples(view: &Viewport, note: &TakeNote) -> impl Iterator<Item = (i32, f32)> {
    let seen = view.frames();
    let step = (CURVE_STEP * seen.len() as f32 / view.rect.width()) as usize + 1;
    let first = note.span().start.max(seen.start - 1);
    let last = (note.span().end - 1).min(seen.end);
    (first..last)
        .step_by(step)
        .chain([last])
        .map(|frame| (frame, view.x(seconds(f64::from(frame) + 0.5))))
}

/// As thick as the note is loud.
fn blob(
    mesh: &mut Mesh,
    view: &Viewport,
    note: &TakeNote,
    pitch: SongPitch,
    loudest_db: f32,
    colour: Color32,
) {
    let lane = view.lane(note.span(), pitch);
    let first = mesh.vertices.len() as u32;
    for (frame, x) in samples(view, note) {
        let level_db = note.curve.frames[note.curve.index_of(frame)].level_db
            + note.edit.amounts[Amount::Gain];
        let taper = ((x - lane.min.x).min(lane.max.x - x) / 5.0).clamp(0.3, 1.0);
        let thickness = (1.0 + (level_db - loudest_db) / LEVEL_RANGE_DB).clamp(0.2, 1.3);
        let half = 0.5 * lane.height() * taper * thickness;
        mesh.colored_vertex(pos2(x, lane.center().y - half), colour);
        mesh.colored_vertex(pos2(x, lane.center().y + half), colour);
    }
    for vertex in first..mesh.vertices.len() as u32 - 2 {
        mesh.add_triangle(vertex, vertex + 1, vertex + 2);
    }
}

/// The sung pitch and the tuned one, each drawn on to the next note if that adjoins.
fn curves_of(view: &Viewport, n: usize, scene: &Scene, colour: Color32) -> [Shape; 2] {
    let note = &scene.take.notes[n];
    let context = scene.song.context_of(note);
    let next = scene.take.notes.get(n + 1).filter(|next| next.curve.first == note.span().end);
    let onward =
        next.and_then(|next| samples(view, next).next()).map(|(frame, x)| (n + 1, frame, x));
    let (sung, tuned): (Vec<Pos2>, Vec<Pos2>) = samples(view, note)
        .map(|(frame, x)| (n, frame, x))
        .chain(onward)
        .map(|(n, frame, x)| {
            let instant = context.instant(n, frame.into());
            (pos2(x, view.y(instant.sung)), pos2(x, view.y(instant.tuned())))
        })
        .unzip();
    [Shape::line(sung, Stroke::new(1.0, FAINT)), Shape::line(tuned, Stroke::new(1.8, colour))]
}
