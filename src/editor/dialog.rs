//! The system's file dialogs, and work on the chosen file, without holding up the window.

use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rfd::{AsyncFileDialog, FileHandle};

/// A dialog that returns sooner than this was never shown.
const QUICKEST_ANSWER: Duration = Duration::from_millis(200);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Waits for the user. `None` if they cancel.
pub trait Choose: FnOnce() -> Result<Option<PathBuf>> + Send + 'static {}

impl<F: FnOnce() -> Result<Option<PathBuf>> + Send + 'static> Choose for F {}

fn dialog(verb: &str, kind: &str, extensions: &[&str]) -> AsyncFileDialog {
    let in_both_cases: Vec<String> =
        extensions.iter().flat_map(|end| [end.to_string(), end.to_uppercase()]).collect();
    AsyncFileDialog::new().set_title(format!("{verb} a {kind}")).add_filter(kind, &in_both_cases)
}

pub fn to_open(kind: &str, extensions: &[&str]) -> impl Choose + use<> {
    awaited(Box::pin(dialog("Open", kind, extensions).pick_file()))
}

pub fn to_save(kind: &str, name: &str) -> impl Choose + use<> {
    awaited(Box::pin(
        dialog("Save", kind, name.rsplit('.').next().as_slice()).set_file_name(name).save_file(),
    ))
}

/// The dialog is made on the window's thread, as macOS wants, and awaited on another.
fn awaited(
    answer: std::pin::Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>,
) -> impl Choose {
    || {
        let asked = Instant::now();
        match pollster::block_on(answer) {
            None if asked.elapsed() < QUICKEST_ANSWER => {
                bail!("no file dialog could be opened: install xdg-desktop-portal or zenity")
            }
            file => Ok(file.map(|file| file.path().into())),
        }
    }
}

/// Work on a chosen file, on a thread of its own. It takes one file at a time.
pub struct FileJob<T>(Option<JoinHandle<Result<Option<T>>>>);

impl<T> Default for FileJob<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> FileJob<T> {
    pub fn is_busy(&self) -> bool {
        self.0.is_some()
    }

    pub fn start(
        &mut self,
        choose: impl Choose,
        work: impl FnOnce(PathBuf) -> Result<T> + Send + 'static,
    ) {
        self.0 = Some(std::thread::spawn(move || choose()?.map(work).transpose()));
    }

    /// The result, once. Until then it keeps the window drawing.
    pub fn poll(&mut self, context: &egui::Context) -> Option<Result<T>> {
        let done = self.0.take_if(|thread| thread.is_finished());
        if self.is_busy() {
            context.request_repaint_after(POLL_INTERVAL);
        }
        done?.join().ok()?.transpose()
    }
}
