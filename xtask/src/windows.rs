//! Builds for Windows on Debian, tests that under Wine, and packs it.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::project::{self, run};
use crate::{dist, patched};

const TRIPLE: &str = "x86_64-pc-windows-gnu";
const PACKAGES: &str = "rustc-web cargo-web rust-web-src gcc-mingw-w64-x86-64 wine wine64 xvfb xauth libgl1-mesa-dri zip";
/// Rust's library takes its random numbers from a DLL that Wine 8 lacks.
const RANDOM_DLL: &str = "#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE to, SIZE_T size) { return SystemFunction036(to, size); }
";

pub fn build_test_and_pack() -> Result<()> {
    run(Command::new("dpkg")
        .arg("--status")
        .args(PACKAGES.split(' '))
        .stdout(std::process::Stdio::null()))
    .with_context(|| format!("first run: sudo apt install {PACKAGES}"))?;
    let target = project::target()?.join("windows");
    let arguments = ["--release".into(), format!("--target={TRIPLE}")];
    let program = target.join("descant.exe");
    let bundles = target.join("bundled");
    run(debian("cargo", &target).args(["build", "--locked", "--bin", "descant"]).args(&arguments))?;
    // The tests build the program again, with the plugin in it.
    project::copy(&target.join(TRIPLE).join("release/descant.exe"), &program)?;
    patched::build(debian("cargo", &target), &target, &arguments)?;
    nice_plug_xtask::bundle(&target, patched::PACKAGE, &arguments, false)?;

    prepare_wine(&target)?;
    for chosen in [&["program::", "plugin::"][..], &["--ignored", "window", "--test-threads", "1"]]
    {
        let mut tests = debian("xvfb-run", &target);
        tests.args(["--auto-servernum", "--server-args=-screen 0 2400x1500x24 -noreset"]);
        tests
            .args(["cargo", "test", "--locked", "--test", "suite"])
            .args(&arguments)
            .arg("--")
            .args(chosen);
        run(tests
            .env("DESCANT_PROGRAM", &program)
            .env("DESCANT_PLUGIN", bundles.join("Descant.clap")))?;
    }
    dist::pack_for("windows", "x86_64", &bundles, &program)
}

/// Debian's own Rust comes with the source of its library, from which that for Windows is built.
fn debian(program: &str, target: &Path) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars().filter(|(name, _)| {
        ["CARGO_PKG_", "CARGO_MANIFEST_", "RUSTUP_", "LD_LIBRARY_PATH"]
            .iter()
            .any(|start| name.starts_with(start))
    }) {
        command.env_remove(name);
    }
    command.envs([
        ("PATH", "/usr/bin:/bin"),
        ("RUSTC_BOOTSTRAP", "1"),
        ("CARGO_UNSTABLE_BUILD_STD", "std,panic_unwind"),
        ("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine"),
        ("WINEDEBUG", "-all"),
        ("LC_ALL", "C.UTF-8"),
    ]);
    command.env("CARGO_TARGET_DIR", target).env("WINEPREFIX", target.join("wine"));
    command
}

fn prepare_wine(target: &Path) -> Result<()> {
    let source = target.join("random.c");
    let dll = target.join("wine/drive_c/windows/system32/bcryptprimitives.dll");
    if dll.exists() {
        return Ok(());
    }
    // With no Mono or Gecko, whose installers would wait for a click.
    run(debian("wineboot", target)
        .env_remove("DISPLAY")
        .env("WINEDLLOVERRIDES", "mscoree,mshtml=")
        .arg("--init"))?;
    run(debian("wineserver", target).arg("--wait"))?;
    fs::write(&source, RANDOM_DLL)?;
    run(Command::new("x86_64-w64-mingw32-gcc")
        .args(["-shared", "-o"])
        .args([dll, source])
        .arg("-ladvapi32"))
}
