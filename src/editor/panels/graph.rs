//! The pitch graph: the last few seconds over a piano roll.

use egui::{
    Align2, Color32, Id, Painter, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo,
    pos2, vec2,
};

use super::tuner;
use crate::dsp::math::{approach, lerp};
use crate::editor::theme::*;
use crate::editor::widgets::button::{Button, PAUSE, PLAY};
use crate::music::scale::is_black_key;
use crate::take::context::TuningContext;
use crate::telemetry::{POINT_STEP_S, PitchHistory, PitchPoint, TRACK_POINTS};

/// The least range of pitch that is shown.
const LEAST_SPAN_SEMITONES: f32 = 14.0;
/// The room kept above and below the voices.
const MARGIN_SEMITONES: f32 = 2.0;
/// The view moves half of the way to the voices in this time.
const FOLLOW_HALF_LIFE_S: f32 = 0.15;
/// After a long wait for a frame, the view moves only as far as it would in this time.
const LONGEST_STEP_S: f32 = 0.1;
/// The view is at rest once it is this near to where it is going.
const SETTLED_SEMITONES: f32 = 0.02;
/// To tell whether a reading is stray, it is compared with the one this many before it.
const STRAY_LAG_READINGS: usize = 5;
/// A reading that has moved further than this is stray, and the view does not follow it.
const STRAY_SEMITONES: f32 = 1.5;
/// A trace is broken at a larger step than this.
const TRACE_BREAK_SEMITONES: f32 = 5.0;
/// A tuning with more notes in view has only some of them drawn.
const MOST_LANES: usize = 200;
/// A lane this near to the lead's target is lit.
const TARGET_LANE_SEMITONES: f32 = 0.01;
/// Room on the left for the names of the notes.
const NAMES_WIDTH: f32 = 38.0;
/// Room on the right for the tags at the ends of the traces.
const TAGS_WIDTH: f32 = 26.0;
const LEAST_WIDTH_WITH_LEGEND: f32 = 580.0;

pub struct Graph {
    /// The pitches at the bottom and the top.
    range: [f32; 2],
    paused: Option<Box<PitchHistory>>,
}

impl Default for Graph {
    fn default() -> Self {
        Self { range: [53.0, 73.0], paused: None }
    }
}

struct Plot {
    rect: Rect,
    range: [f32; 2],
}

impl Plot {
    fn y(&self, pitch: f32) -> f32 {
        lerp(
            self.rect.max.y,
            self.rect.min.y,
            (pitch - self.range[0]) / (self.range[1] - self.range[0]),
        )
    }

    fn x(&self, reading: usize) -> f32 {
        lerp(
            self.rect.min.x + NAMES_WIDTH,
            self.rect.max.x - TAGS_WIDTH,
            reading as f32 / (TRACK_POINTS - 1) as f32,
        )
    }
}

impl Graph {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        live: &PitchHistory,
        context: &TuningContext,
        has_signal: bool,
    ) {
        panel(ui, rect);
        let (mut row, rect) = header_and_screen(rect);
        let (face, tip) = if self.paused.is_some() {
            (PLAY, "Let the graph run again")
        } else {
            (PAUSE, "Hold the graph still")
        };
        if Button::new(face, "Pause graph", tip).show(ui, row.cut_right(ROW + 4.0)).clicked() {
            self.paused = self.paused.is_none().then(|| Box::new(live.clone()));
        }
        if row.width() > LEAST_WIDTH_WITH_LEGEND {
            legend(ui.painter(), row.cut_right(150.0));
        }
        row.cut_left(VIEW_SWITCH_WIDTH + GAP);
        tuner::show(ui, row, live.now(), context.spelling(), has_signal);

        let history = self.paused.as_deref().unwrap_or(live);
        if follow(&mut self.range, history, ui.input(|input| input.stable_dt.min(LONGEST_STEP_S))) {
            ui.ctx().request_repaint();
        }
        let plot = Plot { rect, range: self.range };
        let painter = ui.painter().with_clip_rect(rect);
        painter.rect_filled(rect, ROUNDING, SCREEN);
        let target = if has_signal { history.now().note } else { None };
        piano_roll(&painter, &plot, context, target);
        traces(&painter, &plot, history);

        let notice = if self.paused.is_some() {
            "Paused"
        } else if has_signal {
            ""
        } else {
            "No signal: play the track, or sing into its input"
        };
        ui.interact(rect, Id::unique("graph"), Sense::hover()).widget_info(|| {
            WidgetInfo::labeled(Role::Image, true, format!("Pitch graph. {notice}"))
        });
        if !notice.is_empty() {
            let backing = painter.add(Shape::Noop);
            let words = text(
                &painter,
                pos2(rect.center().x, rect.min.y + 24.0),
                Align2::CENTER_CENTER,
                notice,
                NORMAL + 1.0,
                TEXT,
            );
            painter.set(backing, Shape::rect_filled(words.expand2(vec2(14.0, 6.0)), 14.0, RAISED));
        }
    }
}

/// Eases `range` towards what the voices cover. Returns whether it is still moving.
fn follow(range: &mut [f32; 2], history: &PitchHistory, step_s: f32) -> bool {
    let mut ends: Option<[f32; 2]> = None;
    for (before, reading) in history.track().zip(history.track().skip(STRAY_LAG_READINGS)) {
        // A stray reading at the edge of a note must not throw the view.
        if before
            .sung
            .zip(reading.sung)
            .is_some_and(|(before, now)| (now - before).abs() > STRAY_SEMITONES)
            || before.sung.is_some() != reading.sung.is_some()
        {
            continue;
        }
        for pitch in [reading.sung, reading.lead].into_iter().chain(reading.harmony).flatten() {
            ends = Some(ends.map_or([pitch; 2], |[low, high]| [low.min(pitch), high.max(pitch)]));
        }
    }
    let Some([low, high]) = ends else { return false };
    let margin = MARGIN_SEMITONES.max((LEAST_SPAN_SEMITONES - (high - low)) / 2.0);
    let wanted = [(low - margin).floor(), (high + margin).ceil()];
    *range = [0, 1].map(|end| lerp(range[end], wanted[end], approach(step_s, FOLLOW_HALF_LIFE_S)));
    range.iter().zip(wanted).any(|(end, wanted)| (end - wanted).abs() > SETTLED_SEMITONES)
}

fn piano_roll(painter: &Painter, plot: &Plot, context: &TuningContext, target: Option<f32>) {
    let grid = context.targets.grid();
    let spelling = context.spelling();
    let rect = plot.rect;
    let first = grid.nearest(plot.range[0]);
    let last = grid.nearest(plot.range[1]);
    let semitone = plot.y(0.0) - plot.y(1.0);
    let half_height =
        (0.5 * semitone * (grid.period / grid.degrees.len() as f32).min(1.0) - 0.5).max(0.25);
    let lanes = (first..=last).step_by(1 + (last - first) as usize / MOST_LANES).map(|note| {
        let pitch = grid.pitch(note);
        (
            pitch,
            plot.y(pitch),
            target.is_some_and(|target| (target - pitch).abs() < TARGET_LANE_SEMITONES),
        )
    });
    for (pitch, y, is_target) in lanes.clone() {
        let colour = if is_target {
            LEAD.gamma_multiply(0.16)
        } else {
            LANE.gamma_multiply(if is_black_key(pitch) { 0.6 } else { 1.0 })
        };
        painter.rect_filled(
            Rect::from_x_y_ranges(rect.x_range(), y - half_height..=y + half_height),
            0.0,
            colour,
        );
    }
    let mut named_y = f32::MAX;
    for (pitch, y, is_target) in lanes {
        let crowded =
            named_y - y < SMALL || target.is_some_and(|target| (plot.y(target) - y).abs() < SMALL);
        if (is_target || !crowded) && rect.shrink(6.0).y_range().contains(y) {
            named_y = y;
            text(
                painter,
                pos2(rect.min.x + 7.0, y),
                Align2::LEFT_CENTER,
                spelling.pitch_name(pitch),
                SMALL - 0.5,
                if is_target { LEAD } else { FAINT },
            );
        }
    }
    for reading in (0..TRACK_POINTS).rev().step_by((1.0 / POINT_STEP_S) as usize) {
        painter.vline(
            plot.x(reading),
            rect.y_range(),
            Stroke::new(1.0, Color32::from_white_alpha(7)),
        );
    }
}

/// Draws the harmony, the voice as it was sung, and the tuned lead on top.
fn traces(painter: &Painter, plot: &Plot, history: &PitchHistory) {
    for (n, colour) in VOICES.into_iter().enumerate() {
        let tag = (n + 1).to_string();
        trace(
            painter,
            plot,
            history,
            |reading| reading.harmony[n],
            &[Stroke::new(1.6, colour)],
            Some(&tag),
        );
    }
    trace(painter, plot, history, |reading| reading.sung, &[Stroke::new(1.0, DIM)], None);
    let glowing = [Stroke::new(7.0, LEAD.gamma_multiply(0.1)), Stroke::new(2.4, LEAD)];
    trace(painter, plot, history, |reading| reading.lead, &glowing, Some("L"));
}

/// Draws one voice, and tags its end if it is sounding.
fn trace(
    painter: &Painter,
    plot: &Plot,
    history: &PitchHistory,
    pitch: impl Fn(&PitchPoint) -> Option<f32>,
    strokes: &[Stroke],
    tag: Option<&str>,
) {
    let mut run: Vec<Pos2> = Vec::new();
    let mut last: Option<f32> = None;
    for (n, pitch) in history.track().map(&pitch).chain([None]).enumerate() {
        if pitch.zip(last).is_none_or(|(pitch, last)| (pitch - last).abs() > TRACE_BREAK_SEMITONES)
        {
            if run.len() > 2 {
                for stroke in strokes {
                    painter.line(run.clone(), *stroke);
                }
            }
            run.clear();
        }
        if let Some(pitch) = pitch {
            run.push(pos2(plot.x(n), plot.y(pitch)));
        }
        last = pitch;
    }
    if let Some((tag, pitch)) = tag.zip(pitch(history.now())) {
        let at = pos2(plot.x(TRACK_POINTS - 1) + 11.0, plot.y(pitch));
        painter.circle_filled(at, 8.0, strokes[strokes.len() - 1].color);
        text(painter, at, Align2::CENTER_CENTER, tag, SMALL, BACKDROP);
    }
}

fn legend(painter: &Painter, row: Rect) {
    for (n, (name, stroke)) in
        [("Sung", Stroke::new(1.0, DIM)), ("Tuned", Stroke::new(2.4, LEAD))].into_iter().enumerate()
    {
        let start = row.column(n, 2, 0.0).left_center();
        painter.hline(start.x..=start.x + 18.0, start.y, stroke);
        text(painter, start + Vec2::X * 24.0, Align2::LEFT_CENTER, name, SMALL, DIM);
    }
}
