//! `descant stretch`.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;

#[test]
fn the_length_is_exact_and_pitch_formants_and_level_stay() {
    let voice = vowel(1.0, AH, |t| if t < 0.5 { 48.3 } else { 52.0 });
    let folder = Folder::with_input(&voice);
    for factor in [0.25, 0.77, 1.5, 4.0] {
        folder.run(&format!("stretch --factor {factor} in.wav out.wav"));
        let output = folder.samples("out.wav");
        assert_eq!(output.len(), samples(factor));
        assert_near(pitch_near(&output, 0.25 * factor), 48.3, 0.02);
        assert_near(pitch_near(&output, 0.75 * factor), 52.0, 0.02);
        let got = span(&output, 0.1 * factor, 0.4 * factor);
        let wanted = span(&voice, 0.1, 0.4);
        let [moved, first] = [got, wanted].map(|part| formant_hz(part, hz(48.3), 400.0, 950.0));
        assert_near(moved, first, 10.0);
        assert_near(db(rms(got) / rms(wanted)), 0.0, 0.5);
    }
}

#[test]
fn the_stereo_image_stays() {
    let folder = Folder::new();
    let left = phrase();
    let right: Vec<f32> = left.iter().map(|sample| -0.5 * sample).collect();
    folder.write_wav("in.wav", 48_000, &[&left, &right]);
    folder.run("stretch --factor 1.7 in.wav out.wav");
    let (_, channels) = folder.read_wav("out.wav");
    let wanted: Vec<f32> = channels[0].iter().map(|sample| -0.5 * sample).collect();
    assert!(difference_db(&channels[1], &wanted) < -60.0);
}

#[test]
fn a_factor_of_one_changes_nothing_and_one_out_of_range_is_refused() {
    let folder = Folder::with_input(&phrase());
    folder.run("stretch --factor 1 in.wav out.wav");
    assert!(difference_db(&folder.samples("out.wav"), &phrase()) < -100.0);
    folder.refuses("stretch --factor 4.1 in.wav far.wav", "0.25 to 4");
}
