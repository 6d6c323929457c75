//! Recorded singers, tuned with the defaults and held against the published scores.

use std::path::Path;

use crate::support::measure::*;
use crate::support::program::Folder;
use crate::support::*;

/// Two takes from each of the two collections that have scores.
const TAKES: [&str; 4] = ["ssvd_10459", "ssvd_27821", "singreal_35a8d257", "singreal_05a58f13"];

/// Semitones from each published note of 0.2 s or more to the written one, in the nearest octave. NaN if it has no pitch.
fn misses(take: &Path, flags: &str) -> Vec<f32> {
    let folder = Folder::new();
    folder.run(&format!("render \"{}.flac\" out.wav {flags}", take.display()));
    let (spec, channels) = folder.read_wav("out.wav");
    let rate_hz = spec.sample_rate as f32;
    let table = std::fs::read_to_string(take.with_extension("notes.csv")).unwrap();
    let mut misses = Vec::new();
    for row in table.lines().skip(1) {
        let cells: Vec<f32> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let [onset_s, length_s, written] = cells[..] else { panic!("{row}") };
        if length_s >= 0.2 {
            let first = ((onset_s + 0.06) * rate_hz) as usize;
            let end = ((onset_s + length_s - 0.04) * rate_hz) as usize;
            let miss = median_pitch(rate_hz, &channels[0][first..end]) - written;
            misses.push(((miss + 6.0).rem_euclid(12.0) - 6.0).abs());
        }
    }
    misses
}

/// The share of all notes that are within 20 cents of the written one,
/// and the mean miss in cents of those that are nearer to it than to another.
fn score(flags: &str) -> (f32, f32) {
    let folder = shared("voices/notes");
    let misses: Vec<f32> =
        TAKES.iter().flat_map(|name| misses(&folder.join(name), flags)).collect();
    let landed: Vec<f32> = misses.iter().map(|&miss| f32::from(miss < 0.2)).collect();
    let on_the_note: Vec<f32> = misses.into_iter().filter(|&miss| miss < 0.5).collect();
    (mean(&landed), 100.0 * mean(&on_the_note))
}

#[test]
#[ignore = "needs ../shared"]
fn shared_singers_land_on_their_written_notes() {
    // Untouched, 24 % land. Tuned, 63 to 69 % do: many of the rest were sung nearer to another note.
    let (untouched, _) = score("--bypass");
    assert!(untouched < 0.3, "{untouched}");
    for (flags, least_share, most_cents) in
        [("--mode live", 0.6, 9.0), ("--mode studio", 0.6, 9.0), ("--look-ahead", 0.65, 6.0)]
    {
        let (share, cents) = score(flags);
        assert!(share > least_share && cents < most_cents, "{flags}: {share}, and {cents} cents");
    }
}
