//! The `descant` program.

fn main() -> std::process::ExitCode {
    descant::run_program()
}
