// Written by `cargo xtask fit FOLDER chords`.
ChordParams {
    gate: GateParams {
        chance_partials: 1.5,
        chance_share: 0.15,
        most_chance_partials: 2.5,
        evidence: 8.0,
    },
    power: PowerParams {
        fifth_harmonic: 0.2,
        pedestal_share: 1.25,
        handicap: 0.04,
        third_cost: 0.3,
        habit_share: 1.75,
        habit_s: 2.0,
    },
}
