//! How long the builder takes to plan eight voices, as the take grows.
//!
//! The singer never pauses, so the whole take is one phrase. She has four notes a second, and the chord changes every two seconds.

use std::hint::black_box;
use std::time::Instant;

use descant::internals::Random;
use descant::internals::parts::{
    Builder, ChordName, Curve, LiveSong, Span, SungFrame, Take, TakeNote,
};
use descant::{Chord, Interval, Key, NoteChoice, Scale, Settings};

const FRAMES_PER_MINUTE: i32 = 6000;
const NOTE_FRAMES: i32 = 25;
/// It does not divide into notes, so most chords change under one.
const CHORD_FRAMES: i32 = 212;
const ROUNDS: usize = 9;

fn take(minutes: i32) -> Take {
    const SCALE: [f32; 10] = [55.0, 57.0, 59.0, 60.0, 62.0, 64.0, 65.0, 67.0, 69.0, 71.0];
    const CHORDS: [(Key, Chord); 4] = [
        (Key::C, Chord::Major),
        (Key::A, Chord::Minor7),
        (Key::F, Chord::Major),
        (Key::G, Chord::Dominant7),
    ];
    let frames = 0..minutes * FRAMES_PER_MINUTE;
    let mut random = Random::new(1);
    let mut take = Take::default();
    let mut degree = 0;
    for first in frames.clone().step_by(NOTE_FRAMES as usize) {
        degree = (degree + 1 + (8.9 * random.bipolar().abs()) as usize) % SCALE.len();
        let sung = vec![SungFrame::new(SCALE[degree], -20.0); NOTE_FRAMES as usize];
        take.notes.push(
            TakeNote::unedited(Curve::with_slides(first, sung, 0..NOTE_FRAMES as usize)).into(),
        );
    }
    for (first, (root, kind)) in
        frames.step_by(CHORD_FRAMES as usize).zip(CHORDS.into_iter().cycle())
    {
        take.song.chords.lay(Span::heard(first..first + CHORD_FRAMES, ChordName { root, kind }));
    }
    take
}

/// The median time to build a plan from nothing.
fn build_ms(take: &Take, settings: Settings) -> f64 {
    let mut times: [f64; ROUNDS] = std::array::from_fn(|_| {
        let start = Instant::now();
        black_box(Builder::default().build(take, &settings.into(), LiveSong::default()));
        1000.0 * start.elapsed().as_secs_f64()
    });
    times.sort_by(f64::total_cmp);
    times[ROUNDS / 2]
}

fn main() {
    let mut settings = Settings::default();
    settings.scale = Scale::Major;
    settings.hear_chords = true;
    // So that the time is the parts', and not the lead's.
    settings.note_choice = NoteChoice::Nearest;
    // No octaves, which would have no choice to make.
    let intervals = [3, 5, 10, 12, -3, -5, -10, -12].into_iter().filter_map(Interval::new);
    for (voice, interval) in settings.voices.iter_mut().zip(intervals) {
        (voice.on, voice.interval) = (true, interval);
    }
    println!("| Minutes | Notes | Eight voices, ms | ms a minute |\n|--:|--:|--:|--:|");
    for minutes in [1, 5, 20, 60] {
        let take = take(minutes);
        let time_ms = build_ms(&take, settings);
        println!(
            "| {minutes} | {} | {time_ms:.1} | {:.1} |",
            take.notes.len(),
            time_ms / f64::from(minutes)
        );
    }
}
