//! Progress bars, drawn only on a terminal.

use std::cell::Cell;
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

/// The positions of a bar from empty to full.
const STEPS: f32 = 1000.0;

/// Files that are processed side by side each have a line.
pub static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Clears itself when dropped. With no `length` it is a spinner.
pub fn bar(label: &str, length: Option<u64>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), "{msg} {wide_bar} {percent:>3} %  {eta} left"),
        None => (ProgressBar::new_spinner(), "{msg} {spinner} {elapsed}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    BARS.add(
        bar.with_style(style).with_message(label.to_owned()).with_finish(ProgressFinish::AndClear),
    )
}

/// One bar for all the stages of a job.
pub struct StageBar {
    bar: ProgressBar,
    /// The stage and the position that were last drawn.
    shown: Cell<(&'static str, u64)>,
}

impl StageBar {
    pub fn new() -> Self {
        Self { bar: bar("", Some(STEPS as u64)), shown: Cell::default() }
    }

    pub fn show(&self, stage: &'static str, share: f32) {
        let now = (stage, (share.clamp(0.0, 1.0) * STEPS) as u64);
        let before = self.shown.replace(now);
        if before.0 != stage {
            self.bar.reset();
            self.bar.set_message(stage);
        }
        if before != now {
            self.bar.set_position(now.1);
        }
    }
}
