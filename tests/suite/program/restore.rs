//! `descant restore`.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;

/// A pause, a note and a pause, and a folder with the same under hiss.
fn hissy_note() -> (Vec<f32>, Folder) {
    let clean = [silence(0.6), vowel(1.0, AH, |t| 55.0 + vibrato(0.2, t)), silence(0.6)].concat();
    let noisy: Vec<f32> = clean.iter().zip(noise(2.2, 0.02)).map(|(a, b)| a + b).collect();
    (clean, Folder::with_input(&noisy))
}

#[test]
fn the_voice_comes_closer_to_the_clean_one_and_the_pauses_fall_silent() {
    let (clean, folder) = hissy_note();
    folder.run("restore in.wav out.wav");
    let [before, after] = ["in.wav", "out.wav"].map(|name| folder.samples(name));
    let error = |signal| difference_db(span(signal, 0.7, 1.5), span(&clean, 0.7, 1.5));
    assert!(error(&after) < error(&before) - 6.0, "{} {}", error(&after), error(&before));
    assert!(db(rms(span(&after, 0.0, 0.3)) / rms(span(&before, 0.0, 0.3))) < -40.0);
}

#[test]
fn a_consonant_before_a_note_is_kept() {
    let sung = [silence(0.6), noise(0.1, 0.05), vowel(0.6, AH, |_| 55.0), silence(0.5)].concat();
    let hiss = noise(1.8, 0.003);
    let noisy: Vec<f32> = sung.iter().zip(hiss.iter().rev()).map(|(a, b)| a + b).collect();
    let folder = Folder::with_input(&noisy);
    folder.run("restore in.wav out.wav");
    assert!(
        difference_db(span(&folder.samples("out.wav"), 0.61, 0.67), span(&sung, 0.61, 0.67))
            < -10.0
    );
}

#[test]
fn resynthesis_sings_the_note_in_each_phase() {
    let (clean, folder) = hissy_note();
    let outputs = ["zero", "minimum", "maximum"].map(|phase| {
        folder.run(&format!("restore in.wav out.wav --method resynthesis --phase {phase}"));
        let output = folder.samples("out.wav");
        assert_eq!(output.len(), clean.len());
        assert_near(mean(&contour(&output, 0.8, 1.35)), 55.0, 0.05);
        assert_near(db(rms(span(&output, 0.8, 1.4)) / rms(span(&clean, 0.8, 1.4))), 0.0, 2.0);
        assert_eq!(peak(span(&output, 0.0, 0.4)), 0.0, "{phase}");
        output
    });
    assert!(outputs[0] != outputs[1] && outputs[1] != outputs[2]);
    folder.refuses("restore in.wav no.wav --phase zero", "need --method resynthesis");
}

#[test]
fn highs_and_a_room_can_be_added() {
    let folder = Folder::new();
    let disc = [buzz_at(8192.0, 0.8, |_| 57.0), vec![0.0; 8192]].concat();
    folder.write_wav("in.wav", 8192, &[&disc]);
    folder.run("restore in.wav bright.wav --method resynthesis --extend-highs");
    folder.run("restore in.wav hall.wav --method resynthesis --extend-highs --room");
    let [bright, hall] = ["bright.wav", "hall.wav"].map(|name| folder.samples(name));
    assert_near(bright.len() as f32 / 48_000.0, 1.8, 0.001);
    let note = span(&bright, 0.3, 0.4);
    assert!(db(amplitude(note, 220.0 * 25.0) / amplitude(note, 220.0)) > -60.0);
    assert!(rms(span(&hall, 1.1, 1.3)) > 1e-4 && rms(span(&bright, 1.1, 1.3)) < 1e-6);
}

#[test]
fn a_corrected_track_is_followed_however_it_was_saved() {
    let (_, folder) = hissy_note();
    let rows = (0..220).map(|n| {
        let hz = if (60..110).contains(&n) { "220,0" } else { "0" };
        format!("{},{:02};{hz};1\r\n", n / 100, n % 100)
    });
    folder.write(
        "mine.csv",
        format!("\u{feff}My take\r\n\r\nTime;Hz;Confidence\r\n{}", String::from_iter(rows)),
    );
    folder.run("restore in.wav out.wav --method resynthesis --pitch-track mine.csv");
    let output = folder.samples("out.wav");
    assert_near(pitch_near(&output, 0.9), 57.0, 0.02);
    assert_eq!(peak(span(&output, 1.4, 1.6)), 0.0);
}
