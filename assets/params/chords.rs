// Written by `cargo xtask fit FOLDER chords`.
ChordParams {
    chroma: ChromaParams {
        floor_share: 0.5,
        compression: 0.3,
        fade_out_pitch: 84.0,
        top_bass_pitch: 62.0,
        dying_share: 0.2,
    },
    third_harmonic: 0.2,
    fifth_harmonic: 0.1,
    seventh_handicap: 0.06,
    rare_handicap: 0.12,
    root_in_bass: 0.1,
    foreign_bass_share: 0.0,
    least_cosine: 0.6,
    margin: 0.02,
    evidence: 0.9,
    settled_evidence: 0.0,
    smoothing_share: 0.8,
    change_cost: 2.0,
}
