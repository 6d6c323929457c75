// Written by `cargo xtask fit FOLDER follower`.
FollowerParams {
    centre: CentreParams {
        young_flattening: 0.9,
        young_s: 0.14,
        steady_vibrato_probability: 0.65,
        vibrato_leak: 0.06,
        half_life_s: 0.08,
        smoothed_after_s: 0.45,
    },
    meant: ChoiceParams {
        by_centre: 0.35,
        by_pitch: 0.15,
        leap_over_consonant_semitones: 1.0,
        steady_vibrato_probability: 0.4,
        arriving_semitones: 0.04,
        early_semitones: 0.1,
        late_semitones: 0.26,
        commit_s: 0.5,
        sparse_arriving_semitones: 0.1,
        sparse_settled_semitones: 0.12,
        vibrato_semitones: 0.06,
        vibrato_ahead_semitones: 0.1,
        lean_slack_semitones: 0.1,
        most_lean_semitone_s: 0.05,
        accepted_error_semitones: 0.7,
        passing_semitones_per_s: 40.0,
    },
}
