//! Note Choice in the stream, on readings with no audio.

use super::decider::Decider;
use crate::analysis::chroma::band_key::BandKey;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::{Key, Scale};
use crate::music::{hz_to_pitch, pitch_to_hz};
use crate::records::{Accompaniment, Analysis, Decision, Pitch};
use crate::settings::{NoteChoice, Settings};

const HOP_S: f32 = 0.01;
const SUNG_HOPS: usize = 45;
const SILENT_HOPS: usize = 5;
/// Four notes to each of [`CHORDS`], in G major.
const TUNE: [f32; 16] =
    [55., 59., 62., 59., 57., 54., 57., 62., 59., 55., 52., 55., 52., 55., 60., 57.];
const CHORDS: [(Key, Chord); 4] = [
    (Key::G, Chord::Major),
    (Key::D, Chord::Major),
    (Key::E, Chord::Minor),
    (Key::C, Chord::Major),
];

/// The band's chord under note `n`.
fn chord_under(n: usize) -> ChordName {
    let (root, kind) = CHORDS[n / 4 % 4];
    ChordName { root, kind }
}

fn in_g_major() -> Settings {
    Settings { key: Key::G, scale: Scale::Major, ..Settings::default() }
}

/// The last decision in each note. `band` gives the chord under each note as it is named, and how sharp that is.
fn decide(
    sung: &[f32],
    settings: &Settings,
    band: impl Fn(usize) -> Option<(ChordName, f32)>,
) -> Vec<Decision> {
    let mut decider = Decider::default();
    let mut band_key = BandKey::default();
    let sing = |(n, &pitch): (usize, &f32)| {
        let mut hop = |hz: Option<f32>| {
            let band = band(n).map(|(chord, offset)| Accompaniment {
                is_sounding: true,
                chord: Some(chord),
                key: Some(band_key.hear(chord, HOP_S)),
                offset_semitones: Some(offset),
            });
            let pitch = Pitch { hz, level_db: -20.0, ..Pitch::default() };
            let analysis = Analysis { pitch, time_s: None, band: band.unwrap_or_default() };
            decider.decide(analysis, &[], settings, HOP_S)
        };
        let decisions: Vec<_> = (0..SUNG_HOPS + SILENT_HOPS)
            .map(|at| hop((at < SUNG_HOPS).then(|| pitch_to_hz(pitch))))
            .collect();
        decisions[SUNG_HOPS - 1]
    };
    sung.iter().enumerate().map(sing).collect()
}

/// The places of the notes that come out over half a semitone from `wanted`.
fn astray(decisions: &[Decision], wanted: &[f32]) -> Vec<usize> {
    let tuned =
        |decision: &Decision| hz_to_pitch(decision.sung_hz.unwrap() * decision.lead.unwrap().ratio);
    (0..wanted.len()).filter(|&n| (tuned(&decisions[n]) - wanted[n]).abs() > 0.5).collect()
}

#[test]
fn a_sinking_singer_keeps_the_tune_and_is_shown_to_be_flat() {
    let tune = TUNE.repeat(5);
    let sung: Vec<f32> = (0u8..).zip(&tune).map(|(n, note)| note - 0.01 * f32::from(n)).collect();
    let auto_key = Settings { auto_key: true, ..Settings::default() };
    for settings in [Settings::default(), in_g_major(), auto_key] {
        let decisions = decide(&sung, &settings, |_| None);
        assert_eq!(astray(&decisions, &tune), [0; 0]);
        assert!((decisions[79].singer_offset_semitones.unwrap() + 0.78).abs() < 0.1);
    }
    let nearest = Settings { note_choice: NoteChoice::Nearest, ..Settings::default() };
    assert!(astray(&decide(&sung, &nearest, |_| None), &tune).len() > 20);
}

#[test]
fn the_leading_note_stays_over_the_dominant() {
    let settings =
        Settings { key: Key::A, scale: Scale::Minor, hear_chords: true, ..Settings::default() };
    let sung = [69.0, 72.0, 71.0, 69.0, 68.0, 71.0, 68.0, 64.0];
    let chords = [(Key::A, Chord::Minor), (Key::E, Chord::Major)];
    let band = |n: usize| Some((ChordName { root: chords[n / 4].0, kind: chords[n / 4].1 }, 0.0));
    assert_eq!(astray(&decide(&sung, &settings, band), &sung), [0; 0]);
    assert_eq!(astray(&decide(&sung, &settings, |_| None), &sung), [4, 6]);
}

#[test]
fn auto_key_takes_up_the_bands_new_key_within_a_few_chords() {
    let settings = Settings { auto_key: true, ..Settings::default() };
    for step in [1, 2, 3, -1] {
        let moved = |n: usize| if n < 96 { 0 } else { step };
        let sung: Vec<f32> = (0..144).map(|n| TUNE[n % 16] + moved(n) as f32).collect();
        let band = |n| Some((chord_under(n).transposed(moved(n)), 0.0));
        let astray = astray(&decide(&sung, &settings, band), &sung);
        assert!(astray.iter().all(|n| (96..108).contains(n)), "up {step}: {astray:?}");
    }
}

#[test]
fn the_scale_says_that_a_band_or_a_singer_is_past_a_quarter_tone() {
    let settings = Settings { auto_reference: true, hear_chords: true, ..in_g_major() };
    let sung = TUNE.map(|note| note - 0.65).repeat(4);
    let with_band = decide(&sung, &settings, |n| Some((chord_under(n).transposed(-1), 0.35)));
    let astray_with_band = astray(&with_band, &sung);
    assert!(astray_with_band.iter().all(|&n| n < 3), "{astray_with_band:?}");
    // Alone, the singer is pulled up to the Reference control at first.
    let astray_alone = astray(&decide(&sung, &settings, |_| None), &sung);
    assert!(astray_alone.iter().all(|&n| n < 32), "{astray_alone:?}");
}
