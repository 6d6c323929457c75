//! How well a take tells the audio that it captured from any other, on real singers.
//!
//! `cargo bench --features internals --bench stale -- FOLDER` captures every FLAC file there in Studio, and plays it back changed.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use descant::internals::take::{HeardHop, Match, PlannedTake, Reference, TakeRecorder};
use descant::internals::tracking::{db_to_gain, mean_square, range_hz};
use descant::internals::{Analysis, AudioReader, Decider, Random, Timing, Tracker};
use descant::{Mode, Settings, VoiceRange};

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

    /// Its hops, with the clip `moved_s` later on the timeline. They fall `late` samples later in the audio.
    fn played(&self, mode: Mode, late: usize, moved_s: f64) -> Hops {
        let (timing, history) =
            (Timing::of(mode, self.rate_hz), (HISTORY_S * self.rate_hz) as usize);
        let mut tracker = Tracker::new(self.rate_hz);
        let padded = [&vec![0.0; history - late][..], &self.samples].concat();
        let analyses = padded.windows(history).step_by(timing.hop).enumerate().map(|(n, input)| {
            let sample = (n * timing.hop + late) as f64 - timing.ahead as f64;
            let pitch = tracker.analyse(input, timing, &range_hz(VoiceRange::Auto));
            Analysis { time_s: Some(sample / f64::from(self.rate_hz) + moved_s), ..pitch.into() }
        });
        Hops { analyses: analyses.collect(), timing }
    }
}

struct Hops {
    analyses: Vec<Analysis>,
    timing: Timing,
}

impl Hops {
    fn captured(&self) -> PlannedTake {
        let mut recorder = TakeRecorder::new(Reference::default());
        for &Analysis { pitch, time_s, .. } in &self.analyses {
            recorder.hear(&HeardHop {
                time_s: time_s.unwrap_or_default(),
                timing: self.timing,
                pitch,
                band_frame: None,
            });
        }
        PlannedTake { take: recorder.finish().into(), ..PlannedTake::default() }
    }

    /// How many of the sung hops that fall on a note are found stale, and how many there are.
    fn stale_count(&self, take: &PlannedTake) -> [usize; 2] {
        let settings = Settings::default();
        let mut decider = Decider::default();
        decider.planned = Some(take.clone());
        let found = self.analyses.iter().map(|&analysis| {
            decider.decide(analysis, &[], &settings, self.timing.hop_s()).take_match
        });
        found.fold([0, 0], |[stale, all], found| {
            [stale + usize::from(found == Match::Stale), all + usize::from(found != Match::Unknown)]
        })
    }
}

/// From the recording that was captured, and from another.
type Playback = fn(&Recording, &Recording, Mode) -> Hops;

/// A host's blocks seldom fall as they did during capture.
const LATE: usize = 37;

const PLAYBACKS: [(&str, Playback); 9] = [
    ("The same audio", |own, _, mode| own.played(mode, LATE, 0.0)),
    ("12 dB softer", |own, _, mode| own.map(|sample| sample / 4.0).played(mode, LATE, 0.0)),
    ("High-passed at 150 Hz", |own, _, mode| own.high_passed(150.0).played(mode, LATE, 0.0)),
    ("With noise 30 dB down", |own, _, mode| own.with_noise(-30.0).played(mode, LATE, 0.0)),
    ("Moved by 20 ms", |own, _, mode| own.played(mode, LATE, 0.02)),
    ("Moved by 50 ms", |own, _, mode| own.played(mode, LATE, 0.05)),
    ("Moved by 125 ms", |own, _, mode| own.played(mode, LATE, 0.125)),
    ("Moved by 500 ms", |own, _, mode| own.played(mode, LATE, 0.5)),
    ("Another recording", |_, other, mode| other.played(mode, LATE, 0.0)),
];

fn main() -> Result<()> {
    let Some(folder) = std::env::args().skip(1).find(|word| !word.starts_with('-')) else {
        println!("skipped: name a folder of recordings");
        return Ok(());
    };
    let entries = Path::new(&folder).read_dir().with_context(|| format!("cannot read {folder}"))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|end| end == "flac"));
    paths.sort();
    ensure!(paths.len() > 1, "{folder} needs two FLAC files or more");
    let recordings = paths.iter().map(|path| Recording::read(path)).collect::<Result<Vec<_>>>()?;
    let takes: Vec<PlannedTake> =
        recordings.iter().map(|own| own.played(Mode::Studio, 0, 0.0).captured()).collect();

    println!("| Singing found stale, % | Studio | Live |\n|---|--:|--:|");
    for (name, playback) in PLAYBACKS {
        let [studio, live] = [Mode::Studio, Mode::Live].map(|mode| {
            let (mut stale, mut all) = (0, 0);
            for (n, take) in takes.iter().enumerate() {
                let other = &recordings[(n + 1) % recordings.len()];
                let counts = playback(&recordings[n], other, mode).stale_count(take);
                (stale, all) = (stale + counts[0], all + counts[1]);
            }
            100.0 * stale as f32 / all as f32
        });
        println!("| {name} | {studio:.1} | {live:.1} |");
    }
    Ok(())
}
