//! What the figures were measured on and against.

use std::fs;
use std::process::Command;

use crate::Result;
use crate::language::{LUA, LUAJIT};

/// Names both Luas with their versions, or says which one to install.
pub fn lua_versions() -> Result<String> {
    Ok(format!("{} and {}", version(LUA)?, version(LUAJIT)?))
}

fn version(lua: &str) -> Result<String> {
    let output = Command::new(lua).arg("-v").output().map_err(|error| {
        format!(
            "cannot run `{lua}`: {error}\n\
             The benchmark needs `{LUA}` and `{LUAJIT}` on the PATH. \
             On Debian or Ubuntu: apt install {LUA} {LUAJIT}"
        )
    })?;
    // The name and version are followed by a copyright notice.
    let banner = String::from_utf8_lossy(&output.stdout);
    Ok(banner.split_whitespace().take(2).collect::<Vec<_>>().join(" "))
}

pub fn cpu_model() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    info.lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'))
        .map(|(_, model)| model.trim().to_owned())
        .unwrap_or_else(|| format!("an unidentified {} processor", std::env::consts::ARCH))
}
