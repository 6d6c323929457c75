//! The controls, in the order that hosts and the manual list them.

use super::{Kind, Spec, Unit};
use crate::choices::AsNumber;
use crate::engine::settings::{Mode, VoiceRange};
use crate::music::scale::{Key, Scale};

macro_rules! control {
    ($id:literal, $name:literal, voice.$field:ident, $kind:expr, $help:literal) => {
        Spec { id: $id, name: $name, help: $help, kind: $kind, get: |s, voice| s.voices[voice].$field.to_number(), set: |s, voice, value| s.voices[voice].$field = AsNumber::from_number(value) }
    };
    ($id:literal, $name:literal, $field:ident $([$index:literal])?, $kind:expr, $help:literal) => {
        Spec { id: $id, name: $name, help: $help, kind: $kind, get: |s, _| s.$field$([$index])?.to_number(), set: |s, _, value| s.$field$([$index])? = AsNumber::from_number(value) }
    };
}

const fn number(min: f32, max: f32, unit: Unit) -> Kind {
    Kind::Number { min, max, unit }
}

const PERCENT: Kind = number(0.0, 100.0, Unit::Percent);
const FORMANT: Kind = number(-12.0, 12.0, Unit::Semitones);

#[rustfmt::skip]
pub static MAIN: &[Spec] = &[
    control!("mode", "Mode", mode, Kind::Choice(Mode::NAMES),
        "Studio sounds best. Live is quick enough to sing through."),
    control!("range", "Voice Range", range, Kind::Choice(VoiceRange::NAMES),
        "The singer's voice type. Set it if notes jump by an octave."),
    control!("key", "Key", key, Kind::Choice(Key::NAMES),
        "The key of the song."),
    control!("scale", "Scale", scale, Kind::Choice(Scale::NAMES),
        "The notes that the voice is tuned to."),
    control!("correction", "Correction", correction_percent, PERCENT,
        "How far each note is pulled into tune."),
    control!("retune", "Retune", retune_ms, number(0.0, 400.0, Unit::Ms),
        "The time to remove half of a note's error. Short is tight, long is gentle."),
    control!("vibrato", "Vibrato", vibrato_percent, number(0.0, 200.0, Unit::Percent),
        "The singer's own vibrato: 0 flattens it, 100 keeps it, 200 doubles it."),
    control!("transpose", "Transpose", transpose_semitones, number(-24.0, 24.0, Unit::Semitones),
        "Moves the lead and the harmony up or down."),
    control!("formant", "Formant", formant_semitones, FORMANT,
        "Makes the lead singer sound larger (down) or smaller (up), at the same pitch."),
    control!("lead", "Lead", lead, Kind::Toggle,
        "Whether the lead is heard. Off leaves the harmony alone."),
    control!("mix", "Mix", mix_percent, PERCENT,
        "From the untouched voice (0) to the processed voices (100)."),
    control!("output", "Output", output_db, number(-36.0, 12.0, Unit::Db),
        "The level of everything that comes out."),
    control!("bypass", "Bypass", bypass, Kind::Toggle,
        "Passes the voice through untouched, with the same delay."),
];

#[rustfmt::skip]
pub static PER_VOICE: &[Spec] = &[
    control!("on", "On", voice.on, Kind::Toggle,
        "Whether this voice sings."),
    control!("interval", "Interval", voice.interval, Kind::Interval,
        "How far this voice sings from the lead, counted in the scale."),
    control!("level", "Level", voice.level_db, number(-60.0, 6.0, Unit::Db),
        "How loud this voice is beside the lead."),
    control!("pan", "Pan", voice.pan_percent, number(-100.0, 100.0, Unit::Pan),
        "Where this voice stands, from left (-100) to right (100)."),
    control!("formant", "Formant", voice.formant_semitones, FORMANT,
        "Makes this singer sound larger (down) or smaller (up)."),
];
