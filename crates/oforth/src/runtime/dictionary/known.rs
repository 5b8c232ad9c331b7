//! The built-in words that Rust code refers to. They take the first places in the dictionary.

use super::Id;

macro_rules! known {
    ($($constant:ident = $name:literal),* $(,)?) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant),* }
        // Some are only for an optional feature.
        $(#[allow(dead_code)] pub const $constant: Id = Position::$constant as Id;)*
        pub(super) const NAMES: &[&str] = &[$($name),*];
    };
}

known! {
    OFORTH = "oforth", OBJECT = "Object", NULL = "Null", INTEGER = "Integer", FLOAT = "Float",
    SYMBOL = "Symbol", BLOCK = "Block", COLLECTION = "Collection", ARRAY = "Array", PAIR = "Pair",
    BUFFER = "Buffer", STRING = "String", EXCEPTION = "Exception",
    FILE = "File", CHANNEL = "Channel", JSON = "Json", WORD = "Word", FUNCTION = "Function",
    METHOD = "Method", CLASS = "Class", PROPERTY = "Property", CONSTANT = "Constant",
    VARIABLE = "Variable", ALIAS = "Alias", PACKAGE = "Package", DATE = "Date",
    CONSOLE = "Console", STANDARD_INPUT = "System.In", DYNAMIC_LIBRARY = "DynLib",
    DYNAMIC_PROCEDURE = "DynProc",

    PERFORM = "perform", NEW = "new", INITIALIZE = "initialize", EQUALS = "==",
    NOT_UNDERSTOOD = "doesNotUnderstand", FOR_EACH_NEXT = "forEachNext",
    START = "_start", NEXT = "_next", STEP = "_step", ASK_NEXT = "_askNext",
    ASK_PREVIOUS = "_askPrevious", AS_ITEM = "_asItem", AS_STRING = "asString", ASSERT = "assert",
    CHECK_TEST = "_checkTest", SHOW_STACK = "SHOWSTACK", NEW_HOLDER = "_newHolder",
    AFTER_COMMAND = "_afterCommand",
}
