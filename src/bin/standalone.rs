//! Descant as an application, on JACK or the system's audio.

fn main() -> std::process::ExitCode {
    descant::run_standalone()
}
