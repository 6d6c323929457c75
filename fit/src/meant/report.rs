//! Prints how a set of trials went, beside the nearest note.

use super::trial::{Outcome, Trial};

/// In a shorter take one note is worth more than five points, so it is not named as the worst.
const FEWEST_NOTES: usize = 20;

pub fn print(title: &str, trials: &[(&str, Trial)]) {
    let mean = |of: &dyn Fn(&Trial) -> f32| {
        trials.iter().map(|(_, trial)| of(trial)).sum::<f32>() / trials.len() as f32
    };
    println!(
        "{title}, {} takes: nearest {:.1} %",
        trials.len(),
        mean(&|trial| trial.nearest.percent())
    );
    type OutcomeOf = fn(&Trial) -> &Outcome;
    let passes: [(&str, OutcomeOf); 2] =
        [("stream", |trial| &trial.live), ("take", |trial| &trial.whole)];
    for (pass, outcome) in passes {
        let spoilt = |trial: &Trial| {
            let notes = trial.in_tune.iter().zip(&outcome(trial).right);
            let spoilt = notes.filter(|&(&in_tune, &right)| in_tune && !right).count();
            100.0 * spoilt as f32 / trial.in_tune.len() as f32
        };
        let long = trials.iter().filter(|(_, trial)| trial.in_tune.len() >= FEWEST_NOTES);
        let gains =
            long.map(|(name, trial)| (outcome(trial).percent() - trial.nearest.percent(), *name));
        let (gain, worst) = gains.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        println!(
            "  {pass:6} {:.1} %, {:.1} % spoilt, worst take {gain:+.0} points ({worst})",
            mean(&|trial| outcome(trial).percent()),
            mean(&spoilt),
        );
    }
    let (mut found, mut wrong) = (0, 0);
    for (_, Trial { whole, .. }) in trials {
        let mut notes: Vec<(&f32, &bool)> = whole.doubts.iter().zip(&whole.right).collect();
        notes.sort_by(|a, b| b.0.total_cmp(a.0));
        let count_wrong = |notes: &[(&f32, &bool)]| notes.iter().filter(|note| !note.1).count();
        found += count_wrong(&notes[..(notes.len() + 2) / 5]);
        wrong += count_wrong(&notes);
    }
    let mut pooled: Vec<(&f32, &bool)> = trials
        .iter()
        .flat_map(|(_, trial)| trial.whole.doubts.iter().zip(&trial.whole.right))
        .collect();
    pooled.sort_by(|a, b| b.0.total_cmp(a.0));
    let found_in_all = pooled[..pooled.len() / 5].iter().filter(|note| !note.1).count();
    let percent = |count: usize| 100 * count / wrong.max(1);
    println!(
        "  of {wrong} wrong notes, {} % are in the most doubtful fifth of all notes, and {} % in that of their take",
        percent(found_in_all),
        percent(found),
    );
}
