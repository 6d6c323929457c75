//! The project's chores: `cargo xtask help`.

mod checks;
mod install;
mod project;

use anyhow::{Result, bail};

const USAGE: &str = "\
cargo xtask <command>

  install                    Build the VST3 and the CLAP, and put them in your plugin folders
  bundle descant --release   Build them into target/bundled
  screenshot                 Remake docs/editor.png (Linux, with xvfb and Mesa)
";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    std::env::set_current_dir(project::root())?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::install(),
        ["screenshot"] => checks::screenshot(),
        ["bundle" | "bundle-universal", ..] => {
            nice_plug_xtask::main_with_args("cargo xtask", arguments.clone())
        }
        [] | ["help" | "--help" | "-h"] => {
            print!("{USAGE}");
            Ok(())
        }
        _ => bail!("no such command: {}\n\n{USAGE}", arguments.join(" ")),
    }
}
