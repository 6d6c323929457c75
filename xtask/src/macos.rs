//! The Info.plist of a macOS bundle. The bundler's own gives both formats one identifier, and its version is always 1.0.0.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::project::{self, run};

/// It leaves a bundle for another system alone.
pub fn describe(bundle: &Path) -> Result<()> {
    let path = bundle.join("Contents/Info.plist");
    if !path.exists() {
        return Ok(());
    }
    let format = bundle.extension().context("a bundle with no extension")?.to_string_lossy();
    fs::write(path, info_plist(&format, &project::version()?))?;
    // The signature covers this file, and Apple silicon loads nothing that is unsigned.
    if cfg!(target_os = "macos") {
        run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))?;
    }
    Ok(())
}

fn info_plist(format: &str, version: &str) -> String {
    let entries = [
        ("CFBundleDevelopmentRegion", "en"),
        ("CFBundleExecutable", "Descant"),
        ("CFBundleIdentifier", &format!("descant.descant.{format}")),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Descant"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleSignature", "????"),
        ("CFBundleVersion", version),
    ];
    let entries = entries
        .map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n"))
        .concat();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
{entries}  <key>NSHighResolutionCapable</key><true/>
</dict>
</plist>
"#
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_gets_its_own_identifier_and_our_version() {
        let folder = tempfile::tempdir().unwrap();
        for name in project::BUNDLES {
            let bundle = folder.path().join(name);
            let format = name.rsplit('.').next().unwrap();
            fs::create_dir_all(bundle.join("Contents")).unwrap();
            describe(&bundle).unwrap();
            assert!(!bundle.join("Contents/Info.plist").exists());
            let text = info_plist(format, "2.3.4");
            assert!(
                text.contains(&format!(".{format}</string>"))
                    && text.matches(">2.3.4<").count() == 2
            );
        }
    }
}
