//! The value of every setting, and its default.

use super::choices::{
    Choir, EnvelopeMethod, InputChannels, MidiTo, Mode, NoteChoice, NoteRule, VoiceRange,
    VoiceSource,
};
use crate::choices::AsNumber;
use crate::music::chord::Chord;
use crate::music::interval::Interval;
use crate::music::scale::{Key, Scale};

/// How many harmony voices there are.
pub const HARMONY_VOICES: usize = 8;
/// The bottom of the Gate's range, at which it is off.
pub(crate) const GATE_OFF_DB: f32 = -80.0;
pub(crate) const MAX_TIME_DRIFT_MS: f32 = 50.0;

/// One backing voice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HarmonyVoice {
    /// Whether it sings.
    pub on: bool,
    /// Where it gets its note.
    pub source: VoiceSource,
    /// From the lead's note, in the scale.
    pub interval: Interval,
    /// From the lead, -24 to +24, when the source is [`VoiceSource::Semitones`].
    pub semitones: f32,
    /// -60 to +6.
    pub level_db: f32,
    /// -100 (left) to 100 (right).
    pub pan_percent: f32,
    /// -12 to +12.
    pub formant_semitones: f32,
    /// How much of the lead's vibrato it inherits, 0 to 100.
    pub vibrato_percent: f32,
    /// How much of the singer's slides into and out of notes it inherits, 0 to 100.
    pub scoop_percent: f32,
    /// Silences it, though it keeps its note.
    pub mute: bool,
    /// Silences the lead, and the voices that are not soloed.
    pub solo: bool,
}

/// All the controls. Start from [`Settings::default`]; the engine holds each number to its range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Sets the latency.
    pub mode: Mode,
    /// Hears each note before tuning it, for just under 300 ms of latency. Live ignores it.
    pub look_ahead: bool,
    /// Under this RMS level, nothing is tuned or harmonised. -80, which is off, to -10.
    pub gate_db: f32,
    /// The pitches to listen for.
    pub range: VoiceRange,
    /// The first note of the scale.
    pub key: Key,
    /// The notes to tune to.
    pub scale: Scale,
    /// Follows the key that is detected, in place of `key`.
    pub auto_key: bool,
    /// From C up to B.
    pub notes: [NoteRule; 12],
    /// Which of those notes a sung one is tuned to.
    pub note_choice: NoteChoice,
    /// The pitch of A4, 400 to 480.
    pub reference_hz: f32,
    /// Follows the singer's own reference pitch, starting from `reference_hz`.
    pub auto_reference: bool,
    /// How much of a note's error is removed, 0 to 100.
    pub correction_percent: f32,
    /// The time to remove half the error, 0 to 400.
    pub retune_ms: f32,
    /// The time to move from one note to the next, 0 to 400.
    pub transition_ms: f32,
    /// Slows the correction of held notes, 0 to 100.
    pub humanize_percent: f32,
    /// Corrects only ever nearer to a note, 0 to 100.
    pub flex_percent: f32,
    /// The singer's own vibrato: 0 flattens it, 100 keeps it, 200 doubles it.
    pub vibrato_percent: f32,
    /// Of added vibrato, either way, 0 to 100.
    pub vibrato_depth_cents: f32,
    /// Of added vibrato, 1 to 10.
    pub vibrato_rate_hz: f32,
    /// From the start of a note to its added vibrato, 0 to 1500.
    pub vibrato_delay_ms: f32,
    /// -24 to +24. The harmony moves with the lead.
    pub transpose_semitones: f32,
    /// Of the lead, -12 to +12.
    pub formant_semitones: f32,
    /// How far every voice's formants move with its pitch, 0 to 100.
    pub formant_follow_percent: f32,
    /// The lead's formants, from -100 (a woman's become a man's) to 100 (a man's become a woman's).
    pub gender_percent: f32,
    /// How the formants are found.
    pub envelope: EnvelopeMethod,
    /// Turns down what lies between the harmonics, 0 to 100.
    pub clean_percent: f32,
    /// Whether the lead is heard.
    pub lead: bool,
    /// -60 to +6.
    pub lead_level_db: f32,
    /// Whether any harmony voice is heard.
    pub backing: bool,
    /// Added to the level of every harmony voice, -60 to +12.
    pub backing_level_db: f32,
    /// 0 is the input alone, 100 the processed voices alone.
    pub mix_percent: f32,
    /// -36 to +12.
    pub output_db: f32,
    /// Passes the input through, with the same delay.
    pub bypass: bool,
    /// The time that a harmony voice takes to reach a new note, 0 to 500.
    pub glide_ms: f32,
    /// The time that a harmony voice takes to come in, 0 to 1000.
    pub attack_ms: f32,
    /// The time that a harmony voice takes to fade, 0 to 2000.
    pub release_ms: f32,
    /// How far each harmony voice wanders from its note, 0 to 50.
    pub pitch_drift_cents: f32,
    /// How far each harmony voice may lag, 0 to 50.
    pub time_drift_ms: f32,
    /// The level of the backing's consonants and breaths, 0 to 100.
    pub consonants_percent: f32,
    /// Tunes the harmony in pure intervals against the lead.
    pub just_intonation: bool,
    /// Captures the vowel that is being sung, and has the harmony go on singing it.
    pub hold: bool,
    /// The chord while no MIDI note is held.
    pub chord: Chord,
    /// The root of `chord`.
    pub chord_root: Key,
    /// What MIDI notes do.
    pub midi_to: MidiTo,
    /// With MIDI to the lead, takes the played note in the octave nearest the singer.
    pub own_octave: bool,
    /// The channel to listen to, 1 to 16. `None` is all of them.
    pub midi_channel: Option<u8>,
    /// What a stereo input carries.
    pub input: InputChannels,
    /// The harmony follows the chords of the instrument that [`Settings::input`] or a host's sidechain brings.
    pub hear_chords: bool,
    /// Over chords, the voices choose their notes together and from their last, as singers would. Off, each takes each note alone.
    pub voice_leading: bool,
    /// The singers of each harmony voice.
    pub choir: Choir,
    /// The plugin's main output has the lead alone.
    pub(crate) split_outputs: bool,
    /// The plugin records the notes on the host's timeline.
    pub(crate) capture: bool,
    /// The backing voices.
    pub voices: [HarmonyVoice; HARMONY_VOICES],
}

impl Default for Settings {
    fn default() -> Self {
        // Switched on in order, the voices build a chord and spread out.
        // Each is its steps in the scale, and its pan.
        let voices = [(2, -40), (4, 40), (-3, -70), (-7, 0), (-5, 70), (7, 20), (0, -90), (0, 90)];
        Self {
            mode: Mode::Studio,
            look_ahead: false,
            gate_db: GATE_OFF_DB,
            range: VoiceRange::Auto,
            key: Key::C,
            scale: Scale::Chromatic,
            auto_key: false,
            notes: [NoteRule::Scale; 12],
            note_choice: NoteChoice::Meant,
            reference_hz: 440.0,
            auto_reference: false,
            correction_percent: 100.0,
            retune_ms: 15.0,
            transition_ms: 0.0,
            humanize_percent: 0.0,
            flex_percent: 0.0,
            vibrato_percent: 100.0,
            vibrato_depth_cents: 0.0,
            vibrato_rate_hz: 5.5,
            vibrato_delay_ms: 300.0,
            transpose_semitones: 0.0,
            formant_semitones: 0.0,
            formant_follow_percent: 0.0,
            gender_percent: 0.0,
            envelope: EnvelopeMethod::Direct,
            clean_percent: 0.0,
            lead: true,
            lead_level_db: 0.0,
            backing: true,
            backing_level_db: 0.0,
            mix_percent: 100.0,
            output_db: 0.0,
            bypass: false,
            glide_ms: 30.0,
            attack_ms: 10.0,
            release_ms: 80.0,
            pitch_drift_cents: 0.0,
            time_drift_ms: 0.0,
            consonants_percent: 50.0,
            just_intonation: false,
            hold: false,
            chord: Chord::None,
            chord_root: Key::C,
            midi_to: MidiTo::Voices,
            own_octave: false,
            midi_channel: None,
            input: InputChannels::Stereo,
            hear_chords: false,
            voice_leading: true,
            choir: Choir::One,
            split_outputs: false,
            capture: false,
            voices: voices.map(|(steps, pan): (i8, i8)| HarmonyVoice {
                on: false,
                source: VoiceSource::Interval,
                interval: Interval::from_number(steps.into()),
                semitones: 0.0,
                level_db: -9.0,
                pan_percent: pan.into(),
                formant_semitones: 0.0,
                vibrato_percent: 100.0,
                scoop_percent: 0.0,
                mute: false,
                solo: false,
            }),
        }
    }
}

/// Mode and Look-ahead together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Latency {
    Live,
    Studio,
    /// Studio with Look-ahead.
    Mix,
}

impl Latency {
    pub fn mode(self) -> Mode {
        if self == Self::Live { Mode::Live } else { Mode::Studio }
    }
}

impl Settings {
    pub(crate) fn latency(&self) -> Latency {
        match (self.mode, self.look_ahead) {
            (Mode::Live, _) => Latency::Live,
            (Mode::Studio, false) => Latency::Studio,
            (Mode::Studio, true) => Latency::Mix,
        }
    }

    pub(crate) fn set_latency(&mut self, latency: Latency) {
        (self.mode, self.look_ahead) = (latency.mode(), latency == Latency::Mix);
    }

    /// Where a voice gets its note, once MIDI To has had its say. `None` if it does not sing.
    pub(crate) fn source_of(&self, voice: usize) -> Option<VoiceSource> {
        let HarmonyVoice { on, source, .. } = self.voices[voice];
        match (self.midi_to, source) {
            (MidiTo::Harmony, _) => Some(VoiceSource::Midi),
            (MidiTo::Chords, VoiceSource::Interval) => on.then_some(VoiceSource::Chord),
            _ => on.then_some(source),
        }
    }

    pub(crate) fn singing_voices(&self) -> impl Iterator<Item = usize> {
        (0..HARMONY_VOICES).filter(|&voice| self.source_of(voice).is_some())
    }

    /// The MIDI channel, counted from 0.
    pub(crate) fn channel(&self) -> Option<u8> {
        self.midi_channel.map(|channel| channel.saturating_sub(1))
    }
}
