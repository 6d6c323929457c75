//! Chooses the chord listener's constants, on real songs' chords as synthetic players play them.

mod players;
mod song;

use std::fmt;
use std::path::Path;

use anyhow::Result;
use descant::internals::Random;
use descant::internals::chords::*;

use self::players::{Excerpt, RATE_HZ};
use self::song::read_songs;
use crate::grid_search::{Axis, FOLDS, Search, axis, write_params};
use crate::tracker::dice::Dice;
use crate::tracker::scene::Material;
use crate::tracker::signal::rms;

const SEED: u64 = 3;
/// In each fold, each of another song.
const CLIPS: usize = 30;
const CLIP_S: f32 = 16.0;
/// About a hop of Studio.
const HOP_SAMPLES: usize = 42;
/// The right triad with the wrong seventh or suspension costs this share of a wrong triad.
const WRONG_KIND_COST: f32 = 0.25;
/// A change that was not played moves the harmony voices, so each costs as much as this time on a wrong chord.
const CHANGE_COST_S: f32 = 0.3;
/// A smaller fall of the loss is taken for chance.
const LEAST_GAIN: f32 = 0.05;

/// Where the search sets out: round numbers, in the middle of what is sensible.
const START: ChordParams = ChordParams {
    chroma: ChromaParams {
        floor_share: 1.0,
        compression: 0.5,
        fade_out_pitch: 72.0,
        top_bass_pitch: 54.0,
        dying_share: 0.2,
    },
    third_harmonic: 0.2,
    fifth_harmonic: 0.1,

    seventh_handicap: 0.04,
    rare_handicap: 0.1,
    root_in_bass: 0.1,
    foreign_bass_share: 0.5,
    least_cosine: 0.6,
    margin: 0.02,
    evidence: 0.5,
    settled_evidence: 0.5,

    smoothing_share: 0.5,
    change_cost: 2.0,
};

/// A trial of one of these has to make the chroma anew.
fn chroma_axes() -> [Axis<ChordParams>; 5] {
    [
        axis!(chroma.compression, 0.3..=0.7, 0.1, off = 1.0),
        axis!(chroma.floor_share, 0.5..=1.5, 0.5, off = 0.0),
        axis!(chroma.fade_out_pitch, 60.0..=84.0, 6.0),
        axis!(chroma.top_bass_pitch, 50.0..=62.0, 4.0),
        axis!(chroma.dying_share, 0.1..=0.4, 0.1, off = 1e-6),
    ]
}

fn chord_axes() -> [Axis<ChordParams>; 12] {
    [
        axis!(evidence, 0.1..=1.5, 0.1),
        axis!(change_cost, 0.5..=6.0, 0.5),
        axis!(seventh_handicap, 0.0..=0.2, 0.02, off = 0.0),
        axis!(rare_handicap, 0.0..=0.3, 0.02, off = 0.0),
        axis!(third_harmonic, 0.0..=0.6, 0.1, off = 0.0),
        axis!(fifth_harmonic, 0.0..=0.3, 0.05, off = 0.0),
        axis!(root_in_bass, 0.0..=0.3, 0.025, off = 0.0),
        axis!(foreign_bass_share, 0.0..=1.5, 0.25, off = 0.0),
        axis!(least_cosine, 0.5..=0.8, 0.05, off = 0.0),
        axis!(margin, 0.0..=0.1, 0.01, off = 0.0),
        axis!(settled_evidence, 0.0..=1.5, 0.25, off = 0.0),
        axis!(smoothing_share, 0.2..=1.0, 0.1, off = 1.0),
    ]
}

struct Clip {
    samples: Vec<f32>,
    excerpt: Excerpt,
}

/// A frame's time in seconds, and its chroma.
type TimedChroma = (f32, Chroma);

impl Clip {
    fn chroma(&self, params: ChromaParams) -> Vec<TimedChroma> {
        let mut frames = ChromaFrames::with(RATE_HZ, HOP_SAMPLES, params);
        let hops = (1..).zip(self.samples.chunks_exact(HOP_SAMPLES));
        hops.filter_map(|(n, hop)| Some(((n * HOP_SAMPLES) as f32 / RATE_HZ, frames.hear(hop)?)))
            .collect()
    }
}

/// Counts of frames.
#[derive(Clone, Copy, Default)]
struct Tally {
    judged: u32,
    /// With the root and the third of the written chord.
    right_triad: u32,
    /// With all its notes too, or as many of them as a name can have.
    right_kind: u32,
    /// Beyond as many as each clip has.
    extra_changes: u32,
    written_changes: u32,
}

impl Tally {
    /// `heard` has a time and a chord for each frame.
    fn add(&mut self, excerpt: &Excerpt, heard: impl Iterator<Item = (f32, Option<ChordName>)>) {
        let written_changes = excerpt.chords.chunk_by(|a, b| a.1 == b.1).count() as u32;
        let mut changes = 0;
        let mut written = excerpt.chords.iter().peekable();
        let mut last = None;
        for (time_s, chord) in heard {
            changes += u32::from(chord != last);
            last = chord;
            while written.next_if(|(span_s, _)| span_s.end <= time_s).is_some() {}
            if let Some((span_s, tones)) = written.peek()
                && span_s.contains(&time_s)
                && tones.len() >= 3
            {
                self.judge(tones, chord);
            }
        }
        self.written_changes += written_changes;
        self.extra_changes += changes.saturating_sub(written_changes);
    }

    fn judge(&mut self, tones: &[i32], chord: Option<ChordName>) {
        self.judged += 1;
        let Some(chord) = chord else { return };
        let notes = chord.notes();
        let shared = tones.iter().filter(|&&tone| notes.contains(tone)).count();
        if chord.root as i32 == tones[0] && tones[..3].iter().all(|&tone| notes.contains(tone)) {
            self.right_triad += 1;
            self.right_kind += u32::from(shared == notes.len() && shared >= tones.len().min(4));
        }
    }

    fn total(tallies: impl Iterator<Item = Self> + Clone) -> Self {
        let sum = |part: fn(Self) -> u32| tallies.clone().map(part).sum();
        Self {
            judged: sum(|tally| tally.judged),
            right_triad: sum(|tally| tally.right_triad),
            right_kind: sum(|tally| tally.right_kind),
            extra_changes: sum(|tally| tally.extra_changes),
            written_changes: sum(|tally| tally.written_changes),
        }
    }

    fn percent(&self, frames: f32) -> f32 {
        100.0 * frames / self.judged as f32
    }

    /// In percent of the time.
    fn loss(&self) -> f32 {
        let wrong_triad = (self.judged - self.right_triad) as f32;
        let wrong_kind = (self.right_triad - self.right_kind) as f32;
        self.percent(
            wrong_triad
                + WRONG_KIND_COST * wrong_kind
                + CHANGE_COST_S / FRAME_S * self.extra_changes as f32,
        )
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:.1} % on the triad, {:.1} % on the kind, {:.2} changes for each",
            self.percent(self.right_triad as f32),
            self.percent(self.right_kind as f32),
            1.0 + self.extra_changes as f32 / self.written_changes as f32
        )
    }
}

#[derive(Clone, Copy, Default)]
struct Figures {
    real_time: Tally,
    hindsight: Tally,
}

impl Figures {
    fn of(clips: &[Clip], chroma: &[Vec<TimedChroma>], params: &ChordParams) -> Self {
        let templates = Templates::with(*params);
        let mut figures = Self::default();
        for (clip, frames) in clips.iter().zip(chroma) {
            let fits: Vec<(f32, Fits)> =
                frames.iter().map(|(time_s, chroma)| (*time_s, templates.fit(chroma))).collect();
            let mut chooser = ChordChooser::with(*params);
            figures.real_time.add(
                &clip.excerpt,
                fits.iter().map(|(time_s, fits)| (*time_s, chooser.hear(fits))),
            );
            figures.hindsight.add(&clip.excerpt, with_hindsight(&fits, params).into_iter());
        }
        figures
    }

    fn total(folds: &[Self]) -> Self {
        Self {
            real_time: Tally::total(folds.iter().map(|fold| fold.real_time)),
            hindsight: Tally::total(folds.iter().map(|fold| fold.hindsight)),
        }
    }

    fn loss(folds: &[Self]) -> f32 {
        let all = Self::total(folds);
        all.real_time.loss() + all.hindsight.loss()
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "loss {:.2}; in real time {}; with hindsight {}",
            Self::loss(&[*self]),
            self.real_time,
            self.hindsight
        )
    }
}

fn with_hindsight(fits: &[(f32, Fits)], params: &ChordParams) -> Vec<(f32, Option<ChordName>)> {
    let mut path = ChordPath::with(params);
    for (time_s, fits) in fits {
        path.push(f64::from(*time_s), fits);
    }
    let changes = path.clear_frames();
    let mut changes = changes.iter().peekable();
    let mut chord = None;
    let at = |&(time_s, _): &(f32, Fits)| {
        while let Some((_, next)) = changes.next_if(|(start_s, _)| *start_s <= f64::from(time_s)) {
            chord = Some(*next);
        }
        (time_s, chord)
    };
    fits.iter().map(at).collect()
}

/// No two folds share a song or a room.
fn make_folds(folder: &Path) -> Result<[Vec<Clip>; FOLDS]> {
    let songs = read_songs(&folder.join("parts"))?;
    let material = Material::read(folder)?;
    let mut dice = Dice(Random::new(SEED));
    Ok(std::array::from_fn(|fold| {
        let material = material.fold(fold, FOLDS);
        let clip = |song| {
            let excerpt = Excerpt::draw(&mut dice, song, CLIP_S);
            let mut samples = excerpt.play(&mut dice);
            // No room, a near microphone, or a far one.
            for _ in 0..*dice.pick(&[0, 1, 3]) {
                let level = rms(&samples);
                material.add_room(&mut dice, &mut samples, RATE_HZ, level);
            }
            Clip { samples, excerpt }
        };
        songs.iter().skip(fold).step_by(FOLDS).take(CLIPS).map(clip).collect()
    }))
}

pub fn fit(folder: &Path) -> Result<()> {
    let folds = make_folds(folder)?;
    let chroma_of = |params: ChromaParams| {
        folds
            .each_ref()
            .map(|clips| clips.iter().map(|clip| clip.chroma(params)).collect::<Vec<_>>())
    };
    let figures_of = |chroma: &[Vec<Vec<TimedChroma>>; FOLDS], params: &ChordParams| {
        std::array::from_fn(|fold| Figures::of(&folds[fold], &chroma[fold], params))
    };

    // Making chroma is slow, so each of its constants is chosen once, in turn.
    let mut params = START;
    for axis in chroma_axes() {
        params = choose(&[axis], &|params| figures_of(&chroma_of(params.chroma), params), params);
    }
    let chroma = chroma_of(params.chroma);
    params = choose(&chord_axes(), &|params| figures_of(&chroma, params), params);
    write_params("chords", &params)
}

/// Also prints how the choice does on folds that it has not seen, and what each rule is worth.
fn choose(
    axes: &[Axis<ChordParams>],
    measure: &dyn Fn(&ChordParams) -> [Figures; FOLDS],
    start: ChordParams,
) -> ChordParams {
    let mut search = Search::new(axes, measure, Figures::loss, LEAST_GAIN);
    let chosen = search.choose(start);
    println!("{}", axes.iter().map(|axis| axis.name).collect::<Vec<_>>().join(", "));
    println!("  at the start: {}", Figures::total(&search.figures(&start)));
    println!("  held out: {}", Figures::total(&search.cross_validate(start)));
    println!("  chosen: {}", Figures::total(&search.figures(&chosen)));
    search.print_ablation(chosen);
    chosen
}
