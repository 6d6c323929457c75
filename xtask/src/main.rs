//! The project's chores: `cargo xtask help`.

mod ardour;
mod bundle;
mod checks;
mod dist;
mod install;
mod macos;
mod notices;
mod patched;
mod project;
mod scorecard;
mod windows;

use anyhow::{Result, bail};

use crate::install::Scope;

const USAGE: &str = "\
cargo xtask <command>

  install [--system]         Build the VST3 and the CLAP, and put them in your plugin folders, or the system's
  uninstall [--system]       Take them out again
  bundle descant --release   Build them, and the program, into target/bundled
  library [--release]        Build the library that both bundles hold, as the host tests do
  dist                       Pack the plugins, the program and the manual into target/dist
  windows                    Build for Windows, test that under Wine, and pack it (Debian)
  scorecard FOLDER [SUITES]  Measure Descant and its peers on your recordings (Debian or Ubuntu)
  fit FOLDER [MODELS]        Make the weights in assets/weights again, from training data
  soak                       Use both plugins at random for an hour of audio
  ardour                     Record, edit, move clips and export in Ardour 7 (Debian 12, after .ci/run)
  screenshot [TAKE KEY]      Remake the pictures in docs (Linux, with xvfb and Mesa)
";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let started_in = std::env::current_dir()?;
    std::env::set_current_dir(project::root())?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::install(Scope::User),
        ["install", "--system"] => install::install(Scope::System),
        ["uninstall"] => install::uninstall(Scope::User),
        ["uninstall", "--system"] => install::uninstall(Scope::System),
        ["windows"] => windows::build_test_and_pack(),
        ["dist"] => dist::pack(),
        ["scorecard", folder, ref rest @ ..] => scorecard::measure(&started_in.join(folder), rest),
        ["fit", folder, ref models @ ..] => checks::fit(&started_in.join(folder), models),
        ["soak"] => checks::soak(),
        ["ardour", ref rest @ ..] => ardour::check(rest),
        ["screenshot"] => checks::screenshot(),
        ["screenshot", take, key] => checks::notes_screenshot(&started_in.join(take), key),
        [command @ ("bundle" | "bundle-universal"), "descant", ref rest @ ..]
        | [command @ ("bundle" | "bundle-universal"), "-p", "descant", ref rest @ ..] => {
            bundle::run_bundler(command, rest)
        }
        ["library", ..] => patched::build(project::cargo(), &project::target()?, &arguments[1..]),
        [] | ["help" | "--help" | "-h"] => {
            print!("{USAGE}");
            Ok(())
        }
        _ => bail!("no such command: {}\n\n{USAGE}", arguments.join(" ")),
    }
}
