//! Notes, scales and intervals. Nothing here knows of audio.
//!
//! A pitch is in semitones on the MIDI scale, where 69 is 440 Hz.

pub mod channels;
pub mod chord;
pub mod chord_naming;
pub mod chord_parser;
pub mod chord_symbol;
pub mod drift;
pub mod flex;
pub mod grid;
pub mod interval;
pub mod key_finder;
pub mod keyboard;
pub mod message;
pub mod pitch;
pub mod scale;
pub mod score;
pub mod spelling;
pub mod steady_notes;
pub mod targets;
pub mod tempo_map;
pub mod transcriber;
pub mod tuning;

pub fn hz_to_pitch(hz: f32) -> f32 {
    69.0 + 12.0 * (hz / 440.0).log2()
}

pub fn pitch_to_hz(pitch: f32) -> f32 {
    440.0 * semitones_to_ratio(pitch - 69.0)
}

pub fn semitones_to_ratio(semitones: f32) -> f32 {
    (semitones / 12.0).exp2()
}
