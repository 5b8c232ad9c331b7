//! Builds the executable under test, so that the figures are never those of a stale one.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use crate::language::Language;
use crate::{Result, workspace};

/// Builds the language's executable in release mode and returns its path.
pub fn release(language: &Language) -> Result<PathBuf> {
    let target = target_directory()?;
    let status = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .current_dir(workspace())
        .args(["build", "--release", "--package", language.package, "--bin", language.binary])
        .arg("--target-dir")
        .arg(&target)
        .status()
        .map_err(|error| format!("cannot run cargo: {error}"))?;
    if !status.success() {
        return Err(format!("building {} failed", language.binary));
    }
    Ok(target.join("release").join(language.binary))
}

/// Cargo ran this command from `TARGET/PROFILE/`, wherever the user has configured `TARGET` to be.
fn target_directory() -> Result<PathBuf> {
    let own = env::current_exe().map_err(|error| format!("cannot locate this command: {error}"))?;
    let target = own.ancestors().nth(2).ok_or("this command is not in a target directory")?;
    Ok(target.to_owned())
}
