//! Made-up contours of what trained singers do: clean steps, quick runs, trills, scoops and steady vibrato.

use descant::internals::Random;
use descant::internals::notes::contour::ContourFrame;

use super::examples::{EXAMPLE_FRAMES, add_jitter, add_vibrato, between};
use super::takes::Take;

/// The intervals between notes, each as often as it should be drawn.
const INTERVALS_SEMITONES: [f32; 14] =
    [0.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0, 3.0, 3.0, 4.0, 5.0, 7.0, 12.0];

pub fn sing(random: &mut Random) -> Take {
    let mut pitches = Vec::new();
    let mut voiced = Vec::new();
    let mut notes = Vec::new();
    let is_quick = random.unit() < 0.35;
    let scoops = random.unit() < 0.25;
    let sloppiness = 0.45 * random.unit().sqrt();
    let mut note = 60.0;
    let mut direction = 1.0;
    while pitches.len() < EXAMPLE_FRAMES {
        let (count, length) = match is_quick && random.unit() < 0.7 {
            true => (between(random, 3.0..12.0) as usize, between(random, 8.0..20.0) as usize),
            false if random.unit() < 0.04 => (1, between(random, 125.0..350.0) as usize),
            false => (1, (25.0 * 5f32.powf(random.unit())) as usize),
        };
        let trill = (count > 1 && random.unit() < 0.2).then(|| between(random, 1.5..3.5).round());
        let rest =
            if random.unit() < 0.25 { (3.0 * 20f32.powf(random.unit())) as usize } else { 0 };
        for n in 0..count {
            direction *= if trill.is_some() || random.unit() < 0.3 { -1.0 } else { 1.0 };
            note += direction
                * trill.unwrap_or(
                    INTERVALS_SEMITONES
                        [(random.unit() * INTERVALS_SEMITONES.len() as f32) as usize],
                );
            let sung = note + sloppiness * random.bipolar();
            let rest = if n == 0 { rest } else { 0 };
            let scoop = f32::from(scoops) * random.unit().powi(2) * 2.0;
            let scoop_frames = between(random, 3.0..(0.4 * length as f32).max(4.0));
            pitches.extend((0..rest + length).map(|n| {
                sung - scoop * (1.0 - n.saturating_sub(rest) as f32 / scoop_frames).max(0.0)
            }));
            voiced.extend((0..rest + length).map(|n| n >= rest));
            notes.push(pitches.len() - length..pitches.len());
        }
    }
    let slide = between(random, 0.0..6.0) as usize;
    let pitches = blur(&blur(&pitches, slide / 2), slide.div_ceil(2));
    let wander = 0.008 * random.unit().powi(2);
    let mut drift = 0.0;
    let mut slope = 0.0;
    let mut level_db = 0.0;
    let level_wander_db = (0.6 * random.unit() - 0.1).max(0.0);
    let frames = (0..pitches.len()).map(|n| {
        slope = 0.85 * slope + wander * random.bipolar();
        drift = 0.97 * drift + slope;
        level_db = 0.9 * level_db + level_wander_db * random.bipolar();
        let at_edge = n == 0 || !voiced[n - 1] || !voiced.get(n + 1).unwrap_or(&true);
        voiced[n].then(|| ContourFrame {
            pitch: pitches[n] + drift,
            level_db: level_db - f32::from(at_edge) * 10.0 * random.unit(),
        })
    });
    let mut take = Take { frames: frames.collect(), notes, ..Take::default() };
    if !is_quick && random.unit() < 0.7 {
        add_vibrato(&mut take, random);
    }
    if random.unit() < 0.7 {
        add_jitter(&mut take, random);
    }
    take
}

fn blur(values: &[f32], reach: usize) -> Vec<f32> {
    let near = |n: usize| &values[n.saturating_sub(reach)..values.len().min(n + reach + 1)];
    (0..values.len()).map(|n| near(n).iter().sum::<f32>() / near(n).len() as f32).collect()
}
