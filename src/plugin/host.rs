//! What the formats leave to each host.

/// Whether the host is Ardour, or Mixbus, which is built on it. Nothing tells a plugin, so it goes by the program's name.
///
/// - Its position is that of the plugin's output, and so has the latency taken off.
/// - What it gives as a bar's start is not one.
/// - After it loads a project it sets every parameter again.
pub fn is_ardour() -> bool {
    let program = std::env::current_exe().unwrap_or_default();
    // Its tools have names of their own, in its folder.
    let mut names = program.iter().rev().take(2).map(|name| name.to_string_lossy().to_lowercase());
    names.any(|name| ["ardour", "mixbus"].iter().any(|known| name.starts_with(known)))
}
