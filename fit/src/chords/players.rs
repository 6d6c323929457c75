//! Synthetic players of a song's chords: a guitar, a piano or an organ, sometimes with a bass, drums and the tune.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use descant::internals::notes::pitch_to_hz;

use super::song::{WrittenChord, WrittenSong};
use crate::tracker::dice::Dice;
use crate::tracker::signal::{add, rms, shelve};

/// The rate at which the chord listener works.
pub const RATE_HZ: f32 = 8000.0;
/// The listener hears no higher partial.
const TOP_HZ: f32 = 1700.0;
/// The time constant of a body's resonances.
const KNOCK_S: f32 = 0.06;
/// A guitar's open strings.
const STRINGS: [i32; 6] = [40, 45, 50, 55, 59, 64];

#[derive(Clone, Copy, PartialEq)]
enum Instrument {
    Guitar,
    Piano,
    Organ,
}

/// How every note of one instrument sounds.
struct Timbre {
    /// Harmonic `k` falls as `k` to this power.
    slope: f32,
    /// Where the string is struck, as a share of its length. Harmonics with a node there are weak.
    strike_place: Option<f32>,
    /// The gain of the body at each fourth of an octave.
    body: [f32; 24],
    /// The body's own resonances.
    knocks_hz: Vec<f32>,
    /// The time constant of the fundamental. Higher harmonics die sooner.
    decay_s: f32,
    attack_s: f32,
    /// A long one is a pedal or an open string, which rings on into the next chord.
    release_s: f32,
    /// Harmonic `k` is sharp by this share times `k²`.
    stiffness: f32,
    /// The most by which a note is out of tune.
    scatter_semitones: f32,
}

impl Timbre {
    fn draw(dice: &mut Dice, instrument: Instrument) -> Self {
        let is_struck = instrument != Instrument::Organ;
        Self {
            slope: dice.between(0.5, 1.8),
            strike_place: is_struck.then(|| dice.between(0.1, 0.3)),
            body: std::array::from_fn(|band| {
                dice.gain(-10.0, 10.0) * (0.2 + 0.15 * band as f32).min(1.0)
            }),
            knocks_hz: (0..if is_struck { 5 } else { 0 })
                .map(|_| dice.scale(80.0, 1200.0))
                .collect(),
            decay_s: if is_struck { dice.scale(0.3, 2.0) } else { f32::INFINITY },
            attack_s: if is_struck { 0.004 } else { dice.scale(0.01, 0.08) },
            release_s: dice.scale(0.015, 0.3),
            stiffness: if is_struck { dice.scale(1e-5, 3e-4) } else { 0.0 },
            scatter_semitones: dice.between(0.02, 0.15),
        }
    }

    fn play(&self, dice: &mut Dice, pitch: f32, held_s: Range<f32>, gain: f32, out: &mut [f32]) {
        let fundamental_hz = pitch_to_hz(pitch + self.scatter_semitones * dice.0.bipolar());
        let held = ((held_s.end - held_s.start) * RATE_HZ) as usize;
        let mut note = vec![0.0; held + (4.0 * self.release_s * RATE_HZ) as usize];
        for k in (1..=(TOP_HZ / fundamental_hz).min(16.0) as usize).map(|k| k as f32) {
            let hz = k * fundamental_hz * (1.0 + self.stiffness * k * k);
            let body = self.body[((4.0 * (hz / 40.0).log2()) as usize).min(self.body.len() - 1)];
            let comb = self.strike_place.map_or(1.0, |place| (PI * k * place).sin().abs());
            let level = gain * body * comb * k.powf(-self.slope) * dice.gain(-4.0, 4.0);
            let kept = (-(0.8 + 0.2 * k) / (self.decay_s * RATE_HZ)).exp();
            add_partial(&mut note, TAU * hz / RATE_HZ, dice.between(0.0, TAU), level, kept);
        }
        // The hammer or the pick also knocks the body, which rings at pitches of its own.
        for &hz in &self.knocks_hz {
            let kept = (-1.0 / (KNOCK_S * RATE_HZ)).exp();
            let length = note.len().min((5.0 * KNOCK_S * RATE_HZ) as usize);
            add_partial(
                &mut note[..length],
                TAU * hz / RATE_HZ,
                0.0,
                gain * dice.gain(-30.0, -14.0),
                kept,
            );
        }
        let release = (-1.0 / (self.release_s * RATE_HZ)).exp();
        let mut fading = 1.0;
        let first = (held_s.start.max(0.0) * RATE_HZ) as usize;
        for (n, (out, sample)) in out.iter_mut().skip(first).zip(note).enumerate() {
            fading *= if n < held { 1.0 } else { release };
            *out += sample * fading * (n as f32 / (self.attack_s * RATE_HZ)).min(1.0);
        }
    }
}

/// A sine that moves on by `step` radians, and keeps `kept` of its level, at each sample.
fn add_partial(samples: &mut [f32], step: f32, phase: f32, level: f32, kept: f32) {
    let (sin, cos) = step.sin_cos();
    let (mut im, mut re) = phase.sin_cos();
    for sample in samples {
        *sample += level * im;
        // The offset keeps denormal numbers out.
        let next_re = kept * (re * cos - im * sin) + 1e-12;
        im = kept * (re * sin + im * cos);
        re = next_re;
    }
}

/// A stretch of a song, at some tempo and in some key.
pub struct Excerpt {
    /// In seconds, with the pitch classes as they sound.
    pub chords: Vec<(Range<f32>, Vec<i32>)>,
    melody: Vec<(Range<f32>, f32)>,
    beat_s: f32,
    length_s: f32,
    /// By how much the whole band is sharp.
    offset_semitones: f32,
}

impl Excerpt {
    pub fn draw(dice: &mut Dice, song: &WrittenSong, length_s: f32) -> Self {
        let beat_s = 60.0 / dice.scale(70.0, 200.0);
        let first_beat = song.chords[dice.below(song.chords.len() * 2 / 3)].beats.start;
        let semitones = dice.below(12) as i32 - 6;
        let timed = |beats: &Range<f32>| {
            let start_s = (beats.start - first_beat) * beat_s;
            let end_s = ((beats.end - first_beat) * beat_s).min(length_s);
            (0.0..length_s).contains(&start_s).then_some(start_s..end_s)
        };
        let chord = |WrittenChord { beats, tones }: &WrittenChord| {
            Some((
                timed(beats)?,
                tones.iter().map(|tone| (tone + semitones).rem_euclid(12)).collect(),
            ))
        };
        Self {
            chords: song.chords.iter().filter_map(chord).collect(),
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
        let mut samples = self.chordal_part(dice);
        let level = rms(&samples);
        if dice.chance(0.3) {
            add(&mut samples, &self.bass(dice), level * dice.gain(-9.0, 3.0));
        }
        if dice.chance(0.3) {
            add(&mut samples, &self.tune(dice), level * dice.gain(-15.0, -3.0));
        }
        if dice.chance(0.4) {
            add(&mut samples, &self.drums(dice), level * dice.gain(-20.0, -3.0));
        }
        let hiss = dice.noise(samples.len());
        add(&mut samples, &hiss, level * dice.gain(-40.0, -12.0));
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
        ]);
        let timbre = Timbre::draw(dice, instrument);
        let stroke_beats = *dice.pick(&[0.5, 1.0, 1.0, 2.0, 4.0]);
        // From one note of a stroke to the next: at once, strummed, or as an arpeggio.
        let spread_s = match instrument {
            Instrument::Organ => 0.0,
            _ if stroke_beats >= 2.0 && dice.chance(0.25) => 0.25 * self.beat_s,
            Instrument::Guitar => dice.scale(0.004, 0.025),
            Instrument::Piano => 0.002,
        };
        let held_share = if dice.chance(0.25) { dice.between(0.4, 0.9) } else { 1.0 };
        let mut out = self.silence();
        for (span_s, tones) in &self.chords {
            let notes = if instrument == Instrument::Guitar {
                guitar_voicing(dice, tones)
            } else {
                keyboard_voicing(dice, tones)
            };
            for (count, stroke_s) in self.strokes(span_s, stroke_beats).into_iter().enumerate() {
                // A light stroke leaves out the lowest notes.
                let skipped = if count % 2 == 1 && dice.chance(0.5) { notes.len() / 3 } else { 0 };
                let accent = dice.gain(-6.0, 0.0);
                let end_s = stroke_s.start + held_share * (stroke_s.end - stroke_s.start);
                for (n, &note) in notes[skipped..].iter().enumerate() {
                    let start_s = stroke_s.start + n as f32 * spread_s;
                    let gain = accent * dice.gain(-8.0, 0.0);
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

    /// A burst of noise on each beat, which is also what a muted strum sounds like.
    fn drums(&self, dice: &mut Dice) -> Vec<f32> {
        let mut out = self.silence();
        for beat in out.chunks_mut((self.beat_s * RATE_HZ) as usize) {
            let mut burst = dice.noise(beat.len());
            shelve(&mut burst, dice.scale(60.0, 2000.0) / RATE_HZ, 1.0, 0.0);
            let decay = dice.scale(0.02, 0.1) * RATE_HZ;
            for (n, (out, sample)) in beat.iter_mut().zip(burst).enumerate() {
                *out = sample * (-(n as f32) / decay).exp();
            }
        }
        out
    }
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
    let floor = 50 + dice.below(15) as i32;
    let mut notes: Vec<i32> = tones.iter().map(|&tone| at_or_above(floor, tone)).collect();
    if dice.chance(0.7) {
        notes.push(at_or_above(floor - 18, tones[0]));
    }
    notes.sort_unstable();
    notes
}
