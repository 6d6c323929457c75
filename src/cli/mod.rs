//! The `descant` program.

mod batch;
mod chords;
mod demo;
mod flags;
mod key;
mod loaded_audio;
mod number;
mod patch;
mod perform;
mod pitch;
mod plot;
mod presets;
mod progress;
mod render;
mod restore;
mod sing;
mod stems;
mod stream;
mod stretch;
mod take;
mod target;
mod tune;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::files::output::abandon_and_exit;

/// What shells report for Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Corrects the pitch of a singing voice, and makes backing harmonies.
#[derive(Parser)]
#[command(name = "descant", version, max_term_width = 110)]
struct Program {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Tune and harmonise a recording note by note, with all of it in view
    Tune(Box<tune::Tune>),
    /// Print the notes that 'tune' finds as CSV, to edit and pass back
    Notes(Box<tune::ListNotes>),
    /// Tune and harmonise a recording as it goes by, exactly as the plugin would
    #[command(override_usage = batch::usage("render"))]
    Render(Box<render::Render>),
    /// Print the chords of a guitar, a piano or a backing track: start, end, chord
    Chords(chords::ListChords),
    Demo(demo::Demo),
    Pitch(pitch::FindPitch),
    Key(key::FindKey),
    Presets(presets::Presets),
    Stretch(stretch::Stretch),
    Restore(restore::Restore),
    Analyze(perform::Analyze),
    Synthesize(perform::Synthesize),
    Morph(perform::Morph),
    Sing(Box<sing::Sing>),
    /// Print the script that completes commands and flags in a shell
    Completions {
        shell: Shell,
    },
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Demo(command) => command.run(),
            Self::Tune(command) => command.run(),
            Self::Notes(command) => command.run(),
            Self::Render(command) => command.run_with(None),
            Self::Chords(command) => command.run(),
            Self::Pitch(command) => command.run(),
            Self::Key(command) => command.run(),
            Self::Presets(command) => command.run(),
            Self::Stretch(command) => command.run(),
            Self::Restore(command) => command.run(),
            Self::Analyze(command) => command.run(),
            Self::Synthesize(command) => command.run(),
            Self::Morph(command) => command.run(),
            Self::Sing(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Program::command(), "descant", &mut script);
                Ok(io::stdout().write_all(&script)?)
            }
        }
    }
}

/// The body of `main`. It is not part of the library's interface.
pub fn run_program() -> ExitCode {
    let program = match Program::try_parse_from(wild::args_os()) {
        Ok(program) => program,
        Err(error)
            if !error.use_stderr()
                || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => {
            say(&one_line(&error.render().to_string()));
            return ExitCode::from(2);
        }
    };
    // This fails where a signal is being ignored, as under nohup, and it should stay ignored.
    let _ = ctrlc::try_set_handler(|| abandon_and_exit(INTERRUPTED));
    match program.command.run() {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has all that it wants, as with `| head`.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            say(&format!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

/// Clap's message and its tips, without the usage.
fn one_line(message: &str) -> String {
    let paragraphs = message
        .split("\n\n")
        .filter(|text| !text.starts_with("Usage") && !text.starts_with("For more"));
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    paragraphs.map(words).collect::<Vec<_>>().join("; ")
}

fn say(line: &str) {
    // With standard error closed there is nobody to tell.
    let _ = progress::BARS.suspend(|| writeln!(io::stderr(), "{line}"));
}

fn warn(warning: Option<String>) {
    if let Some(warning) = warning {
        say(&format!("warning: {warning}"));
    }
}
