//! How much memory there is, and how it is mapped.
#![allow(unsafe_code)]

/// The machine's memory in bytes, if that can be told.
pub fn total() -> Option<usize> {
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
