//! The `descant` program.

mod arrange;
mod batch;
mod chords;
mod demo;
mod demo_song;
mod flags;
mod given_chords;
mod input;
mod key;
mod key_change;
mod key_hint;
mod listen;
mod loaded_audio;
mod messages;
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
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;

use self::messages::say;
use crate::files::output::abandon_and_exit;

/// What shells report for Ctrl-C.
const INTERRUPTED: i32 = 130;
/// The exit code for a mistake on the command line.
const BAD_USAGE: u8 = 2;

/// Corrects the pitch of a singing voice, and makes backing harmonies.
#[derive(Parser)]
#[command(name = "descant", version, max_term_width = 110)]
struct Program {
    #[command(subcommand)]
    command: ProgramCommand,
}

#[derive(Subcommand)]
enum ProgramCommand {
    /// Tune and harmonise a recording note by note, with hindsight
    Tune(Box<tune::Tune>),
    /// Print the notes that 'tune' finds as CSV, to edit and pass back
    Notes(Box<tune::ListNotes>),
    /// Tune and harmonise a recording as it goes by, exactly as the plugin would
    #[command(override_usage = batch::usage("render"))]
    Render(Box<render::Render>),
    Presets(presets::ListPresets),
    Demo(demo::Demo),
    Key(key::FindKey),
    /// Print the chords of a guitar, a piano or a backing track: start, end, chord
    Chords(chords::ListChords),
    Pitch(pitch::FindPitch),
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

/// Each heading of the help, and the command that it starts at.
const HEADINGS: [(&str, &str); 3] =
    [("Tuning and harmony", "tune"), ("Listening", "key"), ("Other commands", "stretch")];

/// Clap lists all commands under one heading.
fn with_grouped_help(program: clap::Command) -> clap::Command {
    let bold = *program.get_styles().get_literal();
    let heading = *program.get_styles().get_header();
    let mut help = String::from("{about}\n\n{usage-heading} {usage}\n");
    for command in program.get_subcommands() {
        if let Some((title, _)) = HEADINGS.iter().find(|(_, first)| *first == command.get_name()) {
            help += &format!("\n{heading}{title}:{heading:#}\n");
        }
        help += &format!(
            "  {bold}{:13}{bold:#}{}\n",
            command.get_name(),
            command.get_about().unwrap_or_default()
        );
    }
    program.help_template(help + &format!("\n{heading}Options:{heading:#}\n{{options}}\n\n'descant COMMAND --help' lists a command's flags."))
}

impl ProgramCommand {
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
    let matches = with_grouped_help(Program::command()).try_get_matches_from(wild::args_os());
    let program = match matches.and_then(|matches| Program::from_arg_matches(&matches)) {
        Ok(program) => program,
        Err(error)
            if !error.use_stderr()
                || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => {
            say(&one_line(&error.render().to_string()));
            return ExitCode::from(BAD_USAGE);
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
