//! Tunes the training takes' pitch tracks with the built-in weights, with no audio, and prints how the notes land.

use std::path::Path;

use anyhow::Result;
use descant::internals::notes::contour::{FUTURE, STEP_S};
use descant::internals::notes::pitch_to_hz;
use descant::internals::{Decider, Pitch};
use descant::{NoteChoice, Scale, Settings};

use super::loss::{quick_part, rms};
use super::takes::{self, Take, body, median, spread};

/// Further than this from a note, either neighbour may have been meant.
const PLAINLY_MEANT_SEMITONES: f32 = 0.35;
const MAJOR: [f32; 7] = [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0];

pub fn report(folder: &Path) -> Result<()> {
    let takes = takes::read(folder)?;
    println!(
        "{:28}{:>8}{:>8}{:>8}{:>8}{:>8}",
        "", "cents", "off %", "worse %", "warble", "vibrato"
    );
    for (held_out, name) in [(false, "trained on"), (true, "held out")] {
        for (looks_ahead, is_third) in [(false, false), (false, true), (true, false), (true, true)]
        {
            let figures =
                score(takes.iter().filter(|take| take.held_out == held_out), looks_ahead, is_third);
            let title = format!(
                "{name}, {}{}",
                if is_third { "third" } else { "lead" },
                if looks_ahead { ", ahead" } else { "" }
            );
            println!("{title:28}{}", figures.map(|figure| format!("{figure:8.1}")).concat());
        }
    }
    Ok(())
}

/// The mean miss in cents; the percentages of notes over 20 cents off, made worse, and given a warble;
/// and the median change in the depth of vibrato, in percent.
fn score<'a>(takes: impl Iterator<Item = &'a Take>, looks_ahead: bool, is_third: bool) -> [f32; 5] {
    let mut sums = [0.0; 4];
    let mut count = 0.0;
    let mut changes = vec![0.0];
    for take in takes {
        let tuned = tune(take, looks_ahead, is_third);
        for note in take.notes.iter().filter(|note| note.len() >= 12) {
            let sung: Vec<f32> =
                take.frames[body(note)].iter().flatten().map(|frame| frame.pitch).collect();
            let got: Vec<f32> = tuned[body(note)].iter().flatten().copied().collect();
            if 10 * sung.len() <= 9 * body(note).len() || spread(&sung) >= 3.0 {
                continue;
            }
            let targets = targets(median(&sung), is_third);
            let [before, after] = [&sung, &got].map(|pitches| {
                targets
                    .iter()
                    .map(|target| 100.0 * (median(pitches) - target).abs())
                    .fold(100.0, f32::min)
            });
            let faults = [after > 20.0, after > before + 10.0, spread(&got) >= spread(&sung) + 0.4];
            sums[0] += after;
            sums[1..]
                .iter_mut()
                .zip(faults)
                .for_each(|(sum, fault)| *sum += 100.0 * f32::from(fault));
            count += 1.0;
            let [depth, kept] = [&sung, &got].map(|pitches| rms(&quick_part(pitches)));
            changes.extend(
                (note.len() >= 50 && depth > 0.15).then(|| 100.0 * (kept / depth - 1.0).abs()),
            );
        }
    }
    let [cents, off, worse, warble] = sums.map(|sum| sum / count);
    [cents, off, worse, warble, median(&changes)]
}

/// The notes that are right for one sung at `pitch`: itself in the chromatic scale, or its third in C major.
fn targets(pitch: f32, is_third: bool) -> Vec<f32> {
    let note = |n: usize| if is_third { MAJOR[n % 7] + (n / 7 * 12) as f32 } else { n as f32 };
    let distance = |n: usize| (note(n) - pitch).abs();
    let least = (0..128).map(distance).fold(f32::MAX, f32::min);
    (0..128)
        .filter(|&n| distance(n) < least + 1.0 - 2.0 * PLAINLY_MEANT_SEMITONES)
        .map(|n| note(n + 2 * usize::from(is_third)))
        .collect()
}

pub fn tune(take: &Take, looks_ahead: bool, is_third: bool) -> Vec<Option<f32>> {
    let mut settings = Settings::default();
    // The centre and the follower are judged apart from the choice of note.
    settings.note_choice = NoteChoice::Nearest;
    if is_third {
        (settings.scale, settings.voices[0].on) = (Scale::Major, true);
    }
    let pitches: Vec<Pitch> = take
        .frames
        .iter()
        .chain(&[None; FUTURE])
        .map(|frame| {
            frame.map_or(Pitch::default(), |frame| Pitch {
                hz: Some(pitch_to_hz(frame.pitch)),
                confidence: 1.0,
                periodicity: 1.0,
                level_db: frame.level_db,
            })
        })
        .collect();
    let mut decider = Decider::default();
    let tuned = pitches.windows(FUTURE + 1).zip(&take.frames).map(|(window, frame)| {
        let decision = decider.decide(
            window[0],
            if looks_ahead { &window[1..] } else { &[] },
            &settings,
            STEP_S,
        );
        let shift = if is_third { decision.harmony[0].shift } else { decision.lead };
        Some(frame.as_ref()?.pitch + 12.0 * shift?.ratio.log2())
    });
    tuned.collect()
}
