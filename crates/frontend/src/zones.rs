//! Time zones, from the values of `TZ` that the C library takes.

use angort_engine::raw_bytes;
use jiff::tz::TimeZone;
use std::fs;

/// Far beyond any zone's.
const LARGEST_FILE: u64 = 1 << 20;
/// When summer time starts and ends in a zone that does not say.
const DEFAULT_RULE: &str = "M3.2.0,M11.1.0";

/// The process's own zone, or UTC if it has none that makes sense.
pub fn local() -> TimeZone {
    let found = TimeZone::try_system().ok();
    found.or_else(|| named(&raw_bytes::from_os(std::env::var_os("TZ")?))).unwrap_or(TimeZone::UTC)
}

/// A zone's name, the path of its file, or a POSIX rule.
pub fn named(name: &str) -> Option<TimeZone> {
    let name = name.trim_start_matches(':');
    if name.starts_with('/') {
        return read(name);
    }
    let zone = TimeZone::get(name).or_else(|_| TimeZone::posix(name));
    zone.or_else(|_| TimeZone::posix(&format!("{name},{DEFAULT_RULE}"))).ok()
}

fn read(name: &str) -> Option<TimeZone> {
    let path = raw_bytes::to_os(name);
    let found = fs::metadata(&path).ok()?;
    if !found.is_file() || found.len() > LARGEST_FILE {
        return None;
    }
    TimeZone::tzif(name, &fs::read(&path).ok()?).ok()
}
