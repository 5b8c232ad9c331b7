//! The declarations of `include/angort.h`, which documents them. A test keeps the two in step.
#![allow(unsafe_code)]

mod shared;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::mem::offset_of;

/// `angort *`. It is a number that the interpreter looks up, so a wrong one is harmless.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct State(pub usize);

/// `angort_value`.
pub type Handle = u64;

/// A `const char *` argument: null, or a string that outlasts the call.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct CText<'a>(*const c_char, PhantomData<&'a CStr>);

impl<'a> CText<'a> {
    pub const fn new(text: &'a CStr) -> CText<'a> {
        CText(text.as_ptr(), PhantomData)
    }

    pub fn get(self) -> Option<&'a CStr> {
        // SAFETY: it came from `new`, or from C code bound by the header.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) })
    }
}

// SAFETY: it is a shared reference to bytes.
unsafe impl Sync for CText<'_> {}

/// `text` with a NUL after it.
pub fn terminated(text: &str) -> Box<[u8]> {
    [text.as_bytes(), &[0]].concat().into()
}

pub type Callback = unsafe extern "C" fn(&'static Api, State, *mut c_void);
pub type Close = unsafe extern "C" fn(*mut c_void);
pub type Visit = unsafe extern "C" fn(*mut c_void, Handle);
pub type CopyOf = unsafe extern "C" fn(*mut c_void, Handle) -> Handle;
pub type Write = unsafe extern "C" fn(*mut c_void, *const c_char, usize) -> bool;
pub type Read = unsafe extern "C" fn(*mut c_void, *mut c_char, usize) -> isize;

macro_rules! constants {
    ($($name:ident: $type:ty = $value:expr;)*) => {
        $(pub const $name: $type = $value;)*
        pub const CONSTANTS: &[(&str, usize)] = &[$((stringify!($name), $name as usize)),*];
    };
}

constants! {
    ABI_VERSION: u32 = 1;
    TO_NUL: usize = usize::MAX;

    OK: c_int = 0;
    EXCEPTION: c_int = 1;
    INTERRUPTED: c_int = 2;
    EXIT: c_int = 3;

    ERROR_NAME: c_int = 0;
    ERROR_MESSAGE: c_int = 1;
    ERROR_REPORT: c_int = 2;

    NONE: c_int = 1;
    INTEGER: c_int = 2;
    LONG: c_int = 3;
    FLOAT: c_int = 4;
    DOUBLE: c_int = 5;
    STRING: c_int = 6;
    SYMBOL: c_int = 7;
    LIST: c_int = 8;
    HASH: c_int = 9;
    FUNCTION: c_int = 10;
    OTHER: c_int = 11;

    ADD: c_int = 0;
    SUBTRACT: c_int = 1;
    MULTIPLY: c_int = 2;
    DIVIDE: c_int = 3;
    REMAINDER: c_int = 4;
    EQUAL: c_int = 5;
    COMPARE: c_int = 6;
    NEGATE: c_int = 7;
    ABS: c_int = 8;

    SANDBOX: u32 = 1;
    LIBRARIES: u32 = 2;
    NO_JIT: u32 = 4;
    CATCH_CTRL_C: u32 = 8;

    FAILED: c_int = 0;
    FINISHED: c_int = 1;
    SUSPENDED: c_int = 2;
}

macro_rules! structure {
    ($name:ident; $($field:ident: $type:ty,)*) => {
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub struct $name {
            $(pub $field: $type,)*
        }

        impl $name {
            pub const OFFSETS: &[(&str, usize)] = &[$((stringify!($field), offset_of!($name, $field))),*];
        }
    };
}

macro_rules! method {
    (($($parameter:ty),*) $(-> $result:ty)?) => {
        Option<unsafe extern "C" fn(&'static Api, State, *mut c_void, $($parameter),*) $(-> $result)?>
    };
}

structure! {
    Plugin;
    version: u32,
    api_size: u32,
    init: Option<Callback>,
}

structure! {
    Type;
    size: usize,
    name: CText<'static>,
    display: method!((*mut c_char, usize) -> c_int),
    operate: method!((c_int, Handle, Handle) -> Handle),
    item: method!((usize) -> Handle),
    length: method!(() -> isize),
    get: method!((Handle) -> Handle),
    set: method!((Handle, Handle) -> bool),
    trace: method!((Visit, *mut c_void)),
    clear: Option<Callback>,
    finalize: Option<Callback>,
    name_of: method!(() -> CText<'static>),
    is_iterable: method!(() -> bool),
    clone: method!((CopyOf, *mut c_void) -> *mut c_void),
}

structure! {
    Api;
    version: u32,
    size: u32,
    status: extern "C" fn(State) -> c_int,
    fail: extern "C" fn(State, CText, CText),
    wanted: extern "C" fn(State, CText, Handle),
    advise: extern "C" fn(State, CText),
    error_text: extern "C" fn(State, c_int) -> *const c_char,
    exit_status: extern "C" fn(State) -> c_int,
    clear_error: extern "C" fn(State),
    catch_error: extern "C" fn(State) -> Handle,
    rethrow: extern "C" fn(State, Handle),
    keep: extern "C" fn(State, Handle) -> Handle,
    copy: extern "C" fn(State, Handle) -> Handle,
    release: extern "C" fn(State, Handle),
    new_none: extern "C" fn(State) -> Handle,
    new_int: extern "C" fn(State, i32) -> Handle,
    new_long: extern "C" fn(State, i64) -> Handle,
    new_float: extern "C" fn(State, f32) -> Handle,
    new_double: extern "C" fn(State, f64) -> Handle,
    new_string: unsafe extern "C" fn(State, *const c_char, usize) -> Handle,
    new_symbol: unsafe extern "C" fn(State, *const c_char, usize) -> Handle,
    new_list: extern "C" fn(State) -> Handle,
    new_hash: extern "C" fn(State) -> Handle,
    new_object: unsafe extern "C" fn(State, *const Type, *mut c_void, usize) -> Handle,
    kind: extern "C" fn(State, Handle) -> c_int,
    type_name: extern "C" fn(State, Handle) -> *const c_char,
    is_true: extern "C" fn(State, Handle) -> bool,
    is_same: extern "C" fn(State, Handle, Handle) -> bool,
    to_integer: extern "C" fn(State, Handle, i64, i64) -> i64,
    to_double: extern "C" fn(State, Handle) -> f64,
    to_string: extern "C" fn(State, Handle, Option<&mut usize>) -> *const c_char,
    to_object: unsafe extern "C" fn(State, Handle, *const Type) -> *mut c_void,
    as_object: unsafe extern "C" fn(State, Handle, *const Type) -> *mut c_void,
    display: extern "C" fn(State, Handle, bool) -> Handle,
    length: extern "C" fn(State, Handle) -> usize,
    list_get: extern "C" fn(State, Handle, usize) -> Handle,
    list_set: extern "C" fn(State, Handle, usize, Handle) -> bool,
    list_append: extern "C" fn(State, Handle, Handle) -> bool,
    hash_get: extern "C" fn(State, Handle, Handle) -> Handle,
    hash_set: extern "C" fn(State, Handle, Handle, Handle) -> bool,
    hash_keys: unsafe extern "C" fn(State, Handle, *mut Handle, usize) -> usize,
    items: extern "C" fn(State, Handle) -> Handle,
    depth: extern "C" fn(State) -> usize,
    pop: extern "C" fn(State) -> Handle,
    push: extern "C" fn(State, Handle) -> bool,
    call: unsafe extern "C" fn(State, Handle, *const Handle, usize) -> Handle,
    get_global: extern "C" fn(State, CText) -> Handle,
    set_global: extern "C" fn(State, CText, Handle) -> bool,
    print: unsafe extern "C" fn(State, *const c_char, usize) -> bool,
    check_interrupt: extern "C" fn(State) -> bool,
    check_memory: extern "C" fn(State, usize) -> bool,
    library: extern "C" fn(State, CText, bool) -> bool,
    summary: extern "C" fn(State, CText) -> bool,
    word: unsafe extern "C" fn(State, CText, CText, Option<Callback>, *mut c_void) -> bool,
    property: unsafe extern "C" fn(State, CText, CText, Option<Callback>, Option<Callback>, *mut c_void) -> bool,
    constant: extern "C" fn(State, CText, CText, Handle) -> bool,
    example: extern "C" fn(State, CText, CText, CText) -> bool,
    declare_type: extern "C" fn(State, CText) -> bool,
    on_close: unsafe extern "C" fn(State, Option<Close>, *mut c_void) -> bool,
    create: extern "C" fn(u32, usize) -> State,
    destroy: extern "C" fn(State) -> bool,
    add_search_folder: extern "C" fn(State, CText) -> bool,
    set_output: unsafe extern "C" fn(State, Option<Write>, *mut c_void) -> bool,
    set_error_output: unsafe extern "C" fn(State, Option<Write>, *mut c_void) -> bool,
    set_input: unsafe extern "C" fn(State, Option<Read>, *mut c_void) -> bool,
    run: extern "C" fn(State, CText, CText) -> bool,
    run_file: extern "C" fn(State, CText) -> bool,
    start: extern "C" fn(State, CText, CText) -> bool,
    resume: extern "C" fn(State, u64, u64) -> c_int,
    cancel: extern "C" fn(State) -> bool,
    prompt: extern "C" fn(State, CText) -> bool,
    interrupt: extern "C" fn(State) -> bool,
    set_timeout: extern "C" fn(State, u64) -> bool,
}
