//! Draws the piano roll. What is too small to see is left out, so a long take costs little more than a short one.

use egui::{
    Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, Vec2, pos2, vec2,
};

use super::pointer::Drag;
use super::viewport::{RULER_HEIGHT, Viewport};
use super::{NotesView, Scene};
use crate::editor::theme::*;
use crate::music::scale::note_name;
use crate::take::{GAIN, TakeNote, seconds};

/// With more notes than this in view, they are plain bars. With more than the other, the harmony is left out.
const MOST_DETAILED: usize = 250;
const MOST_WITH_HARMONY: usize = 900;
/// Points of the screen: between two samples of a curve, and the least between two marks of the ruler.
const CURVE_STEP: f32 = 2.0;
const MARK_GAP: f32 = 56.0;
const BEAT_GAP: f32 = 9.0;
/// A blob is at its thinnest this far under the loudest note in view.
const LEVEL_RANGE_DB: f32 = 36.0;

/// As in `1:05.3`.
pub fn clock(time_s: f64) -> String {
    let tenths = (10.0 * time_s.abs()).round() as i64;
    format!(
        "{}{}:{:02}.{}",
        if time_s < -0.05 { "-" } else { "" },
        tenths / 600,
        tenths / 10 % 60,
        tenths % 10
    )
}

impl NotesView {
    /// Where a note is drawn: for the lead, where its centre ends up.
    pub(super) fn shown_pitch(
        &self,
        note: &TakeNote,
        voice: Option<usize>,
        scene: &Scene,
    ) -> Option<f32> {
        voice.map_or_else(
            || Some(scene.song.sung(note) + scene.song.shift(note)),
            |_| scene.pitch(note, voice),
        )
    }

    pub(super) fn paint(&self, ui: &Ui, screen: Rect, scene: &Scene, notice: &str) {
        let (view, whole) = (&self.viewport, ui.painter().with_clip_rect(screen));
        let painter = whole.with_clip_rect(view.rect);
        whole.rect_filled(screen, ROUNDING, SCREEN);
        lanes(&whole.with_clip_rect(screen.with_min_y(view.rect.min.y)), view, scene);
        self.ruler(&whole.with_clip_rect(screen.with_min_x(view.rect.min.x)));
        for stretch in &self.stale {
            let band = Rect::from_x_y_ranges(
                view.x(stretch.start)..=view.x(stretch.end),
                view.rect.y_range(),
            );
            painter.rect_filled(band, 0.0, ALERT.gamma_multiply(0.12));
        }
        self.notes(&painter, scene);
        match &self.drag {
            Some(Drag::Marquee { from, to, .. }) => {
                painter.rect(
                    Rect::from_two_pos(*from, *to),
                    2.0,
                    TEXT.gamma_multiply(0.06),
                    Stroke::new(1.0, DIM),
                    StrokeKind::Inside,
                );
            }
            Some(Drag::Stroke { first, pitches, .. }) => {
                painter.line(
                    (*first..)
                        .zip(pitches)
                        .map(|(point, &pitch)| pos2(view.x(seconds(point)), view.y(pitch)))
                        .collect(),
                    Stroke::new(2.0, TEXT),
                );
            }
            _ => {}
        }
        if let Some(point) = self.cursor {
            painter.vline(view.x(seconds(point)), view.rect.y_range(), Stroke::new(1.0, FAINT));
        }
        let colour = if scene.song.settings.capture { ALERT } else { TEXT };
        whole.with_clip_rect(screen.with_min_x(view.rect.min.x)).vline(
            view.x(self.playhead.time_s),
            screen.y_range(),
            Stroke::new(1.2, colour),
        );
        if !notice.is_empty() {
            let backing = painter.add(Shape::Noop);
            let words = text(
                &painter,
                view.rect.center_bottom() - Vec2::Y * 24.0,
                Align2::CENTER_CENTER,
                notice,
                NORMAL + 1.0,
                TEXT,
            );
            painter.set(backing, Shape::rect_filled(words.expand2(vec2(14.0, 6.0)), 14.0, RAISED));
        }
    }

    /// Bars and beats, or the time if the host gives no tempo.
    fn ruler(&self, painter: &Painter) {
        let (view, meter) = (&self.viewport, self.playhead.meter);
        let (origin_s, unit_s) = meter.map_or((0.0, 0.5), |meter| {
            let bar_s = meter.beat_s * f64::from(meter.beats_per_bar);
            (meter.bar_start_s - f64::from(meter.bar) * bar_s, bar_s)
        });
        let width = |time_s: f64| (time_s / view.span_s()) as f32 * view.rect.width();
        let every = ((MARK_GAP / width(unit_s)).ceil() as u32).next_power_of_two();
        let step_s = unit_s * f64::from(every);
        for mark in ((view.times_s.start - origin_s) / step_s).floor() as i64
            ..=((view.times_s.end - origin_s) / step_s) as i64
        {
            let (time_s, top) = (origin_s + mark as f64 * step_s, view.rect.min.y - RULER_HEIGHT);
            painter.vline(
                view.x(time_s),
                top..=view.rect.max.y,
                Stroke::new(1.0, Color32::from_white_alpha(22)),
            );
            let name =
                meter.map_or_else(|| clock(time_s), |_| (mark * i64::from(every) + 1).to_string());
            text(
                painter,
                pos2(view.x(time_s) + 4.0, top + RULER_HEIGHT / 2.0),
                Align2::LEFT_CENTER,
                name,
                SMALL,
                DIM,
            );
            for meter in meter.iter().filter(|meter| every == 1 && width(meter.beat_s) > BEAT_GAP) {
                for beat in 1..meter.beats_per_bar {
                    painter.vline(
                        view.x(time_s + f64::from(beat) * meter.beat_s),
                        view.rect.y_range(),
                        Stroke::new(1.0, Color32::from_white_alpha(7)),
                    );
                }
            }
        }
    }

    fn notes(&self, painter: &Painter, scene: &Scene) {
        let (view, seen) = (&self.viewport, scene.take.overlapping(self.viewport.points()));
        let (notes, mut bars) = (&scene.take.notes[seen.clone()], Mesh::default());
        let is_selected = |note: &TakeNote, voice| {
            voice == self.voice && self.selection.contains(&note.curve.first)
        };
        let bar = |note: &TakeNote, pitch: f32, share: f32| {
            let lane = view.lane(note.span(), pitch);
            Rect::from_center_size(
                lane.center(),
                vec2((lane.width() - 1.0).max(1.0), share * lane.height()),
            )
        };
        for note in notes.iter().filter(|_| notes.len() <= MOST_WITH_HARMONY) {
            for (voice, pitch) in (0..)
                .zip(scene.song.harmony(&scene.take, note))
                .filter_map(|(voice, pitch)| Some((voice, pitch?)))
            {
                let colour = if is_selected(note, Some(voice)) { TEXT } else { VOICES[voice] };
                let strength = if note.edit.voices[voice].is_muted {
                    0.14
                } else if self.voice == Some(voice) {
                    0.9
                } else {
                    0.5
                };
                bars.add_colored_rect(bar(note, pitch, 0.3), colour.gamma_multiply(strength));
            }
        }
        let is_detailed = notes.len() <= MOST_DETAILED;
        let loudest_db = notes
            .iter()
            .filter(|_| is_detailed)
            .map(|note| note.curve.loudest_db())
            .fold(f32::MIN, f32::max);
        let mut curves = Vec::new();
        for (n, note) in seen.zip(notes) {
            let pitch = self.shown_pitch(note, None, scene).unwrap_or_default();
            let colour = match scene.doubtful.binary_search(&n) {
                _ if is_selected(note, None) => TEXT,
                Ok(_) => ALERT,
                Err(_) => LEAD,
            };
            if is_detailed {
                blob(&mut bars, view, note, pitch, loudest_db, colour.gamma_multiply(0.42));
                curves.extend(curves_of(view, n, scene, colour));
            } else {
                bars.add_colored_rect(bar(note, pitch, 0.7), colour);
            }
        }
        painter.add(bars);
        painter.extend(curves);
    }
}

fn lanes(painter: &Painter, view: &Viewport, scene: &Scene) {
    let (grid, left) = (scene.song.targets.grid(), painter.clip_rect().min.x);
    let (first, last) = (grid.nearest(view.pitches.start), grid.nearest(view.pitches.end));
    let half = (0.5 * view.semitone_height() * (grid.period / grid.degrees.len() as f32).min(1.0)
        - 0.5)
        .max(0.25);
    let mut named_y = f32::MAX;
    for pitch in
        (first..=last).step_by(1 + (last - first) as usize / 200).map(|note| grid.pitch(note))
    {
        let (y, name) = (view.y(pitch), note_name(pitch));
        let lane = Rect::from_x_y_ranges(left..=view.rect.max.x, y - half..=y + half);
        painter.rect_filled(
            lane,
            0.0,
            LANE.gamma_multiply(if name.contains('#') { 0.6 } else { 1.0 }),
        );
        if named_y - y >= SMALL {
            named_y = y;
            text(painter, pos2(left + 7.0, y), Align2::LEFT_CENTER, name, SMALL - 0.5, FAINT);
        }
    }
}

/// The points of a note that are in view, thinned out to what the screen can show, with each one's place.
fn samples(view: &Viewport, note: &TakeNote) -> impl Iterator<Item = (i32, f32)> {
    let (span, seen) = (note.span(), view.points());
    let step = (CURVE_STEP * seen.len() as f32 / view.rect.width()) as usize + 1;
    let (first, last) = (span.start.max(seen.start - 1), (span.end - 1).min(seen.end));
    (first..last)
        .step_by(step)
        .chain([last])
        .map(|point| (point, view.x(seconds(f64::from(point) + 0.5))))
}

/// As thick as the note is loud.
fn blob(
    mesh: &mut Mesh,
    view: &Viewport,
    note: &TakeNote,
    pitch: f32,
    loudest_db: f32,
    colour: Color32,
) {
    let lane = view.lane(note.span(), pitch);
    let edges = samples(view, note).map(|(point, x)| {
        let level_db =
            note.curve.points[note.curve.index_of(point)].level_db + note.edit.amounts[GAIN];
        let taper = ((x - lane.min.x).min(lane.max.x - x) / 5.0).clamp(0.3, 1.0);
        (
            x,
            0.5 * lane.height()
                * taper
                * (1.0 + (level_db - loudest_db) / LEVEL_RANGE_DB).clamp(0.2, 1.3),
        )
    });
    let first = mesh.vertices.len() as u32;
    for (x, half) in edges {
        [-half, half]
            .into_iter()
            .for_each(|side| mesh.colored_vertex(pos2(x, lane.center().y + side), colour));
    }
    (first..mesh.vertices.len() as u32 - 2)
        .for_each(|vertex| mesh.add_triangle(vertex, vertex + 1, vertex + 2));
}

/// The sung pitch and the tuned one, each drawn on to the next note if that adjoins.
fn curves_of(view: &Viewport, n: usize, scene: &Scene, colour: Color32) -> [Shape; 2] {
    let note = &scene.take.notes[n];
    let next = scene.take.notes.get(n + 1).filter(|next| next.curve.first == note.span().end);
    let onward =
        next.and_then(|next| samples(view, next).next()).map(|(point, x)| (n + 1, point, x));
    let (sung, tuned): (Vec<Pos2>, Vec<Pos2>) = samples(view, note)
        .map(|(point, x)| (n, point, x))
        .chain(onward)
        .map(|(n, point, x)| {
            let plan = scene.take.plan(n, point.into(), scene.song);
            (pos2(x, view.y(plan.sung)), pos2(x, view.y(plan.tuned())))
        })
        .unzip();
    [Shape::line(sung, Stroke::new(1.0, FAINT)), Shape::line(tuned, Stroke::new(1.8, colour))]
}
