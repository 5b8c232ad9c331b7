//! `libangort_c`, the library that C and C++ hosts link to. See `include/angort.h`.
#![allow(unsafe_code)]

use angort_abi::Api;

/// The function table, if it suits a host compiled for this version and size of it.
// SAFETY: nothing else defines this symbol.
#[unsafe(no_mangle)]
pub extern "C" fn angort_get_api(version: u32, size: u32) -> Option<&'static Api> {
    let api = angort::table_for_hosts(angort_libs::install);
    (version == api.version && size <= api.size).then_some(api)
}
