//! Chooses the constants: a coordinate search in their logarithms, held near a first guess.

use descant::internals::drift::model::Model;
use descant::internals::drift::params::{DriftParams, SingerParams};

use super::takes::Take;
use super::trial;

/// What each constant is multiplied or divided by, in each sweep.
const STEP_RATIOS: [f32; 3] = [1.5, 1.5, 1.2];
/// The merit that a constant must earn to move by a factor of e. There are few takes, and this keeps the fit general.
const STIFFNESS: f32 = 0.001;
/// A take that loses to the nearest note has this many times its loss taken from the merit as well.
const HARM_WEIGHT: f32 = 2.0;
/// What a wrong note costs besides, in a take whose nearest notes are all right.
const SPOILING_WEIGHT: f32 = 6.0;

/// Round numbers, from the scatter and the drift that are plain in the training takes.
#[rustfmt::skip]
pub const FIRST_GUESS: DriftParams = DriftParams {
    singers: [
        SingerParams { share: 0.2, scatter: 0.1, tolerance: 0.0, drift: 0.03, mistuning: 0.15, slips: 0.01, jumps: 0.001, carry: 0.1, accidentals: 0.15, live_scatter: 0.0 },
        SingerParams { share: 0.6, scatter: 0.05, tolerance: 0.3, drift: 0.005, mistuning: 0.03, slips: 0.005, jumps: 0.001, carry: 0.0, accidentals: 0.15, live_scatter: 0.0 },
        SingerParams { share: 0.5, scatter: 0.2, tolerance: 0.0, drift: 0.06, mistuning: 0.35, slips: 0.03, jumps: 0.003, carry: 0.2, accidentals: 0.01, live_scatter: 0.15 },
        SingerParams { share: 0.2, scatter: 0.35, tolerance: 0.0, drift: 0.12, mistuning: 0.4, slips: 0.1, jumps: 0.01, carry: 0.3, accidentals: 0.01, live_scatter: 0.15 },
    ],
    slip_scatter: 1.0,
    rise_share: 0.2,
    short_s: 0.1,
    fragment_s: 0.06,
    pull: 0.1,
    degree_weight: 1.0,
    interval_weight: 0.7,
    repeat_odds: 1.0,
    outside_odds: 0.2,
    keyless_odds: 0.3,
    key_changes: 0.003,
    pause_odds: 3.0,
    reading_width: 0.6,
    echo_weight: 1.0,
    live_caution: 1.5,
    };

/// Each constant that is chosen, with the most that it may be.
fn fields(params: &mut DriftParams) -> Vec<(&mut f32, f32)> {
    let mut fields = vec![
        (&mut params.slip_scatter, 2.0),
        (&mut params.rise_share, 0.6),
        (&mut params.short_s, 1.0),
        (&mut params.fragment_s, 0.2),
        (&mut params.pull, 1.0),
        (&mut params.degree_weight, 2.0),
        (&mut params.interval_weight, 2.0),
        (&mut params.repeat_odds, 4.0),
        (&mut params.outside_odds, 1.0),
        (&mut params.keyless_odds, 4.0),
        (&mut params.key_changes, 0.05),
        (&mut params.pause_odds, 30.0),
        // A wider reading would take in the one a semitone away.
        (&mut params.reading_width, 0.7),
        (&mut params.echo_weight, 4.0),
        (&mut params.live_caution, 5.0),
    ];
    for singer in &mut params.singers {
        fields.extend([
            (&mut singer.share, 1.0),
            (&mut singer.scatter, 0.6),
            (&mut singer.tolerance, 0.45),
            (&mut singer.drift, 0.14),
            (&mut singer.mistuning, 1.0),
            (&mut singer.slips, 0.5),
            (&mut singer.jumps, 0.1),
            (&mut singer.carry, 0.9),
            (&mut singer.accidentals, 0.9),
            (&mut singer.live_scatter, 0.4),
        ]);
    }
    // One that is zero is no part of that singer.
    fields.retain(|(field, _)| **field > 0.0);
    fields
}

pub fn choose(takes: &[&Take]) -> DriftParams {
    let (mut best, mut best_merit) = (FIRST_GUESS, merit(FIRST_GUESS, takes));
    for ratio in STEP_RATIOS {
        for n in 0..fields(&mut best).len() {
            for ratio in [ratio, 1.0 / ratio] {
                let mut tried = best;
                let (field, most) = fields(&mut tried).swap_remove(n);
                // Rounded, so that what is written out is what was tried.
                *field = format!("{:.2e}", (*field * ratio).min(most)).parse().unwrap_or(*field);
                let merit = merit(tried, takes);
                if merit > best_merit {
                    (best, best_merit) = (tried, merit);
                    break;
                }
            }
        }
    }
    best
}

pub fn merit(mut params: DriftParams, takes: &[&Take]) -> f32 {
    let model = Model::new(params);
    let (mut sum, mut weights) = (0.0, 0.0);
    for take in takes {
        // A long take says more than a short one, but it is still one singer.
        let weight = (take.written.len() as f32).min(40.0);
        for tonic in take.tonic.map(Some).into_iter().chain([None]) {
            let trial = trial::run(&model, take, tonic);
            for (outcome, nearest) in
                [(&trial.live, &trial.nearest_live), (&trial.whole, &trial.nearest)]
            {
                let lost_share = (nearest.percent() - outcome.percent()).max(0.0) / 100.0;
                // Counting notes makes the search rough, so it is kept for singers who should lose none.
                let spoiling = if nearest.percent() == 100.0 { SPOILING_WEIGHT } else { 0.0 };
                let harm = (nearest.merit - outcome.merit).max(0.0);
                sum += weight * (outcome.merit - HARM_WEIGHT * harm - spoiling * lost_share);
                weights += weight;
            }
        }
    }
    let mut guess = FIRST_GUESS;
    let pairs = fields(&mut params).into_iter().zip(fields(&mut guess));
    let strain: f32 = pairs.map(|((now, _), (first, _))| (*now / *first).ln().powi(2)).sum();
    sum / weights - STIFFNESS * strain
}
