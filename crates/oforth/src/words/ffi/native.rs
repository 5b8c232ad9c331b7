//! Loading C libraries and calling into them. The script vouches for each library and signature.
//!
//! The calling conventions in [`IS_SUPPORTED`] assign integers and floats to registers separately,
//! and have the caller remove arguments. So a function finds its own among a fixed set of both
//! kinds, and ignores the rest. This spares the build `libffi`, which needs `make`.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_void};

pub const IS_SUPPORTED: bool =
    cfg!(any(target_arch = "x86_64", all(target_arch = "aarch64", not(target_vendor = "apple"))));
pub const MOST_WORDS: usize = 16;
/// More would share the stack with the integers, in an order that the fixed set cannot have.
pub const MOST_FLOATS: usize = 8;

/// Never unloaded, since C code may keep pointers into it.
pub struct Library(usize);

pub struct Function(usize);

#[derive(Default)]
pub struct Arguments {
    pub words: [u64; MOST_WORDS],
    pub floats: [f64; MOST_FLOATS],
}

impl Library {
    pub fn open(name: &CStr) -> Result<Library, String> {
        // SAFETY: the name is a C string, and the script vouches for the library's constructors.
        let handle = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL) };
        if !handle.is_null() {
            return Ok(Library(handle.expose_provenance()));
        }
        // SAFETY: after a failure there is a message, which lasts until this thread's next call.
        Err(text_at(unsafe { libc::dlerror() }.expose_provenance() as u64).unwrap_or_default())
    }

    pub fn function(&self, name: &CStr) -> Option<Function> {
        let handle = std::ptr::with_exposed_provenance_mut(self.0);
        // SAFETY: the handle is open for ever, and the name is a C string.
        let address = unsafe { libc::dlsym(handle, name.as_ptr()) };
        (!address.is_null()).then(|| Function(address.expose_provenance()))
    }
}

impl Function {
    /// `R` is `u64` or `f64`, whichever register holds the result. Also gives `errno`.
    pub fn call<R>(&self, arguments: &Arguments) -> (R, i32) {
        let Arguments { words: w, floats: f } = arguments;
        let address = std::ptr::with_exposed_provenance::<c_void>(self.0);
        // SAFETY: see the top of this file. The type is variadic so that the function may be.
        let result = unsafe {
            let function: unsafe extern "C" fn(u64, ...) -> R = std::mem::transmute(address);
            function(
                w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10], w[11], w[12],
                w[13], w[14], w[15], f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7],
            )
        };
        let error = std::io::Error::last_os_error().raw_os_error().unwrap_or(0);
        // SAFETY: null stands for every stream. This keeps C's output in order with the script's.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        (result, error)
    }
}

/// A copy of the string that a function has returned; `None` for a null pointer.
pub fn text_at(address: u64) -> Option<String> {
    let pointer = std::ptr::with_exposed_provenance(address as usize);
    // SAFETY: the function was declared to return a terminated string.
    (address != 0).then(|| unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned())
}
