//! Chooses a struct of constants by coordinate descent on a grid, and cross-validates the choice.

use std::fmt::Debug;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use descant::internals::Output;

/// Each is held out in turn. A recording is in the fold of its number.
pub const FOLDS: usize = 3;
/// How far each pass tries to move along each axis, in its steps. The long moves cross a flat stretch.
const STRIDES: [i32; 5] = [3, 1, 2, 1, 1];

/// One constant, and the values that it may take.
pub struct Axis<C> {
    pub name: &'static str,
    pub field: fn(&mut C) -> &mut f32,
    pub least: f32,
    pub most: f32,
    pub step: f32,
    /// The value that turns its rule off, if one does.
    pub off: Option<f32>,
}

/// `axis!(field, least..=most, step)`, and then `off = value` if it has one.
macro_rules! axis {
    ($($field:ident).+, $least:literal..=$most:literal, $step:literal, off = $off:expr) => {
        $crate::grid_search::Axis { off: Some($off), ..axis!($($field).+, $least..=$most, $step) }
    };
    ($($field:ident).+, $least:literal..=$most:literal, $step:literal) => {
        $crate::grid_search::Axis {
            name: stringify!($($field).+),
            field: |params| &mut params.$($field).+,
            least: $least,
            most: $most,
            step: $step,
            off: None,
        }
    };
}
pub(crate) use axis;

/// What is searched: `measure` gives figures `F` for each fold, and `loss` judges some folds' figures together.
pub struct Search<'a, C, F> {
    axes: &'a [Axis<C>],
    measure: &'a dyn Fn(&C) -> [F; FOLDS],
    loss: fn(&[F]) -> f32,
    /// A move must lower the loss by this much, so that the search does not chase single notes.
    least_gain: f32,
    is_across_folds: bool,
    /// The folds' searches try many of the same constants.
    measured: Vec<(C, [F; FOLDS])>,
}

impl<'a, C: Copy + PartialEq, F: Clone> Search<'a, C, F> {
    pub fn new(
        axes: &'a [Axis<C>],
        measure: &'a dyn Fn(&C) -> [F; FOLDS],
        loss: fn(&[F]) -> f32,
        least_gain: f32,
    ) -> Self {
        Self { axes, measure, loss, least_gain, is_across_folds: false, measured: Vec::new() }
    }

    /// Takes a move only if its gain holds with any one fold left out.
    pub fn across_folds(self) -> Self {
        Self { is_across_folds: true, ..self }
    }

    /// The best constants for all the folds.
    pub fn choose(&mut self, start: C) -> C {
        self.descend(start, None)
    }

    /// Each fold's figures, with constants that were chosen without it.
    pub fn cross_validate(&mut self, start: C) -> [F; FOLDS] {
        std::array::from_fn(|fold| {
            let chosen = self.descend(start, Some(fold));
            self.figures(&chosen)[fold].clone()
        })
    }

    /// What the loss gains when each rule is turned off. A rule that gains nothing can be deleted.
    pub fn print_ablation(&mut self, chosen: C) {
        let whole = self.loss_without(&chosen, None);
        for axis in self.axes {
            if let Some(off) = axis.off {
                let mut without = chosen;
                *(axis.field)(&mut without) = off;
                println!(
                    "{:+8.2} without {}",
                    self.loss_without(&without, None) - whole,
                    axis.name
                );
            }
        }
    }

    pub fn figures(&mut self, params: &C) -> [F; FOLDS] {
        if let Some((_, figures)) = self.measured.iter().find(|(known, _)| known == params) {
            return figures.clone();
        }
        let figures = (self.measure)(params);
        self.measured.push((*params, figures.clone()));
        figures
    }

    fn loss_without(&mut self, params: &C, held_out: Option<usize>) -> f32 {
        let mut figures = self.figures(params).to_vec();
        if let Some(fold) = held_out {
            figures.remove(fold);
        }
        (self.loss)(&figures)
    }

    fn folds_agree(&mut self, from: &C, to: &C, held_out: Option<usize>) -> bool {
        let figures = [from, to].map(|params| self.figures(params));
        let seen = (0..FOLDS).filter(|&fold| Some(fold) != held_out);
        seen.clone().all(|left_out| {
            let [before, after] = figures.each_ref().map(|figures| {
                let rest = seen.clone().filter(|&fold| fold != left_out);
                (self.loss)(&rest.map(|fold| figures[fold].clone()).collect::<Vec<_>>())
            });
            after <= before
        })
    }

    fn descend(&mut self, start: C, held_out: Option<usize>) -> C {
        let mut best = start;
        for stride in STRIDES {
            for axis in self.axes {
                best = self.best_along(axis, stride, best, held_out);
            }
        }
        best
    }

    fn best_along(&mut self, axis: &Axis<C>, stride: i32, from: C, held_out: Option<usize>) -> C {
        let mut best = from;
        let mut to_beat = self.loss_without(&from, held_out) - self.least_gain;
        for steps in [stride, -stride] {
            let mut moved = from;
            let value = (axis.field)(&mut moved);
            let exact = (*value + steps as f32 * axis.step).clamp(axis.least, axis.most);
            // Rounded, so that the file that is written is easy to read.
            *value = (exact * 1e4).round() / 1e4;
            let loss = self.loss_without(&moved, held_out);
            if loss < to_beat
                && (!self.is_across_folds || self.folds_agree(&from, &moved, held_out))
            {
                best = moved;
                to_beat = loss;
            }
        }
        best
    }
}

/// Replaces `assets/params/NAME.rs`, which the engine includes.
pub fn write_params(name: &str, params: &impl Debug) -> Result<()> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../assets/params/{name}.rs"));
    let mut output = Output::create(&path)?;
    output.write_with(|file| {
        writeln!(file, "// Written by `cargo xtask fit FOLDER {name}`.\n{params:#?}")
    })?;
    output.commit()?;
    println!("Wrote assets/params/{name}.rs");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Params {
        value: f32,
    }

    #[test]
    fn a_fold_has_no_say_in_the_constants_that_it_is_scored_with() {
        let measure =
            |params: &Params| [0.0, 0.0, 6.0].map(|best: f32| (params.value - best).powi(2));
        let axes: [Axis<Params>; 1] = [axis!(value, 0.0..=10.0, 1.0)];
        let mut search = Search::new(&axes, &measure, |folds| folds.iter().sum(), 0.01);
        assert_eq!(search.choose(Params { value: 5.0 }), Params { value: 2.0 });
        assert_eq!(search.cross_validate(Params { value: 5.0 }), [9.0, 9.0, 36.0]);
    }

    #[test]
    fn one_fold_alone_cannot_move_a_constant() {
        let measure =
            |params: &Params| [0.0, 0.0, 6.0].map(|best: f32| (params.value - best).powi(2));
        let axes: [Axis<Params>; 1] = [axis!(value, 0.0..=10.0, 1.0)];
        let mut search =
            Search::new(&axes, &measure, |folds| folds.iter().sum(), 0.01).across_folds();
        assert_eq!(search.choose(Params { value: 0.0 }), Params { value: 0.0 });
    }
}
