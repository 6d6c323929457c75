//! The numbers that tell power chords and drums from other chords. `cargo xtask fit FOLDER chords` chooses them.

/// Whether instruments with a pitch are playing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GateParams {
    /// So many of a drum's partials may be in tune by chance.
    pub chance_partials: f32,
    /// So may this share of all its partials, on top of those.
    pub chance_share: f32,
    /// But no more than this in all, since a large band has many partials that are not in tune.
    pub most_chance_partials: f32,
    /// The gate opens once the partials beyond chance, summed over frames, come to this.
    pub evidence: f32,
}

/// Whether a chord has no third. A fit is a cosine with a chord's notes, and what is added to that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerParams {
    /// This share of a note is taken from where its fifth harmonic lies, which would pass for a major third.
    pub fifth_harmonic: f32,
    /// Noise lifts all twelve notes, so this share of the mean of the weaker ones is taken from each.
    pub pedestal_share: f32,
    /// The fit by which a power chord must beat a triad.
    pub handicap: f32,
    /// What a third or a fourth takes away from its fit, since a triad's third is often faint.
    pub third_cost: f32,
    /// It gains this share of the lead that power chords have had of late.
    pub habit_share: f32,
    /// That lead is a mean over about this long.
    pub habit_s: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChordParams {
    pub gate: GateParams,
    pub power: PowerParams,
}

impl ChordParams {
    pub const FITTED: Self = include!("../../../assets/params/chords.rs");
}
