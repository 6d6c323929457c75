//! `descant tune` and `descant notes`.

use std::io::Write;
use std::process::Stdio;

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;

const SUNG: [f32; 4] = [60.3, 62.55, 63.8, 67.2];

fn tuned(folder: &Folder, edits: &str, flags: &str) -> Vec<f32> {
    folder.write("edits.csv", edits);
    folder.run(&format!("tune in.wav out.wav --edits edits.csv {flags}"));
    folder.samples("out.wav")
}

#[test]
fn each_note_lands_on_the_scale_and_keeps_its_scoop_and_its_vibrato() {
    let sung = |t: f32| 60.35 - 2.0 * (1.0 - t / 0.09).max(0.0) + vibrato(0.3, t) + 0.2 * (t - 0.6);
    let folder = Folder::with_input(&vowel(1.2, AH, sung));
    folder.run("tune in.wav out.wav");
    let output = folder.samples("out.wav");
    let [early, late] = [0.2, 0.7].map(|from_s| contour(&output, from_s, from_s + 0.36));
    assert_near(mean(&[&early[..], &late].concat()), 60.0, 0.03);
    assert_near(mean(&late), mean(&early), 0.05);
    assert_near(deviation(&late), 0.3 / 2f32.sqrt(), 0.025);
    assert_near(pitch_near(&output, 0.04) - sung(0.04), -0.35, 0.25);
    folder.run("tune in.wav out.wav --preset hard-tune");
    assert!(deviation(&contour(&folder.samples("out.wav"), 0.1, 1.1)) < 0.03);
}

#[test]
fn a_slow_slide_is_carried_between_two_shifts_unless_the_tuning_is_hard() {
    let share = |t: f32| (t - 0.6).clamp(0.0, 1.0);
    let folder = Folder::with_input(&vowel(2.2, AH, |t| 59.7 + 7.6 * share(t)));
    assert_eq!(folder.run("notes in.wav").lines().skip(1).count(), 2);
    folder.run("tune in.wav out.wav");
    let output = folder.samples("out.wav");
    let times_s = (3..20).map(|n| 0.1 * n as f32);
    for time_s in times_s.clone() {
        assert_near(pitch_near(&output, time_s), 60.0 + 7.0 * share(time_s), 0.15);
    }
    folder.run("tune in.wav out.wav --preset hard-tune");
    let output = folder.samples("out.wav");
    let on_a_note = |pitch: &f32| (pitch - pitch.round()).abs() < 0.1;
    let steps: Vec<f32> =
        times_s.map(|time_s| pitch_near(&output, time_s)).filter(on_a_note).collect();
    assert!(
        steps.len() >= 14 && steps.iter().any(|pitch| (62.5..64.5).contains(pitch)),
        "{steps:?}"
    );
}

#[test]
fn the_list_has_a_row_for_each_note_and_changes_nothing_when_it_is_passed_back() {
    let folder = Folder::with_input(&tune(&SUNG));
    let flags = "--harmony=+3 --note-choice nearest";
    let list = folder.run(&format!("notes in.wav {flags} --export parts.mid"));
    assert!(
        list.starts_with("start,end,sung,target,")
            && folder.read("parts.mid").windows(7).any(|name| name == b"Voice 1")
    );
    let rows: Vec<Vec<&str>> = list.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), SUNG.len());
    for (n, (row, sung)) in rows.iter().zip(SUNG).enumerate() {
        let wanted = [0.2 + 0.4 * n as f32, 0.6 + 0.4 * n as f32, sung, sung.round()];
        row.iter()
            .zip(wanted)
            .for_each(|(cell, wanted)| assert_near(cell.parse().unwrap(), wanted, 0.04));
        assert_eq!(row[9] == "yes", n == 1, "only the note near halfway is doubtful");
    }
    folder.run(&format!("tune in.wav plain.wav {flags}"));
    assert!(tuned(&folder, &list, flags) == folder.samples("plain.wav"));
}

#[test]
fn edits_are_read_as_a_spreadsheet_saves_them() {
    let folder = Folder::with_input(&tune(&SUNG));
    for edits in [
        "start,end,sung,target\n0.6,1.0,62.55,62\n1.4,1.8,67.2,sung\n",
        "\u{feff}My song\r\n\r\nWords;START;Target\r\nla;0,8;D4\r\n;;\r\nda;1,5;SUNG\r\n",
        "start\tcentring\ttarget\tdrift\n1.4\t0 %\t\t0\n0.61\t\td4\t\n",
    ] {
        assert_eq!(centres(&tuned(&folder, edits, ""), 4), [60.0, 62.0, 64.0, 67.2], "{edits}");
    }
}

#[test]
fn a_notes_gain_and_formant_change_that_note_alone_and_rows_can_split_it() {
    let folder = Folder::with_input(&tune(&[48.0, 50.0, 52.0]));
    let plain = tuned(&folder, "start,end\n", "");
    let edited =
        tuned(&folder, "start,end,gain,formant,target\n0.2,0.6,-6\n0.6,1.0,,3\n1.2,1.4,,,F3\n", "");
    let formant = |signal: &[f32]| formant_hz(span(signal, 0.7, 0.9), hz(50.0), 400.0, 1050.0);
    assert_near(db(rms(span(&edited, 0.3, 0.5)) / rms(span(&plain, 0.3, 0.5))), -6.0, 0.1);
    assert_near(12.0 * (formant(&edited) / formant(&plain)).log2(), 3.0, 0.8);
    assert_near(pitch_near(&edited, 1.1), 52.0, 0.1);
    assert_near(pitch_near(&edited, 1.3), 53.0, 0.1);
}

#[test]
fn harmony_follows_the_edited_lead_and_a_voices_note_can_be_changed_or_muted() {
    let folder = Folder::with_input(&tune(&SUNG));
    let flags = "--scale major --harmony=+3 --no-lead";
    let output = tuned(&folder, "start,target,voice1\n0.2,D4,64\n0.6,,A4\n1.4,,mute\n", flags);
    assert_eq!(centres(&output, 3), [65.0, 69.0, 67.0]);
    assert!(peak(span(&output, 1.5, 1.7)) < 1e-4);
}

#[test]
fn a_voice_that_sits_out_the_verses_has_no_breath_or_consonant_in_them() {
    // Two seconds: a breath, and two syllables with a consonant before, between and after them.
    let hiss = noise(0.1, 0.02);
    let note = |pitch: f32| vowel(0.4, AH, move |_| pitch);
    let breath = [noise(0.3, 0.005), silence(0.2)].concat();
    let line = [&breath[..], &hiss, &note(60.0), &hiss, &note(64.0), &hiss, &silence(0.4)].concat();
    let folder = Folder::with_input(&line.repeat(3));
    let flags = "--scale major --harmony=+3 --no-lead";
    let whole = tuned(&folder, "start,end\n", flags);
    let edits = "start,voice1\n0.8,mute\n1.3,mute\n4.8,mute\n5.3,mute\n";
    let chorus_only = tuned(&folder, edits, flags);
    assert!(rms(span(&whole, 0.0, 0.3)) > 1e-4 && rms(span(&whole, 1.03, 1.07)) > 1e-3);
    assert_eq!(peak(span(&chorus_only, 0.0, 2.35)), 0.0);
    assert_eq!(peak(span(&chorus_only, 3.9, 6.0)), 0.0);
    assert!(difference_db(span(&chorus_only, 2.5, 3.7), span(&whole, 2.5, 3.7)) < -40.0);
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    let folder = Folder::with_input(&tune(&SUNG));
    for (edits, cause) in [
        ("start,target\n0.2,C4\n\n0.6,H4\n", "edits.csv: line 4: expected a MIDI number"),
        ("start,target\n0.2,440\n", "line 2: expected a MIDI number from 12 to 127"),
        ("start,target\n9,60\n", "line 2: nothing is sung at 9.00 s"),
        ("start,end\n0.6,0.2\n", "line 2: its end is not after"),
        ("start,gain\n0.2,40\n", "line 2: expected -60 to 12 dB"),
        ("start,target\n0.2,60\n0.3,61\n", "line 3: an earlier row"),
        ("start,targt\n0.2,60\n", "did you mean 'target'?"),
        ("when,what\n1,2\n", "no header"),
    ] {
        folder.write("edits.csv", edits);
        folder.refuses("tune in.wav out.wav --edits edits.csv", cause);
    }
}

#[test]
fn tune_takes_a_pipe_stems_a_plot_and_a_folder() {
    let folder = Folder::with_input(&tune(&SUNG));
    folder.run("tune in.wav out.wav --stems stems --plot plot.png");
    folder.run("tune in.wav --out-dir done");
    let mut child =
        folder.command("tune - -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&folder.read("in.wav")).unwrap();
    for other in [
        child.wait_with_output().unwrap().stdout,
        folder.read("done/in.wav"),
        folder.read("stems/lead.wav"),
    ] {
        assert!(other == folder.read("out.wav"));
    }
    assert!(folder.read("plot.png").starts_with(b"\x89PNG"));
}

#[test]
fn auto_key_and_reference_hold_from_the_first_note() {
    let mut notes: Vec<f32> = verses(62.0, 1).iter().map(|note| note + 0.3).collect();
    notes[0] -= 0.6;
    let folder = Folder::with_input(&tune(&notes));
    folder.run("tune in.wav out.wav --key auto --reference auto");
    assert_eq!(centres(&folder.samples("out.wav"), 2), [66.3, 69.3]);
}

#[test]
fn given_changes_of_key_hold_from_their_times_and_bad_ones_are_refused() {
    let note = [vowel(0.4, AH, |_| 58.3), silence(0.1)].concat();
    let folder = Folder::with_input(&note.repeat(3));
    let flags = "--key C --scale major --key-change 0:01=F#m --key-change 0.5=Ab";
    let list = folder.run(&format!("notes in.wav {flags}"));
    let targets: Vec<_> = list.lines().map(|row| row.split(',').nth(3).unwrap()).collect();
    assert_eq!(targets, ["target", "59.00", "58.00", "59.00"]);
    folder.run(&format!("tune in.wav out.wav {flags}"));
    assert_near(pitch_near(&folder.samples("out.wav"), 0.7), 58.0, 0.05);
    for (change, cause) in [
        ("Ab", "expected a time and a key"),
        ("1:75=Ab", "is not a time"),
        ("5=H", "is not a major or a minor key"),
        ("5=Ab --key-change 0:05=Bbm", "both Ab major and Bb minor at 5 s"),
    ] {
        folder.refuses(&format!("notes in.wav --key-change {change}"), cause);
    }
}
