//! Where each harmony voice goes, and how loud it is.

use super::allocation::Allocation;
use super::lead::Line;
use super::settings::{HARMONY_VOICES, Settings, VoiceSource};
use super::smooth::{Glide, Pace, Smooth, Wander};
use super::targets::Targets;
use crate::dsp::math::{approach, slew};
use crate::music::chord::{Chord, ChordReader, lead_voice};
use crate::music::interval::just;
use crate::music::keyboard::Keyboard;
use crate::music::scale::NoteSet;

/// Takes the corners off a voice's line, as the lead's default retune time does.
const EASE_HALF_LIFE_S: f32 = 0.008;
/// After a pause this long, a voice comes in with its attack again.
const BREATH_S: f32 = 0.1;
const PITCH_DRIFT_HZ: f32 = 1.3;
const TIME_DRIFT_HZ: f32 = 0.2;
/// Each voice's delay as a share of Time Drift. They differ, and wander by a fifth either way.
const DELAYS: [f32; HARMONY_VOICES] = [0.5, 0.8, 0.35, 0.65, 0.42, 0.57, 0.72, 0.28];

/// One harmony voice in one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    /// Semitones to add to the sung pitch. `None` while nothing is sung.
    pub change: Option<f32>,
    /// The share of the singer's vibrato that it keeps.
    pub kept: f32,
    pub gain: f32,
    pub delay_s: f32,
}

/// What a voice is asked to sing.
#[derive(Clone, Copy)]
struct Goal {
    source: VoiceSource,
    /// Reached by a glide.
    note: f32,
    /// Added at once.
    offset: f32,
}

struct Singer {
    goal: Option<Goal>,
    chord_tone: Option<f32>,
    glide: Glide,
    ease: Smooth,
    kept: Smooth,
    /// `None` until the first hop, in which a voice that is on starts at full level.
    presence: Option<f32>,
    velocity: f32,
    loudness: Smooth,
    pitch_drift: Wander,
    time_drift: Wander,
}

pub struct Harmony {
    singers: [Singer; HARMONY_VOICES],
    allocation: Allocation,
    chords: ChordReader,
    rested_s: f32,
    /// How far the attack has come since the singer began.
    swell: f32,
}

impl Default for Harmony {
    fn default() -> Self {
        let singers = std::array::from_fn(|n| Singer {
            goal: None,
            chord_tone: None,
            glide: Glide::default(),
            ease: Smooth::default(),
            kept: Smooth::default(),
            presence: None,
            velocity: 1.0,
            loudness: Smooth::default(),
            pitch_drift: Wander::new(n as u64),
            time_drift: Wander::new((HARMONY_VOICES + n) as u64),
        });
        Self {
            singers,
            allocation: Allocation::default(),
            chords: ChordReader::default(),
            rested_s: 0.0,
            swell: 0.0,
        }
    }
}

/// What the voices go by in one hop.
pub struct Cue<'a> {
    pub line: Option<Line>,
    pub transpose: f32,
    pub targets: &'a Targets<'a>,
    pub keyboard: &'a Keyboard,
    pub settings: &'a Settings,
    pub pace: Pace,
}

impl Harmony {
    pub fn follow(&mut self, cue: &Cue) -> [Part; HARMONY_VOICES] {
        let Cue { settings, keyboard, pace, .. } = *cue;
        let sources: [_; HARMONY_VOICES] = std::array::from_fn(|n| settings.source_of(n));
        let playable = keyboard
            .held(settings.channel())
            .filter(|held| cue.targets.key_pitch(held.key).is_some());
        let seats = self.allocation.assign(
            playable,
            sources.map(|source| source == Some(VoiceSource::Midi)),
            pace.hop_s,
        );
        let chord = self.chord(cue);
        self.rested_s = if cue.line.is_some() { 0.0 } else { self.rested_s + pace.hop_s };
        self.swell = match cue.line {
            Some(_) => slew(self.swell, 1.0, pace.per(settings.attack_ms)),
            None if self.rested_s > BREATH_S => 0.0,
            None => self.swell,
        };

        let mut taken = [None; HARMONY_VOICES];
        std::array::from_fn(|n| {
            let singer = &mut self.singers[n];
            let goal = match (sources[n], seats[n], cue.line) {
                (Some(VoiceSource::Midi), Some(held), _) => {
                    cue.targets.key_pitch(held.key).map(|note| Goal {
                        source: VoiceSource::Midi,
                        note,
                        offset: keyboard.bend(held),
                    })
                }
                (Some(VoiceSource::Semitones), _, Some(line)) => Some(Goal {
                    source: VoiceSource::Semitones,
                    note: settings.voices[n].semitones,
                    offset: line.centre() + cue.transpose,
                }),
                (Some(source @ (VoiceSource::Interval | VoiceSource::Chord)), _, Some(line)) => {
                    let wanted = cue.targets.step(line.note, settings.voices[n].interval);
                    singer.chord_tone = (source == VoiceSource::Chord)
                        .then(|| lead_voice(chord, line.note, wanted, singer.chord_tone, &taken))
                        .flatten();
                    taken[n] = singer.chord_tone;
                    Some(Goal {
                        source,
                        note: singer.chord_tone.map_or(wanted, |tone| cue.targets.tune(tone)),
                        offset: cue.transpose,
                    })
                }
                _ => None,
            };
            let wanted =
                sources[n].is_some_and(|source| source != VoiceSource::Midi || seats[n].is_some());
            if wanted {
                singer.velocity = seats[n].map_or(1.0, |held| held.velocity);
            }
            if goal.zip(singer.goal).is_some_and(|(new, old)| new.source != old.source) {
                (singer.glide, singer.ease) = Default::default();
            }
            singer.goal = goal.or(singer.goal);
            singer.sing(n, wanted, self.swell, cue)
        })
    }

    /// Held keys come first, then the Chord setting, then the last chord that was played.
    fn chord(&mut self, cue: &Cue) -> NoteSet {
        let held = cue.keyboard.held_notes(cue.settings.channel());
        let played = self.chords.read(held, cue.pace.hop_s);
        let set = cue.settings.chord != Chord::None && (held.is_empty() || played.is_empty());
        if set { cue.settings.chord.notes(cue.settings.chord_root) } else { played }
    }
}

impl Singer {
    fn sing(&mut self, n: usize, wanted: bool, swell: f32, cue: &Cue) -> Part {
        let Cue { settings, pace, .. } = *cue;
        let time_ms = if wanted { settings.attack_ms } else { settings.release_ms };
        let start = f32::from(wanted && settings.source_of(n) != Some(VoiceSource::Midi));
        let presence = *self.presence.insert(slew(
            self.presence.unwrap_or(start),
            wanted.into(),
            pace.per(time_ms),
        ));
        if presence == 0.0 {
            (self.goal, self.chord_tone, self.loudness) = Default::default();
        }
        let delay_s = settings.time_drift_ms / 1000.0
            * (DELAYS[n] + 0.2 * self.time_drift.next(TIME_DRIFT_HZ * pace.hop_s));
        let Some((line, goal)) = cue.line.zip(self.goal) else {
            (self.glide, self.ease, self.kept) = Default::default();
            return Part { change: None, kept: 1.0, gain: self.gain(presence, pace), delay_s };
        };

        let voice = &settings.voices[n];
        let mut centre =
            self.glide.follow(goal.note, settings.glide_ms / 1000.0, pace.hop_s) + goal.offset;
        if settings.just_intonation {
            // The lead need not be on its note, and a pure interval is against where it is.
            let miss = (line.centre() - line.note).clamp(-0.5, 0.5);
            let (interval, miss) = match goal.source {
                VoiceSource::Semitones => (goal.note, 0.0),
                VoiceSource::Midi => (goal.note - line.note - cue.transpose, miss),
                _ => (goal.note - line.note, miss),
            };
            centre += just(interval) - interval + miss;
        }
        centre += line.sung.scoop * voice.scoop_percent / 100.0;
        centre +=
            settings.pitch_drift_cents / 100.0 * self.pitch_drift.next(PITCH_DRIFT_HZ * pace.hop_s);
        let mut share = self.kept.follow(voice.vibrato_percent / 100.0, pace);
        let eased = if goal.source == VoiceSource::Midi {
            // It holds its key whatever the singer does.
            share *= 1.0 - line.sung.sliding;
            self.ease.close(centre, approach(pace.hop_s, EASE_HALF_LIFE_S)) - line.sung.centre
        } else {
            self.ease.close(
                centre - line.sung.centre,
                approach(pace.hop_s, line.sung.patience_s(EASE_HALF_LIFE_S)),
            )
        };
        let change = eased + line.vibrato_change(share);
        Part {
            change: Some(change),
            kept: line.kept * share,
            gain: self.gain(presence.min(swell), pace),
            delay_s,
        }
    }

    /// Squared, so that a straight attack or release sounds even.
    fn gain(&mut self, presence: f32, pace: Pace) -> f32 {
        if presence > 0.0 {
            presence * presence * self.loudness.follow(self.velocity, pace)
        } else {
            0.0
        }
    }
}
