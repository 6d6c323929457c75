//! How well a take's edits follow their singing, and keep off any other, on real singers.
//!
//! `cargo bench --features internals --bench placing -- FOLDER [PAIRS]` captures every FLAC or Ogg file in `FOLDER` in Studio,
//! edits every note, and plays it back changed. In `PAIRS`, files next to each other by name are two takes of one song.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use descant::internals::take::{
    Captured, Capturer, Finding, HeardHop, Match, Phrase, Placer, PlannedTake, Recorder, Reference,
    Take,
};
use descant::internals::tracking::{db_to_gain, mean_square, range_hz};
use descant::internals::{Analysis, AudioReader, Decider, Pitch, Random, Timing, Tracker};
use descant::{Engine, Layout, Mode, Settings, VoiceRange};

/// Of Mix, in hops.
const LOOK_AHEAD: usize = 52;
/// A host's blocks seldom fall as they did during capture.
const LATE_SAMPLES: usize = 37;
const HISTORY_S: f32 = 0.125;

struct Recording {
    samples: Vec<f32>,
    rate_hz: f32,
}

impl Recording {
    fn read(path: &Path) -> Result<Self> {
        let (mut reader, mut block, mut samples) =
            (AudioReader::open(path, Some(1))?, Default::default(), Vec::new());
        while reader.next_block(&mut block)? {
            samples.extend(&block[0]);
        }
        Ok(Self { samples, rate_hz: reader.spec.rate_hz as f32 })
    }

    fn map(&self, change: impl FnMut(f32) -> f32) -> Self {
        Self { samples: self.samples.iter().copied().map(change).collect(), ..*self }
    }

    fn with_noise(&self, level_db: f32) -> Self {
        let mut random = Random::new(1);
        let peak = db_to_gain(level_db) * (3.0 * mean_square(&self.samples)).sqrt();
        self.map(|sample| sample + peak * random.bipolar())
    }

    /// One pole.
    fn high_passed(&self, hz: f32) -> Self {
        let (mut low, share) = (0.0, 1.0 - (-std::f32::consts::TAU * hz / self.rate_hz).exp());
        self.map(|sample| {
            low += share * (sample - low);
            sample - low
        })
    }

    /// Its hops, which fall `late` samples later in the audio.
    fn tracked(&self, mode: Mode, late: usize) -> Hops {
        let timing = Timing::of(mode, self.rate_hz);
        let history = (HISTORY_S * self.rate_hz) as usize;
        let mut tracker = Tracker::new(self.rate_hz);
        let padded = [&vec![0.0; history - late][..], &self.samples].concat();
        let inputs = padded.windows(history).step_by(timing.hop);
        Hops {
            pitches: inputs
                .map(|input| tracker.analyse(input, timing, &range_hz(VoiceRange::Auto)))
                .collect(),
            start_s: (late as f64 - timing.ahead as f64) / f64::from(self.rate_hz),
            timing,
        }
    }
}

#[derive(Clone)]
struct Hops {
    pitches: Vec<Pitch>,
    start_s: f64,
    timing: Timing,
}

impl Hops {
    fn time_s(&self, hop: usize) -> f64 {
        self.start_s + (hop * self.timing.hop) as f64 / f64::from(self.timing.rate_hz)
    }

    fn moved(&self, by_s: f64) -> Self {
        Self { start_s: self.start_s + by_s, ..self.clone() }
    }

    fn part(&self, hops: std::ops::Range<usize>) -> Self {
        Self { start_s: self.time_s(hops.start), pitches: self.pitches[hops].to_vec(), ..*self }
    }

    fn sent(&self) -> Vec<Captured> {
        let mut capturer = Capturer::default();
        let mut sent = Vec::new();
        for (n, &pitch) in self.pitches.iter().enumerate() {
            let hop =
                HeardHop { time_s: self.time_s(n), timing: self.timing, pitch, band_frame: None };
            capturer.hear(&hop, |captured| sent.push(captured));
        }
        sent.push(Captured::End);
        sent
    }

    fn phrases(&self) -> Vec<Phrase> {
        let mut phrase = Phrase::default();
        let ended = self.sent().into_iter().filter_map(|captured| match captured {
            Captured::Voice(number, frame) => phrase.push(number, frame),
            _ => phrase.finish(),
        });
        ended.collect()
    }

    fn capture(&self, mut take: Take) -> Take {
        let mut recorder = Recorder::default();
        let mut placer = Placer::default();
        for captured in self.sent() {
            let findings: Vec<Finding> = recorder.hear(captured, Reference::default());
            findings.iter().for_each(|finding| finding.lay_over(&mut take, &mut placer));
        }
        placer.settle(&mut take);
        take
    }

    /// In pieces of 0.1 to 3 s, which start anywhere.
    fn capture_with_jumps(&self, mut take: Take) -> Take {
        let mut random = Random::new(1);
        let count = self.pitches.len();
        for _ in 0..40 {
            let start = (random.unit() * count as f32) as usize;
            let length = ((0.1 + 2.9 * random.unit()) / self.timing.hop_s()) as usize;
            take = self.part(start..count.min(start + length)).capture(take);
        }
        take
    }

    fn edited(&self) -> Take {
        let mut take = self.capture(Take::default());
        (0..take.notes.len()).for_each(|n| _ = take.edit(n));
        take
    }

    fn play(&self, mut take: Take) -> Take {
        let mut placer = Placer::default();
        self.phrases().into_iter().for_each(|phrase| placer.listen(&take, phrase));
        placer.place(&mut take);
        placer.settle(&mut take);
        take
    }

    /// How many sung hops the engine gives the take's edits, and how many are sung.
    fn followed(&self, take: &Take, look_ahead: usize) -> [usize; 2] {
        let settings = Settings::default();
        let mut decider = Decider::default();
        decider.planned = Some(PlannedTake { take: take.clone().into(), ..PlannedTake::default() });
        let mut counts = [0; 2];
        for (n, pitches) in self.pitches.windows(1 + look_ahead).enumerate() {
            let analysis = Analysis { time_s: Some(self.time_s(n)), ..pitches[0].into() };
            let decision = decider.decide(analysis, &pitches[1..], &settings, self.timing.hop_s());
            counts[0] += usize::from(decision.take_match == Match::Same);
            counts[1] += usize::from(decision.sung_hz.is_some());
        }
        counts
    }
}

/// One recording: its take, and its hops when it is played again in Studio and in Live.
struct Case {
    take: Take,
    played: [Hops; 2],
    recording: Recording,
}

impl Case {
    fn of(recording: Recording) -> Self {
        let played = [Mode::Studio, Mode::Live].map(|mode| recording.tracked(mode, LATE_SAMPLES));
        Self { take: recording.tracked(Mode::Studio, 0).edited(), played, recording }
    }

    /// How many of its edits `take` has `offset_s` later, to within 20 ms, and how many it had.
    fn kept_in(&self, take: &Take, offset_s: f64) -> [usize; 2] {
        let offset = (100.0 * offset_s).round() as i32;
        let is_kept = |middle: i32| {
            take.notes[take.overlapping(middle - 2..middle + 3)]
                .iter()
                .any(|note| note.is_edited() && note.middle().abs_diff(middle) <= 2)
        };
        [
            self.take.notes.iter().filter(|note| is_kept(note.middle() + offset)).count(),
            self.take.notes.len(),
        ]
    }
}

fn cases(folder: &str) -> Result<Vec<Case>> {
    let entries = Path::new(folder).read_dir().with_context(|| format!("cannot read {folder}"))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|end| end == "flac" || end == "ogg"));
    paths.sort();
    ensure!(paths.len() > 1, "{folder} needs two FLAC or Ogg files or more");
    paths.iter().map(|path| Ok(Case::of(Recording::read(path)?))).collect()
}

fn total(counts: impl Iterator<Item = [usize; 2]>) -> [usize; 2] {
    counts.fold([0; 2], |[part, all], more| [part + more[0], all + more[1]])
}

/// `playback` gives the take, and what is played over it, in Studio (0) or in Live (1).
fn print_followed<'a>(
    name: &str,
    count: usize,
    playback: impl Fn(usize, usize) -> (&'a Take, Hops),
) {
    let cells = [(0, 0), (1, 0), (0, LOOK_AHEAD)].map(|(mode, look_ahead)| {
        let playbacks = (0..count).map(|n| playback(n, mode));
        let [followed, sung] = total(playbacks.map(|(take, hops)| hops.followed(take, look_ahead)));
        format!("{:.1}", 100.0 * followed as f32 / sung as f32)
    });
    println!("| {name} | {} |", cells.join(" | "));
}

fn print_edits<T>(name: &str, cases: &[T], count: impl Fn(&T, usize) -> [usize; 2]) {
    let cells = [0, 1].map(|mode| total(cases.iter().map(|case| count(case, mode))));
    println!("| {name} | {} |", cells.map(|[part, all]| format!("{part} of {all}")).join(" | "));
}

/// How many edits `take` has from `start_s` on, where other singing was played, and how many it had.
fn strayed(take: &Take, other: &Hops, start_s: f64) -> [usize; 2] {
    let after = other.moved(start_s - other.start_s).play(take.clone());
    [after.overlapping((100.0 * start_s) as i32 - 100..i32::MAX).len(), take.notes.len()]
}

fn median_ms(mut work: impl FnMut()) -> f64 {
    let mut times_ms = [(); 7].map(|()| {
        let start = Instant::now();
        work();
        1e3 * start.elapsed().as_secs_f64()
    });
    times_ms.sort_by(f64::total_cmp);
    times_ms[3]
}

fn print_speed(cases: &[Case]) {
    let mut hour = Take::default();
    for case in cases[1..].iter().cycle() {
        let end = hour.notes.last().map_or(0, |note| note.span().end + 100);
        hour.notes.extend(case.take.notes.iter().map(|note| note.moved_by(end).into()));
        if hour.sung_frames() > 350_000 {
            break;
        }
    }
    for (name, case) in [("that it has", &cases[1]), ("that it lacks", &cases[0])] {
        let phrase = case.played[0]
            .moved(1e5)
            .phrases()
            .into_iter()
            .max_by_key(|phrase| phrase.span().len())
            .unwrap_or_default();
        let time_ms = median_ms(|| Placer::default().listen(&hour, phrase.clone()));
        println!(
            "Looking through an hour for a phrase of {:.1} s {name}: {time_ms:.1} ms",
            phrase.span().len() as f32 / 100.0
        );
    }

    let Case { take, played, recording } = &cases[0];
    let mut engine = Engine::new(recording.rate_hz, Layout::Mono, &Settings::default()).unwrap();
    let engine_ms = median_ms(|| engine.process_whole(&mut [&mut recording.samples.clone()]));
    let [without_ms, with_ms] = [&Take::default(), take]
        .map(|take| median_ms(|| _ = black_box(played[0].followed(take, 0))));
    println!(
        "Following a take adds {:.1} % to one voice in Studio",
        100.0 * (with_ms - without_ms) / engine_ms
    );
}

fn main() -> Result<()> {
    let folders: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let Some(folder) = folders.first() else {
        println!("name a folder of recordings");
        return Ok(());
    };
    let singers = cases(folder)?;
    let pairs = folders.get(1).map(|folder| cases(folder)).transpose()?.unwrap_or_default();
    let pairs = pairs.as_chunks::<2>().0;
    let count = singers.len();

    println!(
        "| Singing that gets the edits in its first playback, % | Studio | Live | Mix |\n|---|--:|--:|--:|"
    );
    for moved_ms in [0, 10, 33, 125, 500, -500] {
        let moved = |n: usize, mode: usize| {
            (&singers[n].take, singers[n].played[mode].moved(f64::from(moved_ms) / 1e3))
        };
        print_followed(&format!("Nudged by {moved_ms} ms"), count, moved);
    }
    let changed: Vec<[Hops; 2]> = singers
        .iter()
        .map(|case| case.recording.map(|sample| sample / 4.0).high_passed(150.0).with_noise(-30.0))
        .map(|changed| [Mode::Studio, Mode::Live].map(|mode| changed.tracked(mode, LATE_SAMPLES)))
        .collect();
    print_followed("Softer, filtered and noisy", count, |n, mode| {
        (&singers[n].take, changed[n][mode].clone())
    });
    print_followed("Another song", count, |n, mode| {
        (&singers[n].take, singers[(n + 1) % count].played[mode].clone())
    });
    if !pairs.is_empty() {
        print_followed("Sung again", pairs.len(), |n, mode| {
            (&pairs[n][0].take, pairs[n][1].played[mode].clone())
        });
    }

    println!("\n| Edits that end up on the singing | Studio | Live |\n|---|--:|--:|");
    print_edits("Captured again", &singers, |case, mode| {
        case.kept_in(&case.played[mode].capture(case.take.clone()), 0.0)
    });
    print_edits("Captured again with 40 jumps", &singers, |case, mode| {
        case.kept_in(&case.played[mode].capture_with_jumps(case.take.clone()), 0.0)
    });
    for moved_s in [0.0, 0.28, 2.0, 600.0] {
        let kept = |case: &Case, mode: usize| {
            case.kept_in(&case.played[mode].moved(moved_s).play(case.take.clone()), moved_s)
        };
        print_edits(&format!("Played once, {moved_s} s later"), &singers, kept);
    }
    print_edits("Wrongly: the rest of the song, over its first half's", &singers, |case, mode| {
        let [length, played] = [case.played[0].pitches.len(), case.played[mode].pitches.len()];
        strayed(
            &case.played[0].part(0..length / 2).edited(),
            &case.played[mode].part(played / 2..played),
            600.0,
        )
    });
    print_edits("Wrongly: sung again, elsewhere", pairs, |[first, second], mode| {
        strayed(&first.take, &second.played[mode], 600.0)
    });
    print_edits(
        "Wrongly: sung again, and captured in its place",
        pairs,
        |[first, second], mode| {
            let after = second.played[mode].capture(first.take.clone());
            let fresh = second.played[mode].capture(Take::default());
            let is_sung = |frame: i32| !fresh.overlapping(frame..frame + 1).is_empty();
            [
                after
                    .notes
                    .iter()
                    .filter(|note| note.is_edited() && is_sung(note.middle()))
                    .count(),
                first.take.notes.len(),
            ]
        },
    );
    println!();
    print_speed(&singers);
    Ok(())
}
