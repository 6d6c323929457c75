//! What the LULU smoothers are worth to the pitch tracker: the same recordings, with them and without.
//!
//! `cargo bench --features internals --bench lulu -- FOLDER` reads `annotated/NAME.flac` with `NAME.f0.csv`
//! (seconds and Hz).
//! The tracker's weights are fitted to work both ways.

use std::f32::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use descant::internals::tracking::{mean_square, range_hz};
use descant::internals::{AudioReader, Random, Timing, Tracker};
use descant::{Mode, VoiceRange};

/// What the tracker is given at each hop.
const HISTORY_S: f32 = 0.125;
/// A candidate or a reading this near the published pitch is the right note, if not yet exactly.
const RIGHT_OCTAVES: f32 = 0.1;
/// A reading that is further from the published pitch is far off.
const WRONG_OCTAVES: f32 = 0.4;

struct Take {
    samples: Vec<f32>,
    rate_hz: f32,
    /// Seconds, and Hz or 0.
    labels: Vec<(f32, f32)>,
}

impl Take {
    fn read(path: &Path, labels: &str) -> Result<Self> {
        let mut reader = AudioReader::open(path, Some(1))?;
        let mut block = Default::default();
        let mut samples = Vec::new();
        while reader.next_block(&mut block)? {
            samples.extend(&block[0]);
        }
        let row = |line: &str| {
            let mut cells = line.split(',').map(|cell| cell.trim().parse());
            Ok((
                cells.next().context("an empty row")??,
                cells.next().context("a row with no comma")??,
            ))
        };
        let rows = std::fs::read_to_string(path.with_extension(labels))?;
        let labels = rows
            .lines()
            .filter(|line| !line.starts_with(char::is_alphabetic))
            .map(row)
            .collect::<Result<_>>()?;
        Ok(Self { samples, rate_hz: reader.spec.rate_hz as f32, labels })
    }

    fn hz_at(&self, time_s: f32) -> Option<f32> {
        let next = self.labels.partition_point(|(at_s, _)| *at_s < time_s);
        let &[(from_s, from), (to_s, to)] =
            self.labels.get(next.checked_sub(1)?..)?.first_chunk()?;
        (from > 0.0 && to > 0.0).then(|| from + (to - from) * (time_s - from_s) / (to_s - from_s))
    }

    fn clean(&self) -> Vec<f32> {
        self.samples.clone()
    }

    /// In white noise 5 dB under the voice.
    fn noisy(&self) -> Vec<f32> {
        let mut random = Random::new(1);
        let peak = mean_square(&self.samples).sqrt();
        self.samples.iter().map(|sample| sample + peak * random.bipolar()).collect()
    }

    /// Every other glottal pulse is weaker, in every other half second.
    fn rough(&self) -> Vec<f32> {
        let mut phase = 0.0;
        let roughen = |(n, sample): (usize, &f32)| {
            let time_s = n as f32 / self.rate_hz;
            phase = (phase + 0.5 * self.hz_at(time_s).unwrap_or(0.0) / self.rate_hz).fract();
            sample * (1.0 + 0.35 * f32::from(time_s.fract() > 0.5) * (TAU * phase).sin())
        };
        self.samples.iter().enumerate().map(roughen).collect()
    }
}

/// Of the sung frames: the share of searches that propose the pitch, and of hops that are right, and far off.
fn measure(takes: &[Take], spoil: Spoil, mode: Mode, uses_lulu: bool) -> [f32; 3] {
    let [mut searches, mut proposed, mut hops, mut right, mut wrong] = [0.0; 5];
    for take in takes {
        let timing = Timing::of(mode, take.rate_hz);
        let history = (HISTORY_S * take.rate_hz) as usize;
        let mut tracker = Tracker::new(take.rate_hz);
        if !uses_lulu {
            tracker.bypass_lulu();
        }
        let padded = [vec![0.0; history], spoil(take)].concat();
        for (n, input) in padded.windows(history).step_by(timing.hop).enumerate() {
            let pitch = tracker.analyse(input, timing, &range_hz(VoiceRange::Auto));
            let time_s = ((n * timing.hop) as f32 - timing.ahead as f32) / take.rate_hz;
            let Some(sung) = take.hz_at(time_s).map(f32::log2) else { continue };
            let error = pitch.hz.map(|hz| (hz.log2() - sung).abs());
            hops += 1.0;
            right += f32::from(error.is_some_and(|error| error < RIGHT_OCTAVES));
            wrong += f32::from(error.is_some_and(|error| error > WRONG_OCTAVES));
            if let Some(search) = tracker.last_search() {
                let is_right = |octaves: &f32| (octaves - sung).abs() < RIGHT_OCTAVES;
                searches += 1.0;
                proposed += f32::from(search.octaves[..search.count].iter().any(is_right));
            }
        }
    }
    [proposed / searches, right / hops, wrong / hops].map(|share| 100.0 * share)
}

fn read_all(folder: &Path, labels: &str) -> Result<Vec<Take>> {
    let mut takes = Vec::new();
    for entry in folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))? {
        let path = entry?.path();
        if path.extension().is_some_and(|end| end == "flac") && path.with_extension(labels).exists()
        {
            takes.push(Take::read(&path, labels)?);
        }
    }
    ensure!(!takes.is_empty(), "{} has no recordings with a .{labels}", folder.display());
    Ok(takes)
}

type Spoil = fn(&Take) -> Vec<f32>;

fn main() -> Result<()> {
    let Some(folder) = std::env::args().skip(1).find(|word| !word.starts_with('-')) else {
        println!("skipped: name a folder of recordings with pitch tracks");
        return Ok(());
    };
    let takes = read_all(&Path::new(&folder).join("annotated"), "f0.csv")?;
    println!(
        "| Sung frames, % | Proposed: LULU | Without | Right: LULU | Without | Far off: LULU | Without |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let kinds: [(&str, Spoil); 3] =
        [("Clean", Take::clean), ("Noisy", Take::noisy), ("Rough", Take::rough)];
    for (kind, spoil) in kinds {
        for mode in [Mode::Studio, Mode::Live] {
            let [with, without] =
                [true, false].map(|uses_lulu| measure(&takes, spoil, mode, uses_lulu));
            let cells: Vec<String> = with
                .iter()
                .zip(without)
                .map(|(with, without)| format!("{with:.2} | {without:.2}"))
                .collect();
            println!("| {kind}, {mode} | {} |", cells.join(" | "));
        }
    }
    Ok(())
}
