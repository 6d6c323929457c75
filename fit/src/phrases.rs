//! Made-up phrases in C major, whose notes are known. They hold what the amateurs of the training takes seldom sing.

use std::f32::consts::TAU;
use std::ops::Range;

use descant::internals::Random;
use descant::internals::notes::contour::{ContourFrame, STEP_S};
use descant::internals::tracking::{lerp, smoothstep};

use crate::centre::examples::between;
use crate::centre::takes::Take;

pub const MAJOR: [f32; 7] = [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0];
/// No note is sung further off than this, so the nearest is always the one that was meant.
const WIDEST_MISS_SEMITONES: f32 = 0.35;
const REST_FRAMES: usize = 25;
const PHRASES_PER_TAKE: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Held notes with little or no vibrato.
    Plain,
    /// Vibrato that runs on through the notes.
    Vibrato,
    /// Vibrato of a semitone or so to each side, whose level dips with each cycle.
    DeepVibrato,
    /// Sixteenths, by step.
    Run,
    /// Each note is reached from below.
    Scoops,
    /// Long notes that sink as the breath runs out.
    Sags,
    /// Slow slides between held notes.
    Slides,
    /// One pitch, sung again after each dip in level.
    Repeats,
}

/// One note of a phrase.
struct Note {
    frames: Range<usize>,
    written: f32,
    sung: f32,
}

/// A take with a written note for each of its notes.
pub fn sing(style: Style, random: &mut Random) -> Take {
    let mut take = Take::default();
    let vibrato_semitones = match style {
        Style::Vibrato => between(random, 0.2..0.8),
        Style::DeepVibrato => between(random, 0.7..1.6),
        Style::Run => 0.0,
        _ => between(random, -0.3..0.3).max(0.0),
    };
    let tremolo_db = if style == Style::DeepVibrato { between(random, 1.0..6.0) } else { 0.0 };
    // Each cycle of a deep vibrato has its own depth and middle.
    let unevenness = if style == Style::DeepVibrato { 0.15 * random.unit() } else { 0.0 };
    let rate_hz = between(random, 4.8..6.8);
    for _ in 0..PHRASES_PER_TAKE {
        take.frames.extend([None; REST_FRAMES]);
        let first = take.frames.len();
        let notes = compose(style, random);
        let pitch_phase = TAU * random.unit();
        let level_phase = TAU * random.unit();
        let mut swell = 0.0;
        let mut wander = 0.0;
        let mut wander_db = 0.0;
        for (n, frame) in line(&notes, style, random).into_iter().enumerate() {
            let turn = TAU * rate_hz * STEP_S * n as f32;
            swell = 0.95 * swell + unevenness * random.bipolar();
            wander = 0.9 * wander + 0.03 * random.bipolar();
            wander_db = 0.9 * wander_db + 0.6 * random.bipolar();
            take.frames.push(Some(ContourFrame {
                pitch: frame.pitch
                    + wander
                    + 0.5 * swell
                    + (1.0 + swell) * vibrato_semitones * (turn + pitch_phase).sin(),
                level_db: frame.level_db + wander_db + tremolo_db * (turn + level_phase).sin(),
            }));
        }
        take.notes
            .extend(notes.iter().map(|note| first + note.frames.start..first + note.frames.end));
        take.written.extend(notes.iter().map(|note| note.written));
    }
    take
}

fn compose(style: Style, random: &mut Random) -> Vec<Note> {
    let (count, lengths, leaps) = match style {
        Style::Run => (10, 11.0..18.0, 1.0..2.4),
        Style::Sags => (1, 200.0..700.0, 1.0..4.0),
        Style::Slides => (2, 100.0..150.0, 2.0..8.0),
        Style::Repeats => (5, 20.0..60.0, 0.0..0.0),
        Style::DeepVibrato => (3, 60.0..150.0, 2.0..5.0),
        Style::Plain | Style::Vibrato | Style::Scoops => (5, 40.0..90.0, 1.0..4.0),
    };
    let mut degree = between(random, 30.0..37.0) as i32;
    let mut end = 0;
    let mut next = || {
        degree += between(random, leaps.clone()) as i32 * random.bipolar().signum() as i32;
        let written = MAJOR[degree.rem_euclid(7) as usize] + 12.0 * degree.div_euclid(7) as f32;
        let start = end;
        end += between(random, lengths.clone()) as usize;
        let miss = WIDEST_MISS_SEMITONES * random.unit().sqrt() * random.bipolar().signum();
        let miss = if matches!(style, Style::Repeats | Style::Sags) { 0.3 * miss } else { miss };
        Note { frames: start..end, written, sung: written + miss }
    };
    (0..count).map(|_| next()).collect()
}

/// The pitch and the level without vibrato.
fn line(notes: &[Note], style: Style, random: &mut Random) -> Vec<ContourFrame> {
    let half_slide = match style {
        Style::Slides => between(random, 20.0..55.0),
        Style::Run => between(random, 2.0..4.5),
        _ => between(random, 2.0..7.0),
    };
    // A slide is anywhere from straight to an S-curve.
    let straightness = if style == Style::Slides { random.unit() } else { 0.0 };
    let mut frames = Vec::new();
    for (n, note) in notes.iter().enumerate() {
        let scoop = if style == Style::Scoops { between(random, 0.3..2.0) } else { 0.0 };
        let scoop_half_life = between(random, 1.5..5.0);
        let sag = if style == Style::Sags { between(random, 0.4..1.0) } else { 0.0 };
        let sag_from = between(random, 0.4..0.7);
        let dip_db =
            if style == Style::Repeats && n > 0 { between(random, 9.0..22.0) } else { 0.0 };
        let dip_reach = between(random, 3.0..7.0);
        for frame in note.frames.clone() {
            let age = (frame - note.frames.start) as f32;
            let slides = notes.array_windows().map(|[from, to]| {
                let share = 0.5 + 0.5 * (frame as f32 - to.frames.start as f32) / half_slide;
                (to.sung - from.sung)
                    * lerp(smoothstep(0.0, 1.0, share), share.clamp(0.0, 1.0), straightness)
            });
            let sunk = (age / note.frames.len() as f32 - sag_from).max(0.0) / (1.0 - sag_from);
            let below = scoop * (-age / scoop_half_life).exp2() + sag * sunk;
            frames.push(ContourFrame {
                pitch: notes[0].sung + slides.sum::<f32>() - below,
                level_db: -25.0,
            });
        }
        for (frame, ContourFrame { level_db, .. }) in frames.iter_mut().enumerate() {
            let distance = frame.abs_diff(note.frames.start) as f32;
            *level_db -= dip_db * (1.0 - smoothstep(0.0, dip_reach, distance));
        }
    }
    frames
}
