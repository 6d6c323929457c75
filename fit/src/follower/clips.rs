//! What the follower is scored on: a contour as one mode hears it, with the centre model's estimates made once.

use std::ops::Range;

use descant::Mode;
use descant::internals::Random;
use descant::internals::notes::centre_model::{CentreModel, Estimate};
use descant::internals::notes::contour::{ContourFrame, FUTURE, Features, PAST, WINDOW};
use descant::internals::tracking::lerp;

use crate::centre::takes::{Take, body, median, spread};
use crate::phrases::{self, MAJOR, Style};

/// Live's tracker reads a moving pitch about this late.
const LIVE_LAG_FRAMES: f32 = 0.6;
/// A shorter note has no pitch to judge.
const SHORTEST_NOTE_FRAMES: usize = 12;
/// A note that moves further is a slide, or is misread.
const WIDEST_SPREAD_SEMITONES: f32 = 3.0;
const MADE_UP_STYLES: [Style; 5] =
    [Style::Vibrato, Style::Vibrato, Style::Plain, Style::Run, Style::Scoops];
const MADE_UP_TAKES: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hearing {
    Studio,
    Live,
    Mix,
}

pub struct Note {
    pub frames: Range<usize>,
    pub body: Range<usize>,
    /// Known only in a made-up take.
    pub meant: Option<f32>,
}

pub struct Clip {
    pub hearing: Hearing,
    pub recording: usize,
    /// The pitch that was sung, which the shifts are added to.
    pub sung: Vec<Option<f32>>,
    /// The tracker's pitch, and what the centre model made of it.
    pub heard: Vec<Option<(f32, Estimate)>>,
    pub notes: Vec<Note>,
    /// The tonic of its major key.
    pub tonic: f32,
}

/// A recording is heard in Studio and in Live. To keep the search quick, a published contour is heard in one of the two,
/// and one take in four in Mix too.
pub fn all(takes: &[Take]) -> Vec<Clip> {
    let mut clips = Vec::new();
    for take in takes.iter().filter(|take| take.tracked_in != Some(Mode::Live)) {
        let is_live = |other: &&Take| {
            other.recording == take.recording && other.tracked_in == Some(Mode::Live)
        };
        let live =
            takes.iter().find(is_live).map(|live| Clip::new(take, &live.frames, Hearing::Live));
        if live.is_some() || take.recording % 2 == 0 {
            clips.push(Clip::new(take, &take.frames, Hearing::Studio));
        } else {
            clips.push(Clip::new(take, &lagged(take), Hearing::Live));
        }
        clips.extend(live);
        if take.recording % 4 == 0 {
            clips.push(Clip::new(take, &take.frames, Hearing::Mix));
        }
    }
    let mut random = Random::new(1);
    for n in 0..3 * MADE_UP_TAKES {
        let style = MADE_UP_STYLES[n % MADE_UP_STYLES.len()];
        let take = Take { recording: n / 3, ..phrases::sing(style, &mut random) };
        clips.push(Clip::made_up(&take, [Hearing::Studio, Hearing::Live, Hearing::Mix][n % 3]));
    }
    clips
}

impl Clip {
    pub fn made_up(take: &Take, hearing: Hearing) -> Self {
        let heard = if hearing == Hearing::Live { lagged(take) } else { take.frames.clone() };
        let notes = take.notes.iter().zip(&take.written).map(|(note, &written)| Note {
            frames: note.clone(),
            body: body(note),
            meant: Some(written),
        });
        Self { notes: notes.collect(), tonic: 0.0, ..Self::new(take, &heard, hearing) }
    }

    pub fn new(take: &Take, heard: &[Option<ContourFrame>], hearing: Hearing) -> Self {
        let sung: Vec<Option<f32>> =
            take.frames.iter().map(|frame| Some(frame.as_ref()?.pitch)).collect();
        let pitches = |note: &Range<usize>| -> Vec<f32> {
            sung[body(note)].iter().flatten().copied().collect()
        };
        let is_held = |note: &&Range<usize>| {
            note.len() >= SHORTEST_NOTE_FRAMES
                && 10 * pitches(note).len() > 9 * body(note).len()
                && spread(&pitches(note)) < WIDEST_SPREAD_SEMITONES
        };
        let held = take.notes.iter().filter(is_held);
        let centres: Vec<f32> = held.clone().map(|note| median(&pitches(note)).round()).collect();
        let notes =
            held.map(|note| Note { frames: note.clone(), body: body(note), meant: None }).collect();
        let mut heard = estimates(heard, hearing == Hearing::Mix);
        heard.resize(sung.len(), None);
        Self {
            hearing,
            recording: take.recording,
            sung,
            heard,
            notes,
            tonic: tonic(if take.written.is_empty() { &centres } else { &take.written }),
        }
    }
}

/// A contour as Live's tracker would read it: late, and missing each onset's first frame.
fn lagged(take: &Take) -> Vec<Option<ContourFrame>> {
    let late = take.frames.array_windows().map(|&[before, now]| {
        let (before, now) = before.zip(now)?;
        Some(ContourFrame { pitch: lerp(now.pitch, before.pitch, LIVE_LAG_FRAMES), ..now })
    });
    [None].into_iter().chain(late).collect()
}

fn estimates(frames: &[Option<ContourFrame>], looks_ahead: bool) -> Vec<Option<(f32, Estimate)>> {
    let mut model = CentreModel::default();
    let padded = [&[None; PAST][..], frames, &[None; FUTURE]].concat();
    let estimate = |window: &[Option<ContourFrame>; WINDOW]| {
        let now = window[PAST]?;
        let features = Features::new(now, window, looks_ahead);
        Some((now.pitch, model.estimate(now.pitch, &features, looks_ahead)))
    };
    padded.array_windows().map(estimate).collect()
}

/// Of the major key that holds most of `notes`.
fn tonic(notes: &[f32]) -> f32 {
    let held = |&tonic: &u8| {
        notes
            .iter()
            .filter(|&note| MAJOR.contains(&(note - f32::from(tonic)).rem_euclid(12.0)))
            .count()
    };
    (0..12).max_by_key(held).map_or(0.0, f32::from)
}
