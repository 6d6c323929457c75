//! The constants of the model of the note that was meant. Pitches and deviations are in semitones.

/// One kind of singer. The model weighs the kinds by how well each explains the notes.
#[derive(Clone, Copy, Debug)]
pub struct SingerParams {
    /// How common the kind is, in proportion.
    pub share: f32,
    /// The deviation of a long note about the singer's own scale.
    pub scatter: f32,
    /// Any miss up to this is as likely as none, and the scatter begins there.
    pub tolerance: f32,
    /// The deviation of the offset from one note to the next.
    pub drift: f32,
    /// The deviation of the offset at the first note.
    pub mistuning: f32,
    /// The share of long notes that miss widely.
    pub slips: f32,
    /// The chance at each note that the singer loses the offset and finds another.
    pub jumps: f32,
    /// The share of a note's miss that is carried into the next.
    pub carry: f32,
    /// The share of notes that are chosen with no regard to the key.
    pub accidentals: f32,
    /// Added to the scatter in the stream, which chooses before a note's centre is known.
    pub live_scatter: f32,
}

/// Chosen by `cargo xtask fit FOLDER meant`.
#[derive(Clone, Copy, Debug)]
pub struct DriftParams {
    /// Exact, loose, amateur and unsure. The exact singer is what keeps accidentals and blue notes.
    /// The loose one misses each note afresh and never drifts, as a singer does who hears a band.
    pub singers: [SingerParams; 4],
    /// The deviation of a wide miss.
    pub slip_scatter: f32,
    /// A note that rises was aimed above its centre, by this share of the rise.
    pub rise_share: f32,
    /// A note of this length has twice the variance of a long one.
    pub short_s: f32,
    /// A note of this length is as likely to be a piece of a slide as a note.
    pub fragment_s: f32,
    /// How strongly an offset is drawn back to the reference: the loss of log likelihood at each note, a semitone off.
    pub pull: f32,
    /// The power of the odds that real tunes give a step from one degree of the key.
    pub degree_weight: f32,
    /// The power of the odds that real tunes give an interval, whatever the key.
    pub interval_weight: f32,
    /// The odds of a note that repeats the last, against those in written tunes.
    pub repeat_odds: f32,
    /// The odds of a note outside the scale that was given.
    pub outside_odds: f32,
    /// How common music in no key is, against any one key.
    pub keyless_odds: f32,
    /// The chance of a new key at each note.
    pub key_changes: f32,
    /// Changes of key and jumps of the offset are this many times as likely after a pause.
    pub pause_odds: f32,
    /// Offsets further than this from the likeliest belong to another reading of the whole passage.
    pub reading_width: f32,
    /// In a take, how much the same phrase elsewhere says of a note.
    pub echo_weight: f32,
    /// In the stream, the odds by which another note must beat the nearest.
    pub live_caution: f32,
}

impl DriftParams {
    pub const FITTED: Self = include!("../../../assets/params/drift.rs");
}
