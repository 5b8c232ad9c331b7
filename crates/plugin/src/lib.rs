//! Angort plugins in Rust, declared as the `angort` crate's libraries are.
//!
//! Depend on this crate under the name `angort`, build a `cdylib`, and name a function that takes a
//! [`Library`] with [`plugin!`]. The same source then compiles against either crate, and the
//! `angort` crate's documentation applies to each item here. The plugin holds no interpreter: it
//! reaches the one that loads it through the C interface alone, so the two need not share a
//! compiler or an allocator. A panic becomes the exception `ex$panic`.
//!
//! `docs/plugins.md` has a whole example.
#![warn(missing_docs)]

mod collections;
mod context;
mod convert;
mod error;
mod library;
mod link;
mod object;
mod value;
mod word;

pub use collections::{Hash, List};
pub use context::{Context, Stack};
pub use convert::{FromValue, IntoValue, Symbol};
pub use error::{Error, ErrorKind, Result};
pub use library::{Declaration, Library};
pub use object::{HostType, Operator};
pub use value::Value;
pub use word::{IntoWord, Output, Parameter};

#[doc(hidden)]
pub mod entry {
    pub use crate::library::initialize;
    pub use angort_abi::{ABI_VERSION, Api, Plugin, State};
}

/// Exports the plugin's entry, given a `fn(&mut Library) -> Result<()>` that declares its words.
#[macro_export]
macro_rules! plugin {
    ($declare:expr) => {
        #[doc(hidden)]
        #[allow(unsafe_code, non_upper_case_globals)]
        #[unsafe(no_mangle)]
        pub static angort_plugin_entry: $crate::entry::Plugin = {
            use $crate::entry::{ABI_VERSION, Api, Plugin, State};
            extern "C" fn angort_init(api: &'static Api, a: State, _: *mut ::std::ffi::c_void) {
                $crate::entry::initialize(api, a, $declare);
            }
            let api_size = ::std::mem::size_of::<Api>() as u32;
            Plugin { version: ABI_VERSION, api_size, init: Some(angort_init) }
        };
    };
}
