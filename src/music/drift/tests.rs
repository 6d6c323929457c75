//! Both passes, on notes with no audio.

use super::allowed::AllowedNotes;
use super::filter::DriftFilter;
use super::model::{HeardNote, Model};
use super::params::DriftParams;
use super::smoother::choose_notes;
use crate::dsp::random::Random;
use crate::music::grid::Grid;
use crate::music::scale::{Key, NoteSet, Scale};

const TUNE: [i32; 24] = [
    60, 62, 64, 65, 67, 67, 69, 67, 65, 64, 62, 64, 60, 64, 67, 72, 71, 69, 67, 65, 64, 62, 62, 60,
];

fn in_c_major() -> AllowedNotes {
    AllowedNotes { scale: Scale::Major.notes(Key::C), ..AllowedNotes::default() }
}

/// `offset` is given the share of the tune that has been sung. Each note misses by up to `scatter` more.
fn sung(
    tune: &[i32],
    allowed: AllowedNotes,
    scatter: f32,
    offset: impl Fn(f32) -> f32,
) -> Vec<HeardNote> {
    let heard = |(n, &note): (usize, &i32)| HeardNote {
        pitch: note as f32
            + offset(n as f32 / tune.len() as f32)
            + scatter * (2.3 * n as f32).sin(),
        rise: 0.0,
        length_s: 0.35,
        pause_s: 0.05,
        allowed,
        anchor: None,
    };
    tune.iter().enumerate().map(heard).collect()
}

fn in_a_take(notes: &[HeardNote]) -> Vec<i32> {
    let chosen = choose_notes(&Model::new(DriftParams::FITTED), notes);
    chosen.iter().map(|meant| meant.note).collect()
}

fn in_the_stream(notes: &[HeardNote]) -> Vec<i32> {
    let mut filter = DriftFilter::new(Model::new(DriftParams::FITTED));
    let choose = |note: &HeardNote| {
        let scale = (0..12).filter(|&degree| note.allowed.allows(degree));
        let degrees: Vec<f32> = scale.map(|degree| degree as f32).collect();
        let grid = Grid { root: 0.0, period: 12.0, degrees: &degrees };
        let chosen = filter.expect(note.allowed).choose(grid, note.pitch);
        filter.hear(*note);
        chosen as i32
    };
    notes.iter().map(choose).collect()
}

fn assert_both_passes_give(tune: &[i32], notes: &[HeardNote]) {
    assert_eq!(in_a_take(notes), tune, "in a take");
    assert_eq!(in_the_stream(notes), tune, "in the stream");
}

#[test]
fn a_singer_who_sinks_keeps_the_tune() {
    let tune = TUNE.repeat(2);
    for allowed in [AllowedNotes::default(), in_c_major()] {
        assert_both_passes_give(&tune, &sung(&tune, allowed, 0.12, |share| -0.8 * share));
    }
}

#[test]
fn an_exact_singer_keeps_every_accidental() {
    let tune = [&TUNE[..], &[64, 63, 62, 61, 60, 66, 67, 70, 69, 68, 67, 63, 64, 60]].concat();
    assert_both_passes_give(&tune, &sung(&tune, AllowedNotes::default(), 0.08, |_| 0.0));
}

#[test]
fn a_singer_who_misses_each_note_afresh_keeps_the_nearest_ones() {
    let mut random = Random::new(1);
    for _ in 0..40 {
        let tune: Vec<i32> = (0..12).map(|_| TUNE[(24.0 * random.unit()) as usize % 24]).collect();
        let mut notes = sung(&tune, AllowedNotes::default(), 0.0, |_| 0.0);
        notes.iter_mut().for_each(|note| note.pitch += 0.35 * random.bipolar());
        assert_both_passes_give(&tune, &notes);
    }
}

#[test]
fn a_last_chorus_a_semitone_up_stays_there() {
    // Long enough to be worked out in two stretches.
    let tune = [TUNE.repeat(10), TUNE.map(|note| note + 1).repeat(3)].concat();
    assert_both_passes_give(&tune, &sung(&tune, AllowedNotes::default(), 0.2, |_| 0.0));
}

#[test]
fn a_note_of_the_chord_stays_though_the_singer_is_flat_and_the_scale_lacks_it() {
    let mut notes = sung(&TUNE, in_c_major(), 0.2, |share| -0.7 * share);
    let e_major = AllowedNotes { chord: NoteSet::on(Key::E, &[0, 4, 7]), ..in_c_major() };
    notes.push(HeardNote { pitch: 68.1, allowed: e_major, ..notes[0] });
    assert_both_passes_give(&[&TUNE[..], &[68]].concat(), &notes);
}

#[test]
fn one_checked_note_settles_a_take_that_lies_between_two_keys() {
    for (offset, other_way) in [(-0.45, -1), (0.45, 1)] {
        let mut notes = sung(&TUNE, AllowedNotes::default(), 0.1, |_| offset);
        assert_eq!(in_a_take(&notes), TUNE);
        notes[5].anchor = Some(TUNE[5] + other_way);
        assert_eq!(in_a_take(&notes), TUNE.map(|note| note + other_way));
    }
}

#[test]
fn rewriting_one_note_of_an_exact_singer_leaves_the_others() {
    let mut notes = sung(&TUNE, AllowedNotes::default(), 0.08, |_| 0.0);
    notes[5].anchor = Some(TUNE[5] + 1);
    let chosen = in_a_take(&notes);
    assert_eq!((&chosen[..5], &chosen[6..]), (&TUNE[..5], &TUNE[6..]));
}

#[test]
fn a_note_between_two_of_the_scale_is_the_most_doubtful_and_offers_both() {
    let mut notes = sung(&TUNE, in_c_major(), 0.15, |_| 0.0);
    notes[9].pitch = 64.5;
    let chosen = choose_notes(&Model::new(DriftParams::FITTED), &notes);
    let least_sure = chosen.iter().min_by(|a, b| a.probability.total_cmp(&b.probability));
    assert_eq!(least_sure, Some(&chosen[9]));
    assert!(matches!((chosen[9].note, chosen[9].second), (64, 65) | (65, 64)));
}
