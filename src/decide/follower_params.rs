//! The note follower's constants.

/// What `cargo xtask fit FOLDER follower` chooses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FollowerParams {
    pub centre: CentreParams,
    /// With Note Choice on Meant.
    pub meant: ChoiceParams,
}

impl FollowerParams {
    pub const FITTED: Self = include!("../../assets/params/follower.rs");
}

/// How much of a note's movement is corrected. These have no say in which note is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CentreParams {
    /// Without Look-ahead, a young note's movement is mostly a scoop. This share of it is corrected with the centre.
    pub young_flattening: f32,
    /// The age from which a note is less and less young.
    pub young_s: f32,
    /// The model takes a cycle to prove vibrato on each note. A singer whose recent probability of it is this high
    /// is taken to have it still.
    pub steady_vibrato_probability: f32,
    /// Without Look-ahead, some vibrato leaks into the model's centre, and correction would remove it.
    /// This share of an older note's movement is taken back out of the centre, unless its vibrato is steady.
    pub vibrato_leak: f32,
    /// In vibrato the centre is also smoothed, with this half-life.
    pub half_life_s: f32,
    /// The age from which a note's centre is smoothed in full. Before that it must be free to arrive.
    pub smoothed_after_s: f32,
}

/// When the voice has left one note for another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChoiceParams {
    /// A predicted median can be wrong for the whole of a short note, so the centre has this share in choosing the note.
    pub by_centre: f32,
    /// The share that the pitch itself has in choosing the note, outside vibrato.
    pub by_pitch: f32,
    /// A voice that comes back from a consonant this far away has begun another note.
    pub leap_over_consonant_semitones: f32,
    /// As in [`CentreParams`].
    pub steady_vibrato_probability: f32,
    /// The hysteresis on the way into a note.
    pub arriving_semitones: f32,
    /// The hysteresis once a note has begun.
    pub early_semitones: f32,
    /// The hysteresis once a note has lasted.
    pub late_semitones: f32,
    /// The time in which a note comes to have lasted.
    pub commit_s: f32,
    /// Added on the way into a note of a sparse scale, where a change moves the harmony by up to a tone.
    pub sparse_arriving_semitones: f32,
    /// Added once a note of a sparse scale has begun.
    pub sparse_settled_semitones: f32,
    /// In place of all those in steady vibrato, whose cycles show the centre so well that the estimate hardly wavers.
    pub vibrato_semitones: f32,
    /// The same with Look-ahead, where a note seldom starts on the wrong choice.
    pub vibrato_ahead_semitones: f32,
    /// A small lean changes the note if it lasts. The distance past halfway, less this slack, is summed over time (a CUSUM test).
    pub lean_slack_semitones: f32,
    /// The summed lean at which the note changes.
    pub most_lean_semitone_s: f32,
    /// A guess becomes the note once its expected error is under this.
    pub accepted_error_semitones: f32,
    /// A voice that moves this fast is only passing, and an unsure guess is not taken.
    pub passing_semitones_per_s: f32,
}

impl ChoiceParams {
    /// With Note Choice on Nearest. Saved projects were sung with these, so they must not change.
    pub const NEAREST: Self = Self {
        by_centre: 0.1,
        by_pitch: 0.25,
        leap_over_consonant_semitones: 1.5,
        steady_vibrato_probability: 0.4,
        arriving_semitones: 0.04,
        early_semitones: 0.1,
        late_semitones: 0.16,
        commit_s: 0.4,
        sparse_arriving_semitones: 0.11,
        sparse_settled_semitones: 0.25,
        vibrato_semitones: 0.06,
        vibrato_ahead_semitones: 0.12,
        lean_slack_semitones: 0.08,
        most_lean_semitone_s: 0.05,
        accepted_error_semitones: 0.6,
        passing_semitones_per_s: 80.0,
    };
}
