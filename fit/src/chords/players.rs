//! Synthetic players of a song's chords: a guitar, a piano, an organ or strings, sometimes with a bass, drums and the tune.

use std::ops::Range;

use super::drums;
use super::song::{WrittenChord, WrittenSong};
use super::timbre::{Instrument, RATE_HZ, Timbre};
use crate::tracker::dice::Dice;
use crate::tracker::signal::{add, resample, rms, shelve};

/// A guitar's open strings.
const STRINGS: [i32; 6] = [40, 45, 50, 55, 59, 64];

/// What a band makes of the written chords.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    AsWritten,
    /// Most triads get a seventh, and a few a suspension.
    Coloured,
    /// Roots and fifths, on a guitar that is often distorted.
    PowerChords,
    DrumsAlone,
}

impl Style {
    /// The root is first.
    fn tones(self, dice: &mut Dice, written: &[i32]) -> Vec<i32> {
        let root = written[0];
        let written: Vec<i32> = written.iter().map(|tone| (tone - root).rem_euclid(12)).collect();
        let steps: &[i32] = match (self, &written[..]) {
            (Self::PowerChords, _) => &[0, 7],
            (Self::Coloured, [0, 4, 7]) if dice.chance(0.15) => &[0, 5, 7],
            (Self::Coloured, [0, 4, 7]) if dice.chance(0.5) => &[0, 4, 7, 11],
            (Self::Coloured, [0, 4, 7]) if dice.chance(0.6) => &[0, 4, 7, 10],
            (Self::Coloured, [0, 3, 7]) if dice.chance(0.15) => &[0, 3, 6],
            (Self::Coloured, [0, 3, 7]) if dice.chance(0.8) => &[0, 3, 7, 10],
            _ => &written,
        };
        steps.iter().map(|step| root + step).collect()
    }
}

/// A stretch of a song, at some tempo and in some key.
pub struct Excerpt {
    style: Style,
    /// In seconds, with the pitch classes as they sound. Drums alone have none.
    pub chords: Vec<(Range<f32>, Vec<i32>)>,
    melody: Vec<(Range<f32>, f32)>,
    beat_s: f32,
    length_s: f32,
    /// By how much the whole band is sharp.
    offset_semitones: f32,
}

impl Excerpt {
    pub fn draw(dice: &mut Dice, song: &WrittenSong, style: Style, length_s: f32) -> Self {
        let beat_s = 60.0 / dice.scale(70.0, 200.0);
        let first_beat = song.chords[dice.below(song.chords.len() * 2 / 3)].beats.start;
        let semitones = dice.below(12) as i32 - 6;
        // Some songs change chord twice as often as they are written.
        let written_beat_s = if dice.chance(0.5) { 0.5 * beat_s } else { beat_s };
        let timed = |beats: &Range<f32>| {
            let start_s = (beats.start - first_beat) * written_beat_s;
            let end_s = ((beats.end - first_beat) * written_beat_s).min(length_s);
            (0.0..length_s).contains(&start_s).then_some(start_s..end_s)
        };
        let mut chords = Vec::new();
        for run in song.chords.chunk_by(|a, b| a.tones == b.tones) {
            let tones = style.tones(dice, &run[0].tones);
            let tones: Vec<i32> =
                tones.iter().map(|tone| (tone + semitones).rem_euclid(12)).collect();
            let played =
                |WrittenChord { beats, .. }: &WrittenChord| Some((timed(beats)?, tones.clone()));
            chords.extend(run.iter().filter_map(played));
        }
        if style == Style::DrumsAlone {
            chords = vec![(0.0..length_s, Vec::new())];
        }
        Self {
            style,
            chords,
            melody: song
                .melody
                .iter()
                .filter_map(|(beats, pitch)| Some((timed(beats)?, pitch + semitones as f32)))
                .collect(),
            beat_s,
            length_s,
            offset_semitones: dice.between(-0.25, 0.25),
        }
    }

    pub fn play(&self, dice: &mut Dice) -> Vec<f32> {
        let length = (self.length_s * RATE_HZ) as usize;
        if self.style == Style::DrumsAlone {
            return drums::play(dice, self.beat_s, length);
        }
        let mut samples = self.chordal_part(dice);
        if self.style == Style::PowerChords && dice.chance(0.5) {
            samples = distort(&samples, dice.scale(0.5, 8.0));
        }
        let level = rms(&samples);
        if dice.chance(0.3) {
            add(&mut samples, &self.bass(dice), level * dice.gain(-9.0, 3.0));
        }
        // A tune would give power chords a third.
        if self.style != Style::PowerChords && dice.chance(0.3) {
            add(&mut samples, &self.tune(dice), level * dice.gain(-15.0, -3.0));
        }
        if dice.chance(0.25) {
            add(
                &mut samples,
                &drums::play(dice, self.beat_s, length),
                level * dice.gain(-20.0, -3.0),
            );
        }
        let hiss = dice.noise(samples.len());
        add(&mut samples, &hiss, level * dice.gain(-50.0, -15.0));
        samples
    }

    fn silence(&self) -> Vec<f32> {
        vec![0.0; (self.length_s * RATE_HZ) as usize]
    }

    /// `span_s` in pieces of `beats`.
    fn strokes(&self, span_s: &Range<f32>, beats: f32) -> Vec<Range<f32>> {
        let step_s = beats * self.beat_s;
        let count = ((span_s.end - span_s.start) / step_s).round().max(1.0);
        let at = |n: usize| span_s.start + (span_s.end - span_s.start) * n as f32 / count;
        (0..count as usize).map(|n| at(n)..at(n + 1)).collect()
    }

    fn chordal_part(&self, dice: &mut Dice) -> Vec<f32> {
        let instrument = *dice.pick(&[
            Instrument::Guitar,
            Instrument::Guitar,
            Instrument::Piano,
            Instrument::Piano,
            Instrument::Organ,
            Instrument::Guitar,
            Instrument::Piano,
            Instrument::Strings,
        ]);
        let instrument =
            if self.style == Style::PowerChords { Instrument::Guitar } else { instrument };
        let players = if instrument == Instrument::Strings { 3 } else { 1 };
        let timbre = Timbre::draw(dice, instrument);
        let stroke_beats = *dice.pick(&[0.5, 1.0, 1.0, 2.0, 4.0]);
        // From one note of a stroke to the next: at once, strummed, or as an arpeggio.
        let spread_s = match instrument {
            Instrument::Organ | Instrument::Strings => 0.0,
            _ if stroke_beats >= 2.0 && dice.chance(0.25) => 0.25 * self.beat_s,
            Instrument::Guitar => dice.scale(0.004, 0.025),
            Instrument::Piano => 0.002,
        };
        let held_share = if dice.chance(0.25) { dice.between(0.4, 0.9) } else { 1.0 };
        let mut out = self.silence();
        for (span_s, tones) in &self.chords {
            // A finger may half mute the one string that has the third.
            let third_gain = if dice.chance(0.2) { dice.gain(-12.0, -3.0) } else { 1.0 };
            let notes = if self.style == Style::PowerChords {
                power_voicing(dice, tones[0])
            } else if instrument == Instrument::Guitar {
                guitar_voicing(dice, tones)
            } else {
                keyboard_voicing(dice, tones)
            };
            for (count, stroke_s) in self.strokes(span_s, stroke_beats).into_iter().enumerate() {
                // A light stroke leaves out the lowest notes.
                let skipped =
                    if count % 2 == 1 && dice.chance(0.5) { (notes.len() - 1) / 3 } else { 0 };
                let accent = dice.gain(-6.0, 0.0);
                let end_s = stroke_s.start + held_share * (stroke_s.end - stroke_s.start);
                for (n, &note) in notes[skipped..].iter().enumerate() {
                    let start_s = stroke_s.start + n as f32 * spread_s;
                    let is_third = tones.len() > 2 && note % 12 == tones[1];
                    let gain =
                        accent * dice.gain(-8.0, 0.0) * if is_third { third_gain } else { 1.0 };
                    for _ in 0..players {
                        timbre.play(
                            dice,
                            note as f32 + self.offset_semitones,
                            start_s..end_s,
                            gain,
                            &mut out,
                        );
                    }
                }
            }
        }
        out
    }

    /// The root at each change, and then any tone of the chord.
    fn bass(&self, dice: &mut Dice) -> Vec<f32> {
        let timbre = Timbre::draw(dice, Instrument::Guitar);
        let stroke_beats = *dice.pick(&[1.0, 2.0]);
        let mut out = self.silence();
        for (span_s, tones) in &self.chords {
            for (count, stroke_s) in self.strokes(span_s, stroke_beats).into_iter().enumerate() {
                let tone =
                    if count == 0 || dice.chance(0.5) { tones[0] } else { *dice.pick(tones) };
                timbre.play(
                    dice,
                    at_or_above(31, tone) as f32 + self.offset_semitones,
                    stroke_s,
                    1.0,
                    &mut out,
                );
            }
        }
        out
    }

    fn tune(&self, dice: &mut Dice) -> Vec<f32> {
        let instrument = *dice.pick(&[Instrument::Piano, Instrument::Organ]);
        let timbre = Timbre::draw(dice, instrument);
        let mut out = self.silence();
        for (span_s, pitch) in &self.melody {
            timbre.play(dice, pitch + self.offset_semitones, span_s.clone(), 1.0, &mut out);
        }
        out
    }
}

/// An overdriven amplifier. It works at four times the rate, so that little folds back.
fn distort(samples: &[f32], drive: f32) -> Vec<f32> {
    let gain = drive / rms(samples);
    let mut fast = resample(samples, 0, 0.25, 4 * samples.len());
    fast.iter_mut().for_each(|sample| *sample = (gain * *sample + 0.1).tanh());
    (0..3).for_each(|_| shelve(&mut fast, 2500.0 / (4.0 * RATE_HZ), 1.0, 0.0));
    shelve(&mut fast, 80.0 / (4.0 * RATE_HZ), 0.0, 1.0);
    fast.into_iter().step_by(4).collect()
}

/// The root on one of the two lowest strings, its fifth, and often its octave.
fn power_voicing(dice: &mut Dice, root: i32) -> Vec<i32> {
    let root = at_or_above(STRINGS[dice.below(2)], root);
    [root, root + 7, root + 12][..if dice.chance(0.7) { 3 } else { 2 }].to_vec()
}

/// The lowest note of a pitch class from `floor` up.
fn at_or_above(floor: i32, tone: i32) -> i32 {
    floor + (tone - floor).rem_euclid(12)
}

/// The root on a low string, and on each higher string the first tone from some fret on. No tone is left out.
fn guitar_voicing(dice: &mut Dice, tones: &[i32]) -> Vec<i32> {
    let lowest_string = dice.below(2);
    let bass_tone = if dice.chance(0.85) { tones[0] } else { *dice.pick(tones) };
    let bass = at_or_above(STRINGS[lowest_string], bass_tone);
    let fret = (bass - STRINGS[lowest_string]).min(dice.below(9) as i32);
    let on_string = |open: &i32| tones.iter().map(|&tone| at_or_above(open + fret, tone)).min();
    let mut notes = vec![bass];
    notes.extend(
        STRINGS[lowest_string + 1..].iter().filter_map(on_string).filter(|&note| note > bass),
    );
    for &tone in tones {
        if notes.iter().all(|note| note % 12 != tone) {
            notes.push(at_or_above(STRINGS[3], tone));
        }
    }
    notes
}

/// Close, in any inversion, and mostly over a root in the left hand.
fn keyboard_voicing(dice: &mut Dice, tones: &[i32]) -> Vec<i32> {
    let floor = 46 + dice.below(19) as i32;
    let mut notes: Vec<i32> = tones.iter().map(|&tone| at_or_above(floor, tone)).collect();
    if dice.chance(0.7) {
        notes.push(at_or_above(floor - 18, tones[0]));
    }
    notes.sort_unstable();
    notes
}
