//! Plays a take's plan along with the audio, for as long as the audio is the one that was captured.

use crate::analysis::contour::frame::frame_at;
use crate::dsp::math::{approach, lerp};
use crate::dsp::smooth::Smooth;
use crate::music::pitch::SongPitch;
use crate::records::{LeadPitch, Match, Sung};
use crate::settings::HARMONY_VOICES;
use crate::take::context::TuningContext;

use crate::take::edit::VoiceEdit;
use crate::take::instant::Instant;
use crate::take::part_rule::Parts;

/// A reading this far from the captured one is not of this note, whatever came before.
const OFF_THE_NOTE_SEMITONES: f32 = 2.5;
/// Between the take and automatic tuning.
const FADE_HALF_LIFE_S: f32 = 0.008;
/// A longer step from one hop to the next is a jump of the host.
const LONGEST_STEP_FRAMES: f64 = 2.0;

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

#[derive(Default)]
pub struct Playback {
    /// The take's share in the tuning.
    share: Smooth,
    /// Kept to fade out.
    last: Option<Instant>,
    /// The last position, if singing that the take lacks has been heard since its last note.
    strayed_at: Option<f64>,
}

impl Playback {
    /// `live` is the lead as it would be tuned with no take. `position` is `None` where the take has no say.
    pub fn follow(
        &mut self,
        position: Option<f64>,
        is_stale: bool,
        live: Option<LeadPitch>,
        context: &TuningContext,
        hop_s: f32,
    ) -> Played {
        let take = context.song.take;
        let pitch = live.map(|lead| SongPitch(lead.sung.pitch));
        let mut played = Played::default();
        let mut instant = None;
        if let Some(at) = position
            && let Some(n) = take.note_near(at)
        {
            let note = &take.notes[n];
            if pitch.is_some() {
                played.audio = if is_stale { Match::Stale } else { Match::Same };
            }
            if !is_stale {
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
        let mut played = self.fade(instant, live, played, hop_s);
        let at = self.position_in_take(position, played.audio, is_stale);
        let muted = at.map(|at| take.muted_voices(frame_at(at))).unwrap_or_default();
        for (voice, is_muted) in played.voices.iter_mut().zip(muted) {
            voice.is_muted = is_muted;
        }
        played
    }

    /// `None` from singing that was not captured until the take's next note, so that it keeps its whole backing.
    fn position_in_take(
        &mut self,
        position: Option<f64>,
        audio: Match,
        is_stale: bool,
    ) -> Option<f64> {
        let has_strayed = |at: &f64| {
            let goes_on =
                self.strayed_at.is_some_and(|last| (at - last).abs() < LONGEST_STEP_FRAMES);
            is_stale || goes_on && audio != Match::Same
        };
        self.strayed_at = position.filter(has_strayed);
        position.filter(|_| self.strayed_at.is_none())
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
