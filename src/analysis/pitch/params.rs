//! The numbers that the tracker's rules go by. Its networks' weights are in [`super::model`].

/// Periodicities are normalised correlations, which are 1 for an exact repeat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackerParams {
    /// In Studio, a note starts when the probability of voicing passes this.
    pub start_voicing: f32,
    /// In Studio, it ends under this. That is well under a half, as a dropped frame lets the unshifted voice through.
    pub end_voicing: f32,
    /// Live cannot see a note coming, so both thresholds are scaled by this.
    pub live_voicing_scale: f32,
    /// A jump from a settled note must last this long to be believed: most are one stray search.
    pub jump_wait_s: f32,
    /// A slide that is wider than this takes the memory of the last note with it.
    pub wide_slide_octaves: f32,
    /// While the followed pitch repeats this well, rivals that repeat poorly are not judged.
    pub clear_periodicity: f32,
    /// A candidate that repeats this well may overrule the choice network.
    pub exact_periodicity: f32,
    /// A pitch that repeats this well is sung, whatever the voicing network says.
    pub sung_periodicity: f32,
    /// The same for a note far under the usual level, where the voicing network expects bleed.
    pub soft_periodicity: f32,
    /// In Studio, the least length over which a clean note's period is measured.
    pub centred_span_s: f32,
    /// That length in full doubt.
    pub doubtful_span_s: f32,
    /// In Live, the least length over which the period is measured.
    pub trailing_span_s: f32,
    /// In Live, a clean note is also measured over this shorter, and so newer, length.
    pub quick_span_s: f32,
    /// The most that the shorter measurement counts for.
    pub quick_share: f32,
    /// A late measurement is carried along this share of the pitch's slope.
    pub extrapolation: f32,
}

impl TrackerParams {
    pub const SHIPPED: Self = Self {
        start_voicing: 0.35,
        end_voicing: 0.23,
        live_voicing_scale: 0.85,
        jump_wait_s: 0.008,
        wide_slide_octaves: 0.4,
        clear_periodicity: 0.88,
        exact_periodicity: 0.995,
        sung_periodicity: 0.988,
        soft_periodicity: 0.97,
        centred_span_s: 0.022,
        doubtful_span_s: 0.03,
        trailing_span_s: 0.016,
        quick_span_s: 0.007,
        quick_share: 0.8,
        extrapolation: 0.6,
    };

    /// What the networks are fitted under: no rule can help them, so they learn to decide alone.
    #[cfg(any(test, feature = "internals"))]
    pub const NETWORKS_ALONE: Self = Self {
        live_voicing_scale: 1.0,
        wide_slide_octaves: f32::INFINITY,
        clear_periodicity: f32::INFINITY,
        exact_periodicity: f32::INFINITY,
        sung_periodicity: f32::INFINITY,
        soft_periodicity: f32::INFINITY,
        ..Self::SHIPPED
    };
}
