//! Has some voices sing over one song, live or as a take.

use descant::internals::parts::costs::PartCosts;
use descant::internals::parts::live::LiveParts;
use descant::internals::parts::moment::Moment;
use descant::internals::parts::phrase::{self, TimedMoment};
use descant::internals::parts::{NoteRules, NoteSet, PartInput, PlainRule, SongPitch, Targets};
use descant::{HARMONY_VOICES, Interval, Key, Settings, VoiceSource};

use super::songs::Song;

/// In the stream a chord is named this long after it is struck.
const CHORD_LAG_S: f32 = 0.2;

/// Each voice's note in the middle of each of the lead's.
pub type Lines = Vec<[i32; HARMONY_VOICES]>;

pub struct Trial<'a> {
    pub song: &'a Song,
    /// As `--harmony` counts them, from the lowest up.
    pub intervals: &'a [i8],
    pub is_live: bool,
    /// What the rule without Voice Leading sings.
    pub plain: Lines,
    moments: Vec<TimedMoment>,
    /// The index of the moment in the middle of each note.
    middles: Vec<usize>,
    targets: Targets<'static>,
}

impl<'a> Trial<'a> {
    pub fn new(song: &'a Song, intervals: &'a [i8], source: VoiceSource, is_live: bool) -> Self {
        let rules =
            NoteRules { scale: song.scale, sung: song.scale, left_alone: NoteSet::default() };
        let targets = Targets::new(rules, None, Key::C);
        let settings = &settings(intervals, source);
        let lag_s = if is_live { CHORD_LAG_S } else { 0.0 };
        let mut trial = Self {
            song,
            intervals,
            is_live,
            plain: vec![],
            moments: vec![],
            middles: vec![],
            targets,
        };
        let mut plain_rule = PlainRule::default();
        let mut last_end_s = song.tune[0].start_s;
        for note in &song.tune {
            let changes = song.chords.iter().map(|chord| chord.start_s + lag_s);
            let inside =
                changes.filter(|&at_s| note.start_s + 0.01 < at_s && at_s < note.end_s - 0.01);
            let edges: Vec<f32> =
                [note.start_s].into_iter().chain(inside).chain([note.end_s]).collect();
            for &[start_s, end_s] in edges.array_windows() {
                let input = PartInput {
                    lead: SongPitch(note.pitch as f32),
                    chord: song.chord_at(start_s.midpoint(end_s) - lag_s).heard,
                    steers_intervals: true,
                    targets: &targets,
                    settings,
                    edits: &Default::default(),
                };
                let plain = plain_rule.choose(&input);
                if (start_s..end_s).contains(&note.middle_s()) {
                    trial.middles.push(trial.moments.len());
                    trial.plain.push(whole_notes(plain));
                }
                let rest_s = start_s - std::mem::replace(&mut last_end_s, end_s);
                trial.moments.push(TimedMoment {
                    moment: Moment::new(&input),
                    rest_s,
                    length_s: end_s - start_s,
                });
            }
        }
        trial
    }

    pub fn sing(&self, costs: &PartCosts) -> Lines {
        let sung: Lines = if self.is_live {
            let mut live = LiveParts::default();
            let follow = |timed: &TimedMoment| {
                live.rest(timed.rest_s);
                whole_notes(live.follow(&timed.moment, &self.targets, costs, timed.length_s))
            };
            self.moments.iter().map(follow).collect()
        } else {
            phrase::plan(&self.moments, costs).iter().map(|notes| notes.map(i32::from)).collect()
        };
        self.middles.iter().map(|&n| sung[n]).collect()
    }
}

fn settings(intervals: &[i8], source: VoiceSource) -> Settings {
    let mut settings = Settings::default();
    settings.hear_chords = true;
    let intervals = intervals.iter().filter_map(|&count| Interval::new(count));
    for (voice, interval) in settings.voices.iter_mut().zip(intervals) {
        (voice.on, voice.source, voice.interval) = (true, source, interval);
    }
    settings
}

fn whole_notes(parts: [Option<SongPitch>; HARMONY_VOICES]) -> [i32; HARMONY_VOICES] {
    parts.map(|pitch| pitch.map_or(0, |pitch| pitch.0.round() as i32))
}
