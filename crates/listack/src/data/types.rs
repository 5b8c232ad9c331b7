//! Types, as sets of the eleven basic ones.

use super::{BLOCK_TAG, BOOL_TAG, CHAR_TAG, OBJECT_TAG, SEQ_TAG, plain};
use angort_engine::Tag;

pub type Types = u16;

pub const NULL: Types = 1;
pub const BOOL: Types = 1 << 1;
pub const INT: Types = 1 << 2;
pub const FLOAT: Types = 1 << 3;
pub const CHAR: Types = 1 << 4;
pub const STRING: Types = 1 << 5;
pub const WORD: Types = 1 << 6;
pub const LIST: Types = 1 << 7;
pub const BLOCK: Types = 1 << 8;
pub const SEQ: Types = 1 << 9;
pub const OBJECT: Types = 1 << 10;

pub const NUM: Types = INT | FLOAT;
pub const WORDY: Types = STRING | WORD;
pub const ALPHA: Types = WORDY | CHAR;
pub const ALPHANUM: Types = ALPHA | NUM;
pub const ITEM: Types = ALPHANUM | BOOL | OBJECT;
pub const BLOCKY: Types = BLOCK | SEQ;
pub const LISTY: Types = LIST | BLOCK;
pub const COLL: Types = LIST | BLOCKY;
pub const EXECUTABLE: Types = BLOCKY | WORD;
pub const ANY: Types = ITEM | COLL | NULL;

/// These two have no name in the language.
pub const TEXT: Types = STRING | CHAR;
pub const INDEXED: Types = COLL | STRING;

/// Each before those that it includes.
pub const NAMED: &[(&str, Types)] = &[
    ("Any", ANY),
    ("Item", ITEM),
    ("Alphanum", ALPHANUM),
    ("Coll", COLL),
    ("Executable", EXECUTABLE),
    ("Alpha", ALPHA),
    ("Num", NUM),
    ("Wordy", WORDY),
    ("Blocky", BLOCKY),
    ("Listy", LISTY),
    ("Null", NULL),
    ("Bool", BOOL),
    ("Int", INT),
    ("Float", FLOAT),
    ("Char", CHAR),
    ("String", STRING),
    ("Word", WORD),
    ("List", LIST),
    ("Block", BLOCK),
    ("Seq", SEQ),
    ("Object", OBJECT),
];

/// No type at all for a gap in the stack.
#[inline]
pub fn of(tag: Tag) -> Types {
    match plain(tag) {
        Tag::LONG => INT,
        Tag::DOUBLE => FLOAT,
        Tag::TEXT => STRING,
        Tag::SYMBOL => WORD,
        Tag::LIST => LIST,
        Tag::NONE => NULL,
        BOOL_TAG => BOOL,
        CHAR_TAG => CHAR,
        BLOCK_TAG => BLOCK,
        SEQ_TAG => SEQ,
        OBJECT_TAG => OBJECT,
        _ => 0,
    }
}

/// A set without a name of its own is spelt `Coll|String`.
pub fn name(mut types: Types) -> String {
    let mut names = Vec::new();
    for (name, named) in NAMED {
        if types & named == *named {
            types &= !named;
            names.push(*name);
        }
    }
    names.join("|")
}

pub fn signature(types: &[Types]) -> String {
    format!("[{}]", types.iter().map(|types| name(*types)).collect::<Vec<_>>().join(", "))
}
