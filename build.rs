//! Tells the code whether the framework is patched, and keeps the plugin in memory once a host has loaded it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(patched_framework)");
    // `cargo xtask` builds this source under that name, against the crates that it has patched.
    if std::env::var("CARGO_PKG_NAME").is_ok_and(|name| name == "descant-plugin") {
        println!("cargo::rustc-cfg=patched_framework");
    }
    // Rust's runtime leaves a destructor with each thread that calls into the library. If the host unloads
    // the library first, that thread crashes when it ends.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
