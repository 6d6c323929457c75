//! Varies a real take, so that an hour of amateurs stands for more singers.

use std::f32::consts::TAU;
use std::ops::Range;

use descant::internals::Random;
use descant::internals::notes::contour::{ContourFrame, STEP_S};

use super::takes::Take;

/// The length of an example.
pub const EXAMPLE_FRAMES: usize = 450;

pub fn between(random: &mut Random, range: Range<f32>) -> f32 {
    range.start + (range.end - range.start) * random.unit()
}

/// A part of `take` at another tempo, with wider or narrower movement, and at times with vibrato or jitter.
pub fn vary(take: &Take, random: &mut Random) -> Take {
    let first = (random.unit() * take.notes.len().saturating_sub(4) as f32) as usize;
    let start = take.notes[first].start.saturating_sub(if first == 0 { 20 } else { 0 });
    let speed = (0.35 * random.bipolar() * random.unit().sqrt()).exp();
    let width = between(random, 0.85..1.45);
    let place = |old: usize| (old.saturating_sub(start) as f32 / speed).round() as usize;
    let notes: Vec<_> = take.notes[first..]
        .iter()
        .take_while(|note| place(note.start) < EXAMPLE_FRAMES)
        .map(|note| place(note.start)..place(note.end))
        .collect();
    let level_scale = between(random, 0.7..1.3);
    let frames = (0..notes.last().map_or(0, |note| note.end)).map(|n| {
        let old = start as f32 + n as f32 * speed;
        let [before, after] =
            [0, 1].map(|next| take.frames.get(old as usize + next).copied().flatten());
        let mut frame = if old.fract() < 0.5 { before } else { after }?;
        if let Some((a, b)) = before.zip(after).filter(|(a, b)| (a.pitch - b.pitch).abs() < 3.0) {
            frame.pitch = a.pitch + (b.pitch - a.pitch) * old.fract();
        }
        Some(ContourFrame { pitch: frame.pitch * width, level_db: frame.level_db * level_scale })
    });
    let mut example = Take { frames: frames.collect(), notes, ..Take::default() };
    if random.unit() < 0.1 {
        add_vibrato(&mut example, random);
    }
    if random.unit() < 0.4 {
        add_jitter(&mut example, random);
    }
    example
}

/// One singer's vibrato: it runs on through the notes, or swells in each.
pub fn add_vibrato(take: &mut Take, random: &mut Random) {
    let rate_hz = between(random, 4.5..7.0);
    let depth = 0.15 + 0.85 * random.unit().powf(1.5);
    let runs_on = random.unit() < 0.55;
    let unevenness = random.unit().powi(2);
    let mut phase = TAU * random.unit();
    let mut swell = vec![f32::from(runs_on); take.frames.len()];
    for note in take.notes.iter().filter(|_| !runs_on) {
        let delay = between(random, 0.0..30.0);
        let rise = between(random, 5.0..25.0);
        for (n, swell) in swell[note.clone()].iter_mut().enumerate() {
            *swell = ((n as f32 - delay) / rise).min((note.len() - n) as f32 / 4.0).clamp(0.0, 1.0);
        }
    }
    let mut rate_change = 0.0;
    let mut depth_change = 0.0;
    for (frame, swell) in take.frames.iter_mut().zip(swell) {
        rate_change = 0.95 * rate_change + 0.06 * unevenness * random.bipolar();
        depth_change = 0.95 * depth_change + 0.15 * unevenness * random.bipolar();
        phase += TAU * rate_hz * (1.0 + rate_change) * STEP_S;
        let vibrato = swell * depth * (1.0 + depth_change) * phase.sin();
        take.added_vibrato.push(vibrato);
        if let Some(frame) = frame {
            frame.pitch += vibrato;
        }
    }
}

/// What a live tracker adds: noise, and now and then a lost or a stray reading.
pub fn add_jitter(take: &mut Take, random: &mut Random) {
    let size = 0.08 * random.unit().powi(2);
    let level_db = random.unit();
    for frame in take.frames.iter_mut().flatten() {
        frame.pitch += size * random.bipolar();
        frame.level_db += level_db * random.bipolar();
    }
    let start = (random.unit() * take.frames.len() as f32) as usize;
    let length = between(random, 1.0..5.0) as usize;
    let stray = (random.unit() < 0.5).then(|| between(random, -24.0..12.0));
    for frame in take.frames.iter_mut().skip(start).take(length) {
        *frame = frame
            .zip(stray)
            .map(|(frame, stray)| ContourFrame { pitch: frame.pitch + stray, ..frame });
    }
}
