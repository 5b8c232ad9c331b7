//! How much memory there is, and how it is mapped.
#![allow(unsafe_code)]

use std::path::Path;
use std::sync::OnceLock;

/// The most bytes that this process could use, if that can be told.
pub fn available() -> Option<usize> {
    static BYTES: OnceLock<Option<usize>> = OnceLock::new();
    let membership = || std::fs::read_to_string("/proc/self/cgroup").ok();
    *BYTES.get_or_init(|| {
        let of_groups = membership().and_then(|it| group_limit(Path::new("/sys/fs/cgroup"), &it));
        [physical(), address_space(), of_groups].into_iter().flatten().min()
    })
}

/// The least limit of the control groups that are listed, and of those above them.
fn group_limit(root: &Path, membership: &str) -> Option<usize> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group: &Path| {
            let text = std::fs::read_to_string(root.join(hierarchy).join(group).join(file));
            text.ok()?.trim().parse().ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    membership.lines().filter_map(limit).min()
}

fn address_space() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: this only fills in the structure.
    let is_known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    usize::try_from(limit.rlim_cur).ok().filter(|_| is_known)
}

fn physical() -> Option<usize> {
    // SAFETY: `sysconf` has no preconditions.
    let (pages, size) =
        unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    let [pages, size] = [pages, size].map(|n| usize::try_from(n).ok().filter(|n| *n > 0));
    Some(pages?.saturating_mul(size?))
}

/// Saves most of the page faults and address translations in a very large array.
pub(crate) fn prefer_huge_pages(start: *mut u8, size: usize) {
    #[cfg(target_os = "linux")]
    if size >= 4 << 20 {
        // From the start of the page, so that the system's block stays one mapping.
        let lead = start.addr() % 4096;
        // SAFETY: this is only advice, and changes no contents.
        unsafe { libc::madvise(start.wrapping_sub(lead).cast(), size + lead, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_of_a_group_and_those_above_it_holds() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("robot/memory.max", "5000\n"),
            ("robot/arm/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let limit = |membership| group_limit(root.path(), membership);
        assert_eq!(limit("0::/robot/arm\n"), Some(5000));
        assert_eq!(limit("3:cpu:/robot\n2:memory:/old\n0::/robot\n"), Some(3000));
        assert_eq!(limit("0::/elsewhere\n"), None);
    }
}
