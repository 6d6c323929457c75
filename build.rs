//! Keeps the plugin in memory once a host has loaded it.
//!
//! Rust's runtime leaves a destructor with each thread that calls into the library. If the host unloads
//! the library first, that thread crashes when it ends.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
