//! Fits the model of the note that was meant, and reports on singers that the fit has not heard.

mod report;
mod search;
mod synthetic;
mod takes;
mod trial;
mod tunes;

use std::path::Path;

use anyhow::{Context, Result};
use descant::internals::Random;
use descant::internals::drift::model::Model;
use descant::internals::drift::params::DriftParams;

use self::takes::Take;
pub use self::tunes::count_steps;

const FOLDS: usize = 3;
/// Of each kind of synthetic singer: in the fit, and in the report.
const SYNTHETIC_TAKES: usize = 9;
const SYNTHETIC_TAKES_REPORTED: usize = 90;

pub fn fit(folder: &Path) -> Result<()> {
    let (real, tunes) = (takes::read(folder)?, tunes::read(folder)?);
    let mut random = Random::new(1);
    let mut made = synthetic::exact(&tunes, SYNTHETIC_TAKES, &mut random);
    made.extend(synthetic::sinking(&tunes, SYNTHETIC_TAKES, &mut random));
    made.extend(synthetic::loose(&tunes, 3 * SYNTHETIC_TAKES, &mut random));
    let choose_without = |fold: Option<usize>| {
        let kept = real.iter().enumerate().filter(|(n, _)| Some(n % FOLDS) != fold);
        search::choose(&kept.map(|(_, take)| take).chain(&made).collect::<Vec<_>>())
    };

    let params = choose_without(None);
    write_params(&params)?;
    let fitted = [Model::new(params)];
    report_on("Real singers in the fit", &real, &fitted);
    report_on(
        "Exact singers",
        &synthetic::exact(&tunes, SYNTHETIC_TAKES_REPORTED, &mut random),
        &fitted,
    );
    report_on(
        "Sinking singers",
        &synthetic::sinking(&tunes, SYNTHETIC_TAKES_REPORTED, &mut random),
        &fitted,
    );
    report_on(
        "Loose singers",
        &synthetic::loose(&tunes, SYNTHETIC_TAKES_REPORTED, &mut random),
        &fitted,
    );
    let folds: [Model; FOLDS] = std::array::from_fn(|fold| Model::new(choose_without(Some(fold))));
    report_on("Real singers held out", &real, &folds);
    Ok(())
}

/// The takes are dealt to the models in turn.
fn report_on(title: &str, takes: &[Take], models: &[Model]) {
    for (given, gives_key) in [("key given", true), ("no key", false)] {
        let trials: Vec<_> = (takes.iter().zip(models.iter().cycle()))
            .filter(|(take, _)| !gives_key || take.tonic.is_some())
            .map(|(take, model)| {
                (&*take.name, trial::run(model, take, take.tonic.filter(|_| gives_key)))
            })
            .collect();
        if !trials.is_empty() {
            report::print(&format!("{title}, {given}"), &trials);
        }
    }
}

/// As source, so that a change to them can be read in a diff.
fn write_params(params: &DriftParams) -> Result<()> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../assets/params/drift.rs");
    let source = format!("// Written by `cargo xtask fit FOLDER meant`.\n{params:#?}\n");
    std::fs::write(&path, source).with_context(|| format!("cannot write {}", path.display()))?;
    println!("Wrote assets/params/drift.rs");
    Ok(())
}
