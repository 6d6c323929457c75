//! Follows a take as the audio plays, for as long as the audio is the one that was captured.

use std::sync::Arc;

use super::follower::Sung;
use super::lead::LeadPitch;
use crate::dsp::math::{approach, lerp};
use crate::dsp::smooth::Smooth;
use crate::settings::HARMONY_VOICES;
use crate::take::curve::SAME_READING;
use crate::take::plan::{Plan, Song};
use crate::take::{Take, VoiceEdit};

/// The misses, in semitones times seconds, that show the audio to be another. Matching for 0.3 s wins trust back.
const CONCLUSIVE: f32 = 0.01;
/// A reading this many semitones from the captured one is not of this note, whatever came before.
const ANOTHER_NOTE: f32 = 2.5;
/// Between the take and automatic tuning.
const FADE_HALF_LIFE_S: f32 = 0.008;

/// Whether the audio is the one that was captured.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Match {
    /// Nothing is sung, or nothing was captured here.
    #[default]
    Unknown,
    Same,
    Stale,
}

/// What the take adds to one hop.
#[derive(Clone, Copy, Default)]
pub struct Followed {
    pub line: Option<LeadPitch>,
    pub formant_semitones: f32,
    pub gain_db: f32,
    pub voices: [VoiceEdit; HARMONY_VOICES],
    pub audio: Match,
}

#[derive(Default)]
pub struct TakeFollower {
    pub take: Option<Arc<Take>>,
    /// From 0 to [`CONCLUSIVE`].
    doubt: f32,
    is_stale: bool,
    /// The take's share in the tuning, and its last plan, which fades out.
    share: Smooth,
    last: Option<Plan>,
}

impl TakeFollower {
    pub fn of(take: Option<Arc<Take>>) -> Self {
        Self { take, ..Self::default() }
    }

    /// `automatic` is the lead as it would be tuned with no take. `position` is `None` where the take has no say.
    pub fn follow(
        &mut self,
        position: Option<f64>,
        automatic: Option<LeadPitch>,
        song: &Song,
        hop_s: f32,
    ) -> Followed {
        let found = self
            .take
            .as_deref()
            .zip(position)
            .and_then(|(take, at)| Some((take, take.note_near(at)?, at)));
        let pitch = automatic.map(|line| line.sung.pitch);
        let (mut voices, mut audio, mut plan) = (Default::default(), Match::Unknown, None);
        if let Some((take, n, at)) = found {
            if let Some(miss) =
                take.notes[n].curve.miss(at, pitch.map(|pitch| pitch + song.reference))
            {
                self.doubt = (self.doubt + (miss - SAME_READING) * hop_s).clamp(0.0, CONCLUSIVE);
                self.is_stale = self.doubt == CONCLUSIVE || self.is_stale && self.doubt > 0.0;
            }
            audio = pitch.map_or(audio, |_| if self.is_stale { Match::Stale } else { Match::Same });
            if !self.is_stale {
                voices = take.notes[n].edit.voices;
                plan = Some(take.plan(n, at, song)).filter(|plan| {
                    pitch.is_some_and(|pitch| (pitch - plan.sung).abs() < ANOTHER_NOTE)
                });
            }
        }
        let Some(automatic) = automatic else {
            (self.share, self.last) = Default::default();
            return Followed { voices, ..Followed::default() };
        };
        let share = self.share.close(plan.is_some().into(), approach(hop_s, FADE_HALF_LIFE_S));
        // As it fades out, the last plan only shifts: its line would hold the voice on an old pitch.
        let fading = self.last.map(|last| Plan {
            line: automatic.sung.pitch,
            target: automatic.note,
            ..last
        });
        self.last = plan.or(fading).filter(|_| share > 0.0);
        let Some(plan) = self.last else {
            return Followed { line: Some(automatic), audio, ..Followed::default() };
        };
        Followed {
            line: Some(mixed(automatic, &plan, share)),
            formant_semitones: share * plan.formant_semitones,
            gain_db: share * plan.gain_db,
            voices,
            audio,
        }
    }
}

fn mixed(automatic: LeadPitch, plan: &Plan, share: f32) -> LeadPitch {
    let live = automatic.sung;
    let sung = Sung {
        centre: lerp(live.centre, plan.line, share),
        note: plan.target,
        pull: plan.target,
        held_s: plan.held_s,
        sliding: 1.0 - plan.body_share,
        ..live
    };
    LeadPitch {
        sung,
        note: plan.target,
        correction: lerp(automatic.correction, plan.correction, share),
        kept: lerp(automatic.kept, plan.kept, share),
        ..automatic
    }
}
