//! A take's muted voices in playback, on readings with no audio.

use super::decider::Decider;
use crate::music::pitch_to_hz;
use crate::records::{Accompaniment, Analysis, Pitch};
use crate::settings::Settings;
use crate::take::plan::PlannedTake;
use crate::take::testing::take_of;

const HOP_S: f32 = 0.01;

/// The first voice's gain in each frame, over a take whose two notes, a C of 80 frames, mute it.
fn gains(frames: i32, sung: impl Fn(i32) -> Option<f32>) -> Vec<f32> {
    let mut take = take_of(&[60.0, 60.0]);
    (0..2).for_each(|n| take.edit(n).voices[0].is_muted = true);
    let mut decider = Decider::default();
    decider.planned = Some(PlannedTake { take: take.into(), ..PlannedTake::default() });
    let mut settings = Settings::default();
    settings.voices[0].on = true;
    let hop = |frame: i32| {
        let pitch = Pitch { hz: sung(frame).map(pitch_to_hz), level_db: -20.0, ..Pitch::default() };
        let time_s = Some(f64::from(frame) * f64::from(HOP_S));
        let analysis = Analysis { pitch, time_s, band: Accompaniment::default() };
        decider.decide(analysis, &[], &settings, HOP_S).harmony[0].gain
    };
    (0..frames).map(hop).collect()
}

#[test]
fn a_muted_voice_stays_silent_through_a_misread_octave_and_a_stray_sound() {
    let gains = gains(300, |frame| match frame {
        0..3 => Some(72.0),
        3..80 => Some(60.0),
        200..204 => Some(65.0),
        _ => None,
    });
    assert!(gains.iter().all(|&gain| gain == 0.0));
}

#[test]
fn singing_that_was_not_captured_has_its_backing_after_a_muted_verse() {
    let gains = gains(600, |frame| match frame {
        0..80 => Some(60.0),
        300..400 | 500..600 => Some(67.0),
        _ => None,
    });
    assert!(gains[..300].iter().all(|&gain| gain == 0.0));
    assert!(gains[350..].iter().all(|&gain| gain > 0.5));
}
