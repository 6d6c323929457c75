//! Chooses the chord listener's constants for power chords and drums, on real songs' chords as synthetic players play them.

mod drums;
mod players;
mod song;
mod tally;
mod timbre;

use std::fmt;
use std::path::Path;

use anyhow::Result;
use descant::internals::Random;
use descant::internals::chords::*;

use self::players::{Excerpt, Style};
use self::song::read_songs;
use self::tally::Tally;
use self::timbre::RATE_HZ;
use crate::grid_search::{Axis, FOLDS, Search, axis, write_params};
use crate::tracker::dice::Dice;
use crate::tracker::scene::Rooms;
use crate::tracker::signal::rms;

const SEED: u64 = 3;
/// In each fold.
const CLIPS: usize = 100;
const CLIP_S: f32 = 8.0;
/// The clips take these in turn.
const STYLES: [Style; 10] = {
    use Style::*;
    [
        AsWritten,
        AsWritten,
        AsWritten,
        AsWritten,
        AsWritten,
        AsWritten,
        AsWritten,
        Coloured,
        PowerChords,
        DrumsAlone,
    ]
};
/// About a hop of Studio.
const HOP_SAMPLES: usize = 42;
/// A smaller fall of the loss is taken for chance.
const LEAST_GAIN: f32 = 0.2;

/// Where the search sets out.
const START: ChordParams = ChordParams {
    gate: GateParams {
        chance_partials: 1.5,
        chance_share: 0.3,
        most_chance_partials: 4.0,
        evidence: 8.0,
    },
    power: PowerParams {
        fifth_harmonic: 0.2,
        pedestal_share: 0.5,
        handicap: 0.04,
        third_cost: 0.3,
        habit_share: 1.5,
        habit_s: 2.0,
    },
};

fn axes() -> Vec<Axis<ChordParams>> {
    vec![
        axis!(power.handicap, -0.1..=0.2, 0.02, off = 1.0),
        axis!(power.third_cost, 0.0..=1.5, 0.1, off = 0.0),
        axis!(power.habit_share, 0.0..=2.0, 0.25, off = 0.0),
        axis!(power.habit_s, 0.5..=4.0, 0.5),
        axis!(power.fifth_harmonic, 0.0..=0.6, 0.1, off = 0.0),
        axis!(power.pedestal_share, 0.0..=1.5, 0.25, off = 0.0),
        // A triad of pure tones has three partials, and must be heard.
        axis!(gate.chance_partials, 0.5..=1.5, 0.25, off = -100.0),
        axis!(gate.chance_share, 0.0..=0.35, 0.05, off = 0.0),
        axis!(gate.most_chance_partials, 2.0..=6.0, 0.5, off = 100.0),
        axis!(gate.evidence, 2.0..=20.0, 2.0),
    ]
}

struct Clip {
    excerpt: Excerpt,
    /// With their times in seconds. No constant that is searched has a say in them.
    spectra: Vec<(f32, NoteSpectrum)>,
}

impl Clip {
    fn play(dice: &mut Dice, excerpt: Excerpt, rooms: &Rooms) -> Self {
        let mut samples = excerpt.play(dice);
        // A direct line, a near microphone, or a far one.
        for _ in 0..*dice.pick(&[0, 0, 1, 1, 3]) {
            let level = rms(&samples);
            rooms.add(dice, &mut samples, RATE_HZ, level);
        }
        let mut frames = NoteFrames::new(RATE_HZ, HOP_SAMPLES);
        let hops = (1..).zip(samples.chunks_exact(HOP_SAMPLES));
        let spectra = hops
            .filter_map(|(n, hop)| Some(((n * HOP_SAMPLES) as f32 / RATE_HZ, frames.hear(hop)?)));
        Self { spectra: spectra.collect(), excerpt }
    }
}

#[derive(Clone, Copy, Default)]
struct Figures {
    real_time: Tally,
    hindsight: Tally,
}

impl Figures {
    fn of(clips: &[Clip], params: &ChordParams) -> Self {
        let mut figures = Self::default();
        for clip in clips {
            let mut folder = ChromaFolder::with(*params);
            let mut templates = Templates::with(params.power);
            let mut chooser = ChordChooser::default();
            let mut path = ChordPath::default();
            let mut heard = Vec::with_capacity(clip.spectra.len());
            for (time_s, spectrum) in &clip.spectra {
                let fits = templates.fit(&folder.fold(spectrum));
                heard.push((*time_s, chooser.hear(&fits)));
                path.push(f64::from(*time_s), &fits);
            }
            figures.real_time.add(&clip.excerpt.chords, &heard);
            name_with_hindsight(&path, &mut heard);
            figures.hindsight.add(&clip.excerpt.chords, &heard);
        }
        figures
    }

    fn total(folds: &[Self]) -> Self {
        let mut total = Self::default();
        for fold in folds {
            total.real_time.merge(&fold.real_time);
            total.hindsight.merge(&fold.hindsight);
        }
        total
    }

    fn loss(folds: &[Self]) -> f32 {
        let all = Self::total(folds);
        all.real_time.loss() + all.hindsight.loss()
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "a loss of {:.2}", Self::loss(&[*self]))?;
        write!(f, "  in real time: {}\n  with hindsight: {}", self.real_time, self.hindsight)
    }
}

/// Gives each frame the chord of the last clear one.
fn name_with_hindsight(path: &ChordPath, frames: &mut [(f32, Option<ChordName>)]) {
    let mut clear = path.clear_frames().into_iter().peekable();
    let mut last = None;
    for (time_s, chord) in frames {
        while let Some((_, next)) = clear.next_if(|(start_s, _)| *start_s <= f64::from(*time_s)) {
            last = Some(next);
        }
        *chord = last;
    }
}

/// No two folds share a song or a room.
fn make_folds(folder: &Path) -> Result<[Vec<Clip>; FOLDS]> {
    let songs = read_songs(&folder.join("parts"))?;
    let rooms = Rooms::read(folder)?;
    let mut dice = Dice(Random::new(SEED));
    Ok(std::array::from_fn(|fold| {
        let rooms = rooms.fold(fold);
        let clip = |(song, &style)| {
            let excerpt = Excerpt::draw(&mut dice, song, style, CLIP_S);
            Clip::play(&mut dice, excerpt, &rooms)
        };
        let songs = songs.iter().skip(fold).step_by(FOLDS).cycle().take(CLIPS);
        songs.zip(STYLES.iter().cycle()).map(clip).collect()
    }))
}

pub fn fit(folder: &Path) -> Result<()> {
    let folds = make_folds(folder)?;
    let measure = |params: &ChordParams| folds.each_ref().map(|clips| Figures::of(clips, params));
    let axes = axes();
    let mut search = Search::new(&axes, &measure, Figures::loss, LEAST_GAIN).across_folds();
    let chosen = search.choose(START);
    let without = ChordParams {
        gate: GateParams { chance_partials: -100.0, ..START.gate },
        power: PowerParams { handicap: 1.0, ..START.power },
    };
    println!("Without these rules: {}", Figures::total(&search.figures(&without)));
    println!("Chosen: {}", Figures::total(&search.figures(&chosen)));
    search.print_ablation(chosen);
    write_params("chords", &chosen)?;
    println!("Held out: {}", Figures::total(&search.cross_validate(START)));
    Ok(())
}
