//! Plays a take's plan along with the audio, for as long as the audio is the one that was captured.

use crate::analysis::contour::frame::frame_at;
use crate::dsp::math::{approach, lerp};
use crate::dsp::smooth::Smooth;
use crate::music::pitch::SongPitch;
use crate::records::{LeadPitch, Match, Sung};
use crate::settings::HARMONY_VOICES;
use crate::take::context::TuningContext;
use crate::take::curve::SAME_READING_SEMITONES;
use crate::take::edit::VoiceEdit;
use crate::take::instant::Instant;
use crate::take::part_rule::Parts;

/// Misses that add up to this show the audio to be another. Matching for 0.3 s wins trust back.
const CONCLUSIVE_SEMITONE_S: f32 = 0.01;
/// Matching builds up this much credit, so that a stray reading does not drop an edit.
const MOST_CREDIT_SEMITONE_S: f32 = 0.015;
/// After a pause this long, the next phrase starts free of doubt.
const PAUSE_S: f32 = 0.25;
/// A step in the take's position by more than this from one hop to the next is a jump, or a new offset.
const JUMP_FRAMES: f64 = 1.0;
/// For this long after one, the tracker may still hear what came before it.
const SETTLING_S: f32 = 0.04;
/// A reading this far from the captured one is not of this note, whatever came before.
const OFF_THE_NOTE_SEMITONES: f32 = 2.5;
/// Between the take and automatic tuning.
const FADE_HALF_LIFE_S: f32 = 0.008;

/// What the take adds to one hop.
#[derive(Clone, Copy, Default)]
pub struct Played {
    pub lead: Option<LeadPitch>,
    pub formant_semitones: f32,
    pub gain_db: f32,
    /// The plan's, if they hold.
    pub parts: Option<Parts>,
    pub voices: [VoiceEdit; HARMONY_VOICES],
    pub audio: Match,
}

/// Whether the audio is the one that was captured, by what has been heard since the last jump.
#[derive(Default)]
struct Trust {
    /// Below zero it is credit.
    doubt_semitone_s: f32,
    is_stale: bool,
    /// Whether the phrase before this one ended stale.
    was_stale: bool,
    age_s: f32,
    rested_s: f32,
}

impl Trust {
    fn pass(&mut self, is_sung: bool, hop_s: f32) {
        self.age_s += hop_s;
        if is_sung && self.rested_s > PAUSE_S {
            *self = Self { was_stale: self.is_stale, age_s: self.age_s, ..Self::default() };
        }
        self.rested_s = if is_sung { 0.0 } else { self.rested_s + hop_s };
    }

    fn weigh(&mut self, miss_semitones: f32, hop_s: f32) {
        if self.age_s > SETTLING_S {
            let doubt = self.doubt_semitone_s + (miss_semitones - SAME_READING_SEMITONES) * hop_s;
            self.doubt_semitone_s = doubt.clamp(-MOST_CREDIT_SEMITONE_S, CONCLUSIVE_SEMITONE_S);
            self.is_stale = doubt >= CONCLUSIVE_SEMITONE_S || self.is_stale && doubt > 0.0;
        }
    }

    /// After a stale phrase, a phrase that starts badly is not waited for.
    fn heed_locator(&mut self, is_failing: bool) {
        if is_failing && self.was_stale && self.doubt_semitone_s >= 0.0 {
            *self = Self {
                doubt_semitone_s: CONCLUSIVE_SEMITONE_S,
                is_stale: true,
                was_stale: false,
                ..*self
            };
        }
    }
}

#[derive(Default)]
pub struct Playback {
    trust: Trust,
    last_position: Option<f64>,
    /// The take's share in the tuning.
    share: Smooth,
    /// Kept to fade out.
    last: Option<Instant>,
}

impl Playback {
    /// `live` is the lead as it would be tuned with no take. `position` is `None` where the take has no say.
    pub fn follow(
        &mut self,
        position: Option<f64>,
        is_place_failing: bool,
        live: Option<LeadPitch>,
        context: &TuningContext,
        hop_s: f32,
    ) -> Played {
        let take = context.song.take;
        let pitch = live.map(|lead| SongPitch(lead.sung.pitch));
        let before = std::mem::replace(&mut self.last_position, position);
        if before
            .zip(position)
            .is_none_or(|(before, now)| !(0.0..JUMP_FRAMES).contains(&(now - before)))
        {
            self.trust = Trust::default();
        }
        self.trust.pass(live.is_some(), hop_s);
        self.trust.heed_locator(is_place_failing && live.is_some());
        let mut played = Played::default();
        let mut instant = None;
        if let Some(at) = position
            && let Some(n) = take.note_near(at)
        {
            let note = &take.notes[n];
            let heard = pitch.map(|pitch| context.reference.to_concert(pitch));
            if let Some(miss) = heard.and_then(|heard| note.curve.miss_semitones(at, heard)) {
                self.trust.weigh(miss, hop_s);
            }
            if pitch.is_some() {
                played.audio = if self.trust.is_stale { Match::Stale } else { Match::Same };
            }
            if !self.trust.is_stale {
                played.voices = note.edit.voices;
                let planned = context.instant(n, at);
                if pitch.is_some_and(|pitch| (pitch - planned.sung).abs() < OFF_THE_NOTE_SEMITONES)
                {
                    let frame = frame_at(at).clamp(note.span().start, note.span().end - 1);
                    played.parts = context.planned_parts(frame, planned.target);
                    instant = Some(planned);
                }
            }
        }
        self.fade(instant, live, played, hop_s)
    }

    /// Gives `played` its lead: the take's, the live one, or a mix on the way between them.
    fn fade(
        &mut self,
        instant: Option<Instant>,
        live: Option<LeadPitch>,
        played: Played,
        hop_s: f32,
    ) -> Played {
        let Some(live) = live else {
            self.share = Smooth::default();
            self.last = None;
            return played;
        };
        let share = self.share.close(instant.is_some().into(), approach(hop_s, FADE_HALF_LIFE_S));
        // As it fades out, the last instant only shifts: its trend would hold the voice on an old pitch.
        let fading = self.last.map(|last| Instant {
            trend: SongPitch(live.sung.pitch),
            target: SongPitch(live.note),
            ..last
        });
        self.last = instant.or(fading).filter(|_| share > 0.0);
        let Some(instant) = self.last else {
            return Played { lead: Some(live), audio: played.audio, ..Played::default() };
        };
        Played {
            lead: Some(mixed(live, &instant, share)),
            formant_semitones: share * instant.formant_semitones,
            gain_db: share * instant.gain_db,
            ..played
        }
    }
}

fn mixed(live: LeadPitch, instant: &Instant, share: f32) -> LeadPitch {
    let sung = Sung {
        centre: lerp(live.sung.centre, instant.trend.0, share),
        note: instant.target.0,
        pull: instant.target.0,
        held_s: instant.held_s,
        sliding: 1.0 - instant.body_share,
        ..live.sung
    };
    LeadPitch {
        sung,
        note: instant.target.0,
        correction: lerp(live.correction, instant.correction_semitones, share),
        kept: lerp(live.kept, instant.kept, share),
        ..live
    }
}
