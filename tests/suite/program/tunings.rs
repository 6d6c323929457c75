//! Scala tunings.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;

pub fn equal_steps(count: usize, period_cents: f32) -> String {
    format!(
        "{count} equal steps\n{count}\n{}",
        (1..=count)
            .map(|n| format!("{:.4}\n", n as f32 * period_cents / count as f32))
            .collect::<String>()
    )
}

const JUST: &str = "! just.scl\nJust major\n7\n9/8\n5/4\n4/3\n3/2\n5/3\n15/8\n2/1\n";

/// A Scala tuning must be sung as written, and not rounded to twelve notes an octave.
#[test]
fn equal_just_and_non_octave_tunings_land_within_two_cents() {
    let pure = |ratio: f32| 12.0 * ratio.log2();
    for (scale, flags, wanted) in [
        (equal_steps(19, 1200.0), "", 60.0 + 12.0 * 4.0 / 19.0),
        (JUST.into(), "", 48.0 + pure(5.0 / 3.0)),
        (JUST.into(), "--key D", 62.0 + pure(1.25)),
        (equal_steps(13, 100.0 * pure(3.0)), "", 60.0 - pure(3.0) * 14.0 / 13.0),
    ] {
        let folder = Folder::with_input(&buzz(0.5, |_| wanted + 0.2));
        folder.write("tuning.scl", scale);
        folder.run(&format!("render in.wav out.wav --scl tuning.scl {flags}"));
        assert_near(pitch_near(&folder.samples("out.wav"), 0.4), wanted, 0.02);
    }
}

#[test]
fn a_keyboard_map_sets_the_pitch_and_the_keys() {
    let folder = Folder::with_input(&buzz(0.5, |_| 63.8));
    folder.write("just.scl", JUST);
    folder.write("white.kbm", "12\n0\n127\n60\n69\n432.0\n7\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n");
    folder.write("g.mid", super::midi::midi_file(&[&[0, 0x90, 67, 127], &[0, 0x90, 68, 127]]));
    for (flags, wanted_hz) in
        [("", 432.0 * 0.6 * 1.25), ("--midi g.mid --no-lead", 432.0 * 0.6 * 1.5)]
    {
        folder.run(&format!("render in.wav out.wav --scl just.scl --kbm white.kbm {flags}"));
        assert_near(hz(pitch_near(&folder.samples("out.wav"), 0.4)), wanted_hz, 0.3);
    }
}

#[test]
fn a_malformed_file_is_refused_with_its_line() {
    let folder = Folder::with_input(&silence(0.01));
    for (flag, text, cause) in [
        ("scl", "!\nBad\n2\n3/2\ntwice\n", "bad: line 5: expected pitch 2 of 2"),
        ("scl", "Bad\n3\n3/2\n", "line 4: the file ends"),
        ("scl", "Bad\nmany\n", "line 2: expected the number of notes"),
        ("scl", "Bad\n1\n701,955\n", "write decimals with a point"),
        ("scl", "Bad\n1\n1/2\n", "must repeat at a pitch above"),
        ("kbm", "0\n0\n127\n60\n200\n440\n0\n", "line 5: expected the reference key"),
        ("kbm", "2\n0\n127\n60\n61\n440\n2\n0\nx\n", "the reference key has no degree"),
    ] {
        folder.write("bad", text);
        folder.refuses(&format!("render in.wav out.wav --{flag} bad"), cause);
    }
}

#[test]
fn a_key_tuned_far_above_hearing_is_silent() {
    let folder = Folder::with_input(&buzz(0.5, |_| 57.0));
    folder.write("vast.scl", "Vast\n1\n694/1\n");
    folder.write("high.mid", super::midi::midi_file(&[&[0, 0x90, 100, 127]]));
    folder.run("render in.wav out.wav --scl vast.scl --midi high.mid --no-lead");
    assert!(peak(span(&folder.samples("out.wav"), 0.2, 0.4)) < 1e-3);
}
