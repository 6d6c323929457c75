//! The controls, in the order that hosts and the manual list them.

use strum::VariantNames;

use super::kind::{Kind, Unit};
use super::spec::Spec;
use crate::choices::AsNumber;
use crate::music::chord::Chord;
use crate::music::scale::{Key, Scale};
use crate::settings::choices::{
    Choir, EnvelopeMethod, InputChannels, MidiTo, Mode, NoteChoice, NoteRule, VoiceRange,
    VoiceSource,
};
use crate::settings::values::{GATE_OFF_DB, MAX_TIME_DRIFT_MS};

macro_rules! control {
    ($id:literal, $name:literal, voice.$field:ident, $kind:expr, $help:literal) => {
        Spec { id: $id, name: $name, help: $help, kind: $kind, get: |s, voice| s.voices[voice].$field.to_number(), set: |s, voice, value| s.voices[voice].$field = AsNumber::from_number(value) }
    };
    ($id:literal, $name:literal, $field:ident $([$index:literal])?, $kind:expr, $help:literal) => {
        Spec { id: $id, name: $name, help: $help, kind: $kind, get: |s, _| s.$field$([$index])?.to_number(), set: |s, _, value| s.$field$([$index])? = AsNumber::from_number(value) }
    };
}

macro_rules! note {
    ($id:literal, $name:literal, $index:literal) => {
        control!(
            $id,
            $name,
            notes[$index],
            Kind::Choice(NoteRule::VARIANTS),
            "Click to allow this note, to remove it (x), or to leave it as it was sung (~)."
        )
    };
}

const fn number(min: f32, max: f32, unit: Unit) -> Kind {
    Kind::Number { min, max, unit }
}

const CHANNELS: &[&str] =
    &["All", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16"];
const PERCENT: Kind = number(0.0, 100.0, Unit::Percent);
const FORMANT: Kind = number(-12.0, 12.0, Unit::Semitones);

#[rustfmt::skip]
pub static MAIN: &[Spec] = &[
    control!("mode", "Mode", mode, Kind::Choice(Mode::VARIANTS),
        "Studio sounds best. Live is quick enough to sing through."),
    control!("range", "Voice Range", range, Kind::Choice(VoiceRange::VARIANTS),
        "The singer's voice type. Set it if notes jump by an octave."),
    control!("key", "Key", key, Kind::Choice(Key::VARIANTS),
        "The key of the song."),
    control!("scale", "Scale", scale, Kind::Choice(Scale::VARIANTS),
        "The notes that the voice is tuned to."),
    control!("auto_key", "Auto Key", auto_key, Kind::Toggle,
        "Follows the key that it hears, in the sidechain if that sounds. Until it is sure, it tunes to all twelve notes."),
    control!("reference", "Reference", reference_hz, number(400.0, 480.0, Unit::Hz),
        "The pitch of the A that the band tuned to."),
    control!("correction", "Correction", correction_percent, PERCENT,
        "How far each note is pulled into tune."),
    control!("retune", "Retune", retune_ms, number(0.0, 400.0, Unit::Ms),
        "The time to remove half of a note's error. Short is tight, long is gentle."),
    control!("transition", "Transition", transition_ms, number(0.0, 400.0, Unit::Ms),
        "The time to slide from one note to the next."),
    control!("humanize", "Humanize", humanize_percent, PERCENT,
        "Corrects held notes more slowly, and short notes as quickly as ever."),
    control!("flex", "Flex", flex_percent, PERCENT,
        "Corrects only near a note, so that scoops and slides survive."),
    control!("vibrato", "Vibrato", vibrato_percent, number(0.0, 200.0, Unit::Percent),
        "The singer's own vibrato: 0 flattens it, 100 keeps it, 200 doubles it."),
    control!("vibrato_depth", "Vibrato Depth", vibrato_depth_cents, number(0.0, 100.0, Unit::Cents),
        "Adds vibrato, this far either way."),
    control!("vibrato_rate", "Vibrato Rate", vibrato_rate_hz, number(1.0, 10.0, Unit::Hz),
        "The speed of the added vibrato."),
    control!("vibrato_delay", "Vibrato Delay", vibrato_delay_ms, number(0.0, 1500.0, Unit::Ms),
        "How long a note is held before the added vibrato starts."),
    control!("transpose", "Transpose", transpose_semitones, number(-24.0, 24.0, Unit::Semitones),
        "Moves the lead and the harmony up or down."),
    control!("formant", "Formant", formant_semitones, FORMANT,
        "Makes the lead singer sound larger (down) or smaller (up), at the same pitch."),
    control!("formant_follow", "Formant Follow", formant_follow_percent, PERCENT,
        "Lets the tone move part of the way with the pitch, as a singer's does."),
    control!("gender", "Gender", gender_percent, number(-100.0, 100.0, Unit::Percent),
        "Gives the lead the vowels of a man (down) or a woman (up)."),
    control!("envelope", "Envelope", envelope, Kind::Choice(EnvelopeMethod::VARIANTS),
        "How the singer's tone is measured. Direct suits most voices; True keeps more body in a large shift."),
    control!("clean", "Clean", clean_percent, PERCENT,
        "Turns down the hiss, breath and spill between the harmonics of sung notes."),
    control!("lead", "Lead", lead, Kind::Toggle,
        "Whether the lead is heard. Off leaves the harmony alone."),
    control!("mix", "Mix", mix_percent, PERCENT,
        "From the untouched voice (0) to the processed voices (100)."),
    control!("output", "Output", output_db, number(-36.0, 12.0, Unit::Db),
        "The level of everything that comes out."),
    control!("bypass", "Bypass", bypass, Kind::Toggle,
        "Passes the voice through untouched, with the same delay."),
    control!("glide", "Glide", glide_ms, number(0.0, 500.0, Unit::Ms),
        "The time a harmony voice takes to reach a new note."),
    control!("attack", "Attack", attack_ms, number(0.0, 1000.0, Unit::Ms),
        "The time a harmony voice takes to come in."),
    control!("release", "Release", release_ms, number(0.0, 2000.0, Unit::Ms),
        "The time a harmony voice takes to fade when its note is let go."),
    control!("pitch_drift", "Pitch Drift", pitch_drift_cents, number(0.0, 50.0, Unit::Cents),
        "Lets each harmony voice wander from its note, as another singer would."),
    control!("time_drift", "Time Drift", time_drift_ms, number(0.0, MAX_TIME_DRIFT_MS, Unit::Ms),
        "Lets each harmony voice lag by its own amount, up to this."),
    control!("consonants", "Consonants", consonants_percent, PERCENT,
        "How loud the consonants and breaths of the backing are."),
    control!("just_intonation", "Just Intonation", just_intonation, Kind::Toggle,
        "Tunes the harmony pure against the lead, so that chords ring."),
    control!("hold", "Hold", hold, Kind::Toggle,
        "Captures the vowel being sung. The harmony goes on singing it, and MIDI can play it."),
    control!("chord", "Chord", chord, Kind::Choice(Chord::VARIANTS),
        "The chord for Chord voices while no MIDI note is held."),
    control!("chord_root", "Chord Root", chord_root, Kind::Choice(Key::VARIANTS),
        "The note that the chord is built on."),
    control!("midi_to", "MIDI To", midi_to, Kind::Choice(MidiTo::VARIANTS),
        "What MIDI notes play: the voices set to MIDI or Chord, the lead, all eight voices, or chords."),
    control!("midi_channel", "MIDI Channel", midi_channel, Kind::Choice(CHANNELS),
        "The MIDI channel to listen to."),
    note!("note_c", "Note C", 0),
    note!("note_c_sharp", "Note C#", 1),
    note!("note_d", "Note D", 2),
    note!("note_d_sharp", "Note D#", 3),
    note!("note_e", "Note E", 4),
    note!("note_f", "Note F", 5),
    note!("note_f_sharp", "Note F#", 6),
    note!("note_g", "Note G", 7),
    note!("note_g_sharp", "Note G#", 8),
    note!("note_a", "Note A", 9),
    note!("note_a_sharp", "Note A#", 10),
    note!("note_b", "Note B", 11),
    control!("look_ahead", "Look-ahead", look_ahead, Kind::Toggle,
        "Hears each note before tuning it, for 299 ms of latency. Use it in a mix. Live ignores it."),
    control!("gate", "Gate", gate_db, number(GATE_OFF_DB, -10.0, Unit::Db),
        "Under this level nothing is tuned or harmonised, for bleed and noisy rooms. At -80 it is off."),
    control!("own_octave", "Own Octave", own_octave, Kind::Toggle,
        "With MIDI to the lead, takes the played note in the octave nearest the singer."),
    control!("auto_reference", "Auto Reference", auto_reference, Kind::Toggle,
        "Follows the sidechain's reference pitch, or else the singer's own, starting from Reference."),
    control!("capture", "Capture", capture, Kind::Toggle,
        "Records the notes while the host plays, to be edited in the Notes view."),
    control!("hear_chords", "Hear Chords", hear_chords, Kind::Toggle,
        "Fits the harmony to the chords of the instrument on the sidechain."),
    control!("input", "Input", input, Kind::Choice(InputChannels::VARIANTS),
        "The side that the voice is on. With Voice left or right, the other side is the sidechain."),
    control!("choir", "Choir", choir, Kind::Choice(Choir::VARIANTS),
        "How many singers each harmony voice has."),
    control!("split_outputs", "Split Outputs", split_outputs, Kind::Toggle,
        "Takes the harmony out of the main output, for when each voice's own output is used."),
    control!("note_choice", "Note Choice", note_choice, Kind::Choice(NoteChoice::VARIANTS),
        "Meant follows the singer's drift, and tunes to the note that fits the tune. Nearest takes the nearest note, as a Scala tuning always does."),
    control!("lead_level", "Lead Level", lead_level_db, number(-60.0, 6.0, Unit::Db),
        "How loud the lead is. The harmony stays as it is."),
    control!("backing", "Backing", backing, Kind::Toggle,
        "Whether the harmony is heard. Off silences every voice, and keeps their settings."),
    control!("backing_level", "Backing Level", backing_level_db, number(-60.0, 12.0, Unit::Db),
        "Turns all the harmony voices up or down together."),
    control!("voice_leading", "Voice Leading", voice_leading, Kind::Toggle,
        "Over chords, the voices sing parts as singers would: on the chord, clear of the lead and of each other, and by small steps."),
];

#[rustfmt::skip]
pub static PER_VOICE: &[Spec] = &[
    control!("on", "On", voice.on, Kind::Toggle,
        "Whether this voice sings."),
    control!("source", "Source", voice.source, Kind::Choice(VoiceSource::VARIANTS),
        "Where this voice gets its note: the scale, a fixed distance, the chord, or MIDI."),
    control!("interval", "Interval", voice.interval, Kind::Interval,
        "How far this voice sings from the lead, counted in the scale."),
    control!("semitones", "Semitones", voice.semitones, number(-24.0, 24.0, Unit::Semitones),
        "How far this voice sings from the lead, when its source is Semitones."),
    control!("level", "Level", voice.level_db, number(-60.0, 6.0, Unit::Db),
        "How loud this voice is beside the lead."),
    control!("pan", "Pan", voice.pan_percent, number(-100.0, 100.0, Unit::Pan),
        "Where this voice stands, from left (-100) to right (100)."),
    control!("formant", "Formant", voice.formant_semitones, FORMANT,
        "Makes this singer sound larger (down) or smaller (up)."),
    control!("vibrato", "Vibrato", voice.vibrato_percent, PERCENT,
        "How much of the lead's vibrato this voice shares."),
    control!("scoop", "Scoop", voice.scoop_percent, PERCENT,
        "How much of the singer's sliding into notes this voice shares."),
    control!("mute", "Mute", voice.mute, Kind::Toggle,
        "Silences this voice."),
    control!("solo", "Solo", voice.solo, Kind::Toggle,
        "Lets you hear this voice without the lead and the others."),
];
