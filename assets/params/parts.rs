// Written by `cargo xtask fit FOLDER parts`.
PartCosts {
    other_interval: 0.65,
    per_semitone_from_interval: 0.2,
    rub: 4.0,
    off_chord: 2.1,
    foreign_note: 2.0,
    accidental: 0.95,
    semitone_between_voices: 3.0,
    tone_between_voices: 1.9,
    no_new_tone: 0.85,
    no_third: 0.25,
    per_semitone_moved: 0.2,
    per_semitone_leapt: 0.22,
    moving_alone: 0.4,
    usual_note_s: 0.2,
}
