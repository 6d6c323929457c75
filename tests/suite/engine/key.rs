//! Auto Key and Auto Reference.

use descant::{Key, NoteChoice, Scale, Settings};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

const LOW_RATE: f32 = 16_000.0;
const NOTE_S: f32 = 0.4;

fn hard(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|s| {
        s.retune_ms = 0.0;
        s.vibrato_percent = 0.0;
        change(s);
    })
}

/// Each note ends in a short rest, as a syllable does.
fn sing(notes: &[f32]) -> Vec<f32> {
    let syllable = |&note: &f32| {
        let mut sound = buzz_at(LOW_RATE, NOTE_S - 0.04, |_| note);
        sound.resize((NOTE_S * LOW_RATE) as usize, 0.0);
        sound
    };
    notes.iter().flat_map(syllable).collect()
}

/// The pitch that comes out for each of `notes`.
fn tuned(notes: &[f32], settings: &Settings) -> Vec<f32> {
    let output = render_at(LOW_RATE, &sing(notes), settings);
    let late_part = |note: &[f32]| pitch_at(LOW_RATE, &note[3600..4800]);
    output.chunks((NOTE_S * LOW_RATE) as usize).map(late_part).collect()
}

/// A note that shows whether the key is followed. In the key it is tuned down to the fourth, and otherwise up to the tritone.
fn probe(tonic: f32) -> f32 {
    tonic + 5.65
}

#[test]
fn auto_key_finds_the_key_holds_it_and_follows_a_change() {
    // Every sixth note is between F and F#: it shows which of them the scale in force has.
    let tune = |t: f32| {
        let step = (t * 3.0) as usize;
        let scale = if t < 14.0 {
            [60, 64, 65, 67, 62, 65, 69, 71]
        } else {
            [62, 66, 69, 61, 64, 66, 67, 61]
        };
        if step % 6 == 5 { 65.6 } else { scale[step * 3 % 8] as f32 + 0.1 }
    };
    let output = render_at(16_000.0, &buzz_at(16_000.0, 44.0, tune), &hard(|s| s.auto_key = true));
    let probe = |n: usize| pitch_at(16_000.0, &output[32_000 * n + 30_400..][..800]).round();
    let mut notes: Vec<f32> = (3..22).map(probe).collect();
    notes.dedup();
    assert_eq!(notes, [65.0, 66.0]);
}

#[test]
fn auto_key_spoils_only_a_few_notes_at_any_change_of_key_and_takes_up_the_new_one() {
    let mut dice = Dice(5);
    for (step, sloppiness) in (1..12).flat_map(|step| [(step as f32, 0.0), (step as f32, 0.3)]) {
        let meant = [verses(55.0, 2), verses(55.0 + step, 3)].concat();
        let mut sung: Vec<f32> =
            meant.iter().map(|note| note + dice.between(-sloppiness, sloppiness)).collect();
        sung.push(probe(55.0 + step));
        let got = tuned(&sung, &hard(|s| s.auto_key = true));
        let spoilt = got.iter().zip(&meant).filter(|(got, meant)| (*got - *meant).abs() > 0.5);
        let spoilt = spoilt.count();
        // Meant has a key of its own to unlearn, and until it has, it draws loose notes to the old one.
        let most = if sloppiness > 0.0 { 9 } else { 5 };
        assert!(spoilt <= most, "{spoilt} notes, up {step} and {sloppiness} off");
        assert_eq!(got[meant.len()].round(), 60.0 + step, "up {step} and {sloppiness} off");
    }
}

#[test]
fn one_passing_accidental_does_not_drop_the_key() {
    for accidental in [61.0, 63.0, 66.0, 68.0, 70.0] {
        let sung = [verses(60.0, 2), vec![accidental, 67.0, 64.0, probe(60.0), 60.0]].concat();
        let got = tuned(&sung, &hard(|s| s.auto_key = true));
        assert_eq!(got[sung.len() - 2].round(), 65.0, "after {accidental}");
    }
}

#[test]
fn auto_key_lets_go_of_a_scale_that_lacks_a_note_of_the_tune() {
    let with_a_blue_third = [60.0, 64.0, 67.0, 65.0, 63.0, 62.0, 59.0].repeat(8);
    let sung = [verses(60.0, 2), with_a_blue_third].concat();
    let got = tuned(&sung, &hard(|s| s.auto_key = true));
    for (got, sung) in got.iter().zip(&sung).skip(sung.len() - 35) {
        assert_near(*got, *sung, 0.1);
    }
}

/// How far each tuned note lies from the written one, in semitones.
/// The singer is off by `offset(share of the song that is sung)`, give or take 15 cents.
fn offsets_after(settings: &Settings, offset: impl Fn(f32) -> f32) -> Vec<f32> {
    let meant = verses(60.0, 4);
    let mut dice = Dice(3);
    let sung = meant
        .iter()
        .enumerate()
        .map(|(n, note)| note + offset(n as f32 / meant.len() as f32) + dice.between(-0.15, 0.15));
    let got = tuned(&sung.collect::<Vec<_>>(), settings);
    got.iter().zip(&meant).map(|(got, meant)| got - meant).collect()
}

#[test]
fn auto_reference_starts_from_the_setting_and_settles_on_the_singer() {
    for (reference_hz, start, singer) in
        [(440.0, 0.0, -0.3), (432.0, -0.32, -0.05), (440.0, 0.0, 0.0)]
    {
        let auto = hard(|s| (s.auto_reference, s.reference_hz) = (true, reference_hz));
        let offsets = offsets_after(&auto, |_| singer);
        offsets[..4].iter().for_each(|&offset| assert_near(offset, start, 0.03));
        offsets[40..].iter().for_each(|&offset| assert_near(offset, singer, 0.08));
    }
    let offsets = offsets_after(&hard(|_| {}), |_| -0.3);
    // Some of these notes are 45 cents flat, and three of the 96 go to the note below. So the mean is no measure.
    let is_near = |offset: f32, wanted: f32| (offset - wanted).abs() < 0.05;
    let fallen = offsets.iter().filter(|&&offset| is_near(offset, -1.0)).count();
    let landed = offsets.iter().filter(|&&offset| is_near(offset, 0.0)).count();
    assert!(fallen <= 4 && fallen + landed == offsets.len(), "{offsets:?}");
}

#[test]
fn auto_reference_follows_a_singer_who_sinks_past_a_quarter_tone() {
    let offsets = offsets_after(&hard(|s| s.auto_reference = true), |share| -0.8 * share);
    assert!(offsets.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.08), "{offsets:?}");
    assert_near(offsets[offsets.len() - 1], -0.8, 0.15);
}

#[test]
fn auto_reference_takes_one_side_of_a_quarter_tone_and_the_scale_says_which() {
    let offsets = offsets_after(&hard(|s| s.auto_reference = true), |_| 0.5);
    assert!(deviation(&offsets[48..]) < 0.05, "{offsets:?}");
    let in_c = hard(|s| {
        s.auto_reference = true;
        s.key = Key::C;
        s.scale = Scale::Major;
    });
    assert_near(mean(&offsets_after(&in_c, |_| -0.6)[60..]), -0.6, 0.08);
}

#[test]
fn auto_reference_does_not_bend_a_held_note() {
    // The long note comes while the reference is still on its way. The nearest notes show where it has got to.
    let auto = hard(|s| (s.auto_reference, s.note_choice) = (true, NoteChoice::Nearest));
    let notes: Vec<f32> = verses(59.6, 2);
    let on_the_way =
        tuned(&notes, &auto).iter().zip(&notes).position(|(got, sung)| got - sung < 0.32);
    let before = sing(&notes[..on_the_way.unwrap()]);
    let input = [before.clone(), buzz_at(LOW_RATE, 4.0, |_| 56.6)].concat();
    let output = render_at(LOW_RATE, &input, &auto);
    let held: Vec<f32> = output[before.len() + 4800..]
        .chunks(1600)
        .take(35)
        .map(|part| pitch_at(LOW_RATE, part))
        .collect();
    assert!((56.65..56.96).contains(&held[0]) && deviation(&held) < 0.005, "{held:?}");
}
