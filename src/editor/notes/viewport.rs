//! Which part of the take is in view.

use std::ops::Range;
use std::sync::Arc;

use egui::{Pos2, Rect, Response, Ui, Vec2};

use super::scene::Scene;
use crate::analysis::contour::frame::{frame_at, position, seconds};
use crate::music::pitch::SongPitch;
use crate::take::TakeNote;
use crate::telemetry::Playhead;

pub const NAMES_WIDTH: f32 = 38.0;
pub const RULER_HEIGHT: f32 = 18.0;
const SPAN_S: Range<f64> = 0.4..7200.0;
const SPAN_SEMITONES: Range<f32> = 5.0..96.0;
const PITCHES: Range<f32> = 12.0..120.0;
/// A fit shows at least this long.
const LEAST_FIT_S: f64 = 3.0;
/// A fit shows at least this wide a range.
const LEAST_FIT_SEMITONES: f32 = 14.0;
/// The room that a fit leaves above and below.
const MARGIN_SEMITONES: f32 = 2.5;
/// This many notes give the range of any take.
const FITTED_NOTES: usize = 400;
/// The turn of the wheel that doubles the height of a note.
const WHEEL_PER_DOUBLING: f32 = 150.0;

pub struct Viewport {
    /// Of the notes, without the names and the ruler.
    pub rect: Rect,
    pub times_s: Range<f64>,
    pub pitches: Range<f32>,
    /// Until the user moves the view, it shows the whole take as that grows.
    fits: bool,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { rect: Rect::ZERO, times_s: 0.0..10.0, pitches: 50.0..74.0, fits: true }
    }
}

impl Viewport {
    pub fn span_s(&self) -> f64 {
        self.times_s.end - self.times_s.start
    }

    pub fn semitone_height(&self) -> f32 {
        self.rect.height() / (self.pitches.end - self.pitches.start)
    }

    pub fn x(&self, time_s: f64) -> f32 {
        self.rect.min.x + ((time_s - self.times_s.start) / self.span_s()) as f32 * self.rect.width()
    }

    pub fn y(&self, SongPitch(pitch): SongPitch) -> f32 {
        self.rect.max.y - (pitch - self.pitches.start) * self.semitone_height()
    }

    fn time_s(&self, x: f32) -> f64 {
        self.times_s.start + f64::from((x - self.rect.min.x) / self.rect.width()) * self.span_s()
    }

    pub fn frame(&self, x: f32) -> i32 {
        frame_at(position(self.time_s(x)).floor())
    }

    pub fn pitch(&self, y: f32) -> SongPitch {
        SongPitch(self.pitches.start + (self.rect.max.y - y) / self.semitone_height())
    }

    pub fn frames_of(&self, area: Rect) -> Range<i32> {
        self.frame(area.min.x)..self.frame(area.max.x) + 1
    }

    /// Those that are in view.
    pub fn frames(&self) -> Range<i32> {
        self.frames_of(self.rect)
    }

    /// The lane of `pitch` across these frames.
    pub fn lane(&self, frames: Range<i32>, pitch: SongPitch) -> Rect {
        let y = self.y(pitch);
        let half = (0.5 * self.semitone_height()).clamp(3.0, 22.0);
        Rect::from_x_y_ranges(
            self.x(seconds(frames.start))..=self.x(seconds(frames.end)),
            y - half..=y + half,
        )
    }

    pub(super) fn place(&mut self, screen: Rect, scene: &Scene) {
        self.rect =
            Rect::from_min_max(screen.min + Vec2::new(NAMES_WIDTH, RULER_HEIGHT), screen.max);
        if self.fits && !scene.take.notes.is_empty() {
            self.fit(scene, 0..scene.take.notes.len());
            self.fits = true;
        }
    }

    pub(super) fn fit(&mut self, scene: &Scene, notes: Range<usize>) {
        let notes = &scene.take.notes[notes];
        let Some((first, last)) = notes.first().zip(notes.last()) else { return };
        let start_s = seconds(first.span().start);
        let end_s = seconds(last.span().end);
        let spare_s = (0.02 * (end_s - start_s)).max(0.5 * (LEAST_FIT_S - (end_s - start_s)));
        self.times_s = start_s - spare_s..end_s + spare_s;
        let Range { start: low, end: high } = range_of(notes, scene);
        let margin = MARGIN_SEMITONES.max(0.5 * (LEAST_FIT_SEMITONES - (high - low)));
        self.pitches = low - margin..high + margin;
        self.fits = false;
    }

    /// Widens the range of pitch, if it must, to show every part of the notes in view.
    pub(super) fn show_every_part(&mut self, scene: &Scene) {
        let sung = range_of(&scene.take.notes[scene.take.overlapping(self.frames())], scene);
        self.pitches = self.pitches.start.min(sung.start - MARGIN_SEMITONES)
            ..self.pitches.end.max(sung.end + MARGIN_SEMITONES);
    }

    /// Keeps the view still under an edit.
    pub fn hold(&mut self) {
        self.fits = false;
    }

    /// `factor` is how many times as large the notes become, about the place `at`.
    pub fn zoom(&mut self, factor: Vec2, at: Pos2) {
        let time_s = self.time_s(at.x);
        let SongPitch(pitch) = self.pitch(at.y);
        let span = self.pitches.end - self.pitches.start;
        let wider =
            (self.span_s() / f64::from(factor.x)).clamp(SPAN_S.start, SPAN_S.end) / self.span_s();
        let taller = (span / factor.y).clamp(SPAN_SEMITONES.start, SPAN_SEMITONES.end) / span;
        self.times_s = time_s + (self.times_s.start - time_s) * wider
            ..time_s + (self.times_s.end - time_s) * wider;
        self.pitches = pitch + (self.pitches.start - pitch) * taller
            ..pitch + (self.pitches.end - pitch) * taller;
        self.fits = false;
    }

    pub fn scroll(&mut self, by_s: f64, semitones: f32) {
        let middle = 0.5 * (self.pitches.start + self.pitches.end);
        let semitones = (middle + semitones).clamp(PITCHES.start, PITCHES.end) - middle;
        self.times_s = self.times_s.start + by_s..self.times_s.end + by_s;
        self.pitches = self.pitches.start + semitones..self.pitches.end + semitones;
        self.fits = false;
    }

    /// Scrolls no further than it must.
    pub fn reveal(&mut self, frames: Range<i32>, SongPitch(pitch): SongPitch) {
        self.reveal_time(frames);
        self.scroll(
            0.0,
            (pitch + 1.0 - self.pitches.end).max(0.0) + (pitch - 1.0 - self.pitches.start).min(0.0),
        );
    }

    pub fn reveal_time(&mut self, frames: Range<i32>) {
        let start_s = seconds(frames.start);
        if start_s < self.times_s.start || self.times_s.end < seconds(frames.end) {
            self.scroll(start_s - self.times_s.start - 0.3 * self.span_s(), 0.0);
        }
    }

    /// Turns the page when a playhead that was in view leaves it.
    pub fn follow(&mut self, before_s: f64, playhead: Playhead) {
        if playhead.is_playing
            && !self.fits
            && self.times_s.contains(&before_s)
            && !self.times_s.contains(&playhead.time_s)
        {
            self.scroll(playhead.time_s - self.times_s.start - 0.02 * self.span_s(), 0.0);
        }
    }

    /// A wheel or two fingers scroll. With Ctrl, or in a pinch, they zoom time, and with Alt, pitch.
    pub fn scroll_and_zoom(&mut self, ui: &Ui, response: &Response) {
        let Some(at) = response.hover_pos() else { return };
        let mut scroll = ui.input(|input| input.smooth_scroll_delta());
        let mut zoom = Vec2::new(ui.input(|input| input.zoom_delta()), 1.0);
        if ui.input(|input| input.modifiers.alt) {
            zoom.y = ((scroll.x + scroll.y) / WHEEL_PER_DOUBLING).exp2();
            scroll = Vec2::ZERO;
        }
        if response.dragged_by(egui::PointerButton::Middle) {
            scroll += response.drag_delta();
        }
        if zoom != Vec2::splat(1.0) || scroll != Vec2::ZERO {
            self.zoom(zoom, at);
            self.scroll(
                -f64::from(scroll.x / self.rect.width()) * self.span_s(),
                scroll.y / self.semitone_height(),
            );
        }
    }
}

/// From the lowest note of the lead and the voices to the highest. It runs backwards if there are none.
fn range_of(notes: &[Arc<TakeNote>], scene: &Scene) -> Range<f32> {
    let mut low = f32::MAX;
    let mut high = f32::MIN;
    for note in notes.iter().step_by(notes.len().div_ceil(FITTED_NOTES).max(1)) {
        let context = scene.song.context_of(note);
        let harmony =
            context.harmony_spans(note).into_iter().flat_map(|(_, parts)| parts).flatten();
        for SongPitch(pitch) in harmony.chain([context.target(note)]) {
            low = low.min(pitch);
            high = high.max(pitch);
        }
    }
    low..high
}
