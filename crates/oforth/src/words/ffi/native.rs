//! Loading C libraries and calling into them, through `libloading` and `libffi`.
#![allow(unsafe_code)]

use libffi::middle::{Arg, Cif, CodePtr, Type};
use libloading::os::unix::{self, RTLD_LOCAL, RTLD_NOW};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::mem::ManuallyDrop;

/// Never unloaded, since C code may keep pointers into it.
pub struct Library(ManuallyDrop<unix::Library>);

/// The address of something in a [`Library`].
pub struct Function(usize);

#[derive(Clone, Copy, PartialEq)]
pub enum CType {
    Void,
    Integer { bits: u32, is_signed: bool },
    Pointer,
    Float,
    Double,
}

/// A C value, in the low bits of a number.
#[derive(Clone, Copy)]
pub struct Argument {
    pub c_type: CType,
    pub bits: u64,
}

pub struct Outcome {
    /// Those above the result's own are undefined.
    pub bits: u64,
    pub errno: i32,
}

impl CType {
    fn bits(self) -> u32 {
        match self {
            CType::Integer { bits, .. } => bits,
            CType::Pointer => usize::BITS,
            CType::Float => 32,
            CType::Void | CType::Double => 64,
        }
    }

    fn for_libffi(self) -> Type {
        match self {
            CType::Void => Type::void(),
            CType::Integer { bits: 8, is_signed: true } => Type::i8(),
            CType::Integer { bits: 8, is_signed: false } => Type::u8(),
            CType::Integer { bits: 16, is_signed: true } => Type::i16(),
            CType::Integer { bits: 16, is_signed: false } => Type::u16(),
            CType::Integer { bits: 32, is_signed: true } => Type::i32(),
            CType::Integer { bits: 32, is_signed: false } => Type::u32(),
            CType::Integer { is_signed: true, .. } => Type::i64(),
            CType::Integer { is_signed: false, .. } => Type::u64(),
            CType::Pointer => Type::pointer(),
            CType::Float => Type::f32(),
            CType::Double => Type::f64(),
        }
    }
}

impl Argument {
    /// A number whose first bytes in memory are the value.
    fn stored(&self) -> u64 {
        if cfg!(target_endian = "big") { self.bits << (64 - self.c_type.bits()) } else { self.bits }
    }
}

impl Library {
    /// # Safety
    /// The library's constructors, which this runs, are sound.
    pub unsafe fn open(name: &str) -> Result<Library, String> {
        // SAFETY: by the caller's promise. The library is never closed, so nothing else of it runs.
        match unsafe { unix::Library::open(Some(name), RTLD_NOW | RTLD_LOCAL) } {
            Ok(library) => Ok(Library(ManuallyDrop::new(library))),
            Err(error) => Err(error.source().unwrap_or(&error).to_string()),
        }
    }

    pub fn function(&self, name: &str) -> Option<Function> {
        // SAFETY: whatever the symbol is, its address is a valid raw pointer.
        let address = *unsafe { self.0.get::<*mut c_void>(name) }.ok()?;
        (!address.is_null()).then(|| Function(address.expose_provenance()))
    }
}

impl Function {
    /// The arguments after the first `fixed`, if that is given, are those of a variadic function.
    /// `None` if `libffi` refuses the types.
    ///
    /// # Safety
    /// This is a function with these types, and it is sound to call it with these values.
    pub unsafe fn call(
        &self,
        arguments: &[Argument],
        fixed: Option<usize>,
        result: CType,
    ) -> Option<Outcome> {
        let types = arguments.iter().map(|argument| argument.c_type.for_libffi());
        let interface = match fixed {
            Some(fixed) => Cif::try_new_variadic(types, fixed, result.for_libffi()).ok()?,
            None => Cif::try_new(types, result.for_libffi()).ok()?,
        };
        let stored: Vec<_> = arguments.iter().map(Argument::stored).collect();
        let args: Vec<_> = stored.iter().map(Arg::new).collect();
        let code = CodePtr(std::ptr::with_exposed_provenance_mut(self.0));
        // A function that succeeds leaves it as it was.
        errno::set_errno(errno::Errno(0));
        // SAFETY: the caller answers for the function. Each argument points to a value of its type,
        // and `libffi` gives an integer that is smaller than a register as a whole register.
        let bits = unsafe {
            match result {
                CType::Void => {
                    interface.call::<()>(code, &args);
                    0
                }
                CType::Float => interface.call::<f32>(code, &args).to_bits().into(),
                CType::Double => interface.call::<f64>(code, &args).to_bits(),
                CType::Integer { bits: 64, .. } => interface.call::<u64>(code, &args),
                CType::Integer { .. } | CType::Pointer => {
                    interface.call::<usize>(code, &args) as u64
                }
            }
        };
        let errno = errno::errno().0;
        // SAFETY: null stands for every stream. This keeps C's output in order with the script's.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        Some(Outcome { bits, errno })
    }
}

/// A copy of a C string; `None` for a null pointer.
///
/// # Safety
/// The address is 0, or that of a terminated string.
pub unsafe fn text_at(address: u64) -> Option<String> {
    let pointer = std::ptr::with_exposed_provenance(address as usize);
    // SAFETY: by the caller's promise.
    (address != 0).then(|| unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned())
}
