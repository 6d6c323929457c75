//! `descant sing`.

use std::path::Path;

use super::midi::midi_file;
use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

/// A short, wavering vowel after a consonant.
fn folder_with_vowel() -> Folder {
    Folder::with_input(&[noise(0.1, 0.02), vowel(0.4, AH, |t| 57.3 + vibrato(0.3, t))].concat())
}

/// Plays two octaves on the recording at `vowel`. Each note must be within three cents.
fn assert_two_octaves_are_in_tune(folder: &Folder, vowel: &Path) {
    let keys = (45..=69).step_by(3);
    let events =
        keys.clone().map(|key| vec![50, 0x90, key, 100, 100, 0x80, key, 0]).collect::<Vec<_>>();
    folder.write("song.mid", midi_file(&[&events.concat()]));
    folder.run(&format!("sing \"{}\" song.mid out.wav", vowel.display()));
    let (spec, channels) = folder.read_wav("out.wav");
    for (n, key) in keys.enumerate() {
        let at = |time_s: f32| ((0.75 * n as f32 + time_s) * spec.sample_rate as f32) as usize;
        let pitch = pitch_at(spec.sample_rate as f32, &channels[0][at(0.4)..at(0.7)]);
        assert_near(pitch, key.into(), 0.03);
    }
}

#[test]
fn every_note_over_two_octaves_is_within_three_cents() {
    assert_two_octaves_are_in_tune(&folder_with_vowel(), Path::new("in.wav"));
}

#[test]
#[ignore = "needs ../shared"]
fn shared_vowel_sings_two_octaves_within_three_cents() {
    assert_two_octaves_are_in_tune(&Folder::new(), &shared("voices/extra/one_vowel.flac"));
}

#[test]
fn a_chord_lasts_as_long_as_its_notes_with_no_loop_in_it() {
    let folder = folder_with_vowel();
    folder.write(
        "song.mid",
        midi_file(&[&[0, 0x90, 53, 100, 0, 57, 100, 0, 60, 100], &[0x88, 0, 0xb0, 123, 0]]),
    );
    folder.run("sing in.wav song.mid out.wav");
    let output = folder.samples("out.wav");
    for key in [53.0, 57.0, 60.0] {
        let levels: Vec<f32> = span(&output, 0.3, 5.0)
            .chunks_exact(9600)
            .map(|part| db(amplitude(part, hz(key))))
            .collect();
        assert!(mean(&levels) > -60.0 && deviation(&levels) < 0.5, "{levels:?}");
    }
    assert!(click_db(&output, rms(&output)) < -70.0);
    assert!(peak(&output[output.len() - 48..]) < 1e-3 * peak(&output));
}

#[test]
fn legato_notes_glide() {
    let folder = folder_with_vowel();
    folder.write("song.mid", midi_file(&[&[0, 0x90, 55, 100, 100, 55, 0, 0, 57, 100, 100, 57, 0]]));
    folder.run("sing in.wav song.mid out.wav");
    let pitches = contour(&folder.samples("out.wav"), 0.4, 0.9);
    assert!(
        pitches.windows(2).all(|pair| (-0.05..0.8).contains(&(pair[1] - pair[0]))),
        "{pitches:?}"
    );
    assert_near(pitches[0], 55.0, 0.05);
    assert_near(pitches[49], 57.0, 0.05);
}
