// Written by `cargo xtask fit FOLDER note_finder`.
FinderParams {
    cost_of_a_note: 0.04,
    doubtful_error_semitones: 0.2,
    dip_per_db: 0.1,
    dip_lag_s: 0.03,
    rise_per_db: 0.11,
    arriving_attack: 0.5,
    least_step_semitones: 0.45,
    step_reach_s: 0.3,
    settled_probability: 0.35,
    slide_evenness: 0.35,
    slowest_slide_semitones_per_s: 2.25,
    slide_by_median: 0.5,
}
