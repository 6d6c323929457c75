//! The project's chores: `cargo xtask help`.

mod ardour;
mod checks;
mod dist;
mod install;
mod notices;
mod patched;
mod project;
mod scorecard;

use anyhow::{Result, bail};

const USAGE: &str = "\
cargo xtask <command>

  install                    Build the VST3 and the CLAP, and put them in your plugin folders
  uninstall                  Take them out again
  bundle descant --release   Build them into target/bundled
  library [--release]        Build the library that both bundles hold, as the host tests do
  dist                       Pack the plugins, the program and the manual into target/dist
  scorecard FOLDER [SUITES]  Measure Descant and its peers on your recordings (Debian or Ubuntu)
  fit FOLDER [MODELS]        Make the weights in assets/weights again, from training data
  soak                       Use both plugins at random for an hour of audio
  ardour                     Insert, record, save and reload in Ardour 7 (Debian or Ubuntu)
  screenshot                 Remake docs/editor.png (Linux, with xvfb and Mesa)
";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let started_in = std::env::current_dir()?;
    std::env::set_current_dir(project::root())?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::install(),
        ["uninstall"] => install::uninstall(),
        ["dist"] => dist::pack(),
        ["scorecard", folder, ref rest @ ..] => scorecard::measure(&started_in.join(folder), rest),
        ["fit", folder, ref models @ ..] => checks::fit(&started_in.join(folder), models),
        ["soak"] => checks::soak(),
        ["ardour"] => ardour::check(),
        ["screenshot"] => checks::screenshot(),
        [command @ ("bundle" | "bundle-universal"), "descant", ref rest @ ..]
        | [command @ ("bundle" | "bundle-universal"), "-p", "descant", ref rest @ ..] => {
            project::run_bundler(command, rest)
        }
        ["library", ..] => patched::build(project::cargo(), &arguments[1..]),
        [] | ["help" | "--help" | "-h"] => {
            print!("{USAGE}");
            Ok(())
        }
        _ => bail!("no such command: {}\n\n{USAGE}", arguments.join(" ")),
    }
}
