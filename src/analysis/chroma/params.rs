//! The numbers that the chord listener goes by. `cargo xtask fit FOLDER chords` chooses them.

/// How a spectrum becomes chroma.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChromaParams {
    /// A peak counts by how far it rises above this share of the mean about it.
    pub floor_share: f32,
    /// Peaks are raised to this power, so that one loud note does not hide the rest of its chord.
    pub compression: f32,
    /// Notes fade out from this pitch up, where peaks are mostly harmonics.
    pub fade_out_pitch: f32,
    /// The bass has faded out at this pitch.
    pub top_bass_pitch: f32,
    /// Under this share of the recent peak of power, a chord is dying or muted, and counts for less.
    pub dying_share: f32,
}

/// How chroma becomes chords. A fit is a cosine with a chord's template, and what is added to that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChordParams {
    pub chroma: ChromaParams,
    /// A note's third harmonic, a fifth above it, against the note.
    pub third_harmonic: f32,
    /// Its fifth harmonic, a major third above it.
    pub fifth_harmonic: f32,
    /// The fit by which a seventh chord must beat a triad, for being rarer.
    pub seventh_handicap: f32,
    /// The fit by which a suspended or a diminished chord must. An augmented one has twice this.
    pub rare_handicap: f32,
    /// What a root in the bass adds to a fit.
    pub root_in_bass: f32,
    /// A bass note that the chord lacks takes away this share of what a root adds. It tells a seventh from the triad within it.
    pub foreign_bass_share: f32,
    /// A frame whose best cosine is lower is noise, or a single note.
    pub least_cosine: f32,
    /// A rival gathers evidence while it fits better by this margin, which doubles if it shares two notes with the chord.
    pub margin: f32,
    /// A rival takes over with this much evidence.
    pub evidence: f32,
    /// A rival that shares two notes needs up to this much more, as the chord settles over its first second.
    pub settled_evidence: f32,
    /// Each frame's share of the smoothed fits that say which rival is the best.
    pub smoothing_share: f32,
    /// With hindsight: what a change of chord costs, against the fits summed over frames.
    pub change_cost: f32,
}

impl ChordParams {
    pub const FITTED: Self = include!("../../../assets/params/chords.rs");
}
