//! Help for what a program writes besides words: brackets, prefixes, sugar and types.

use crate::data::types::{self, Types};
use angort_frontend::word::{Example, Word};

/// A name, its help, an example and the example's result.
type Row = (&'static str, &'static str, &'static str, &'static str);

#[rustfmt::skip]
const SYNTAX: &[Row] = &[
    ("[", "Starts a List, which `]` ends. Nothing in it is evaluated.", "[1 + 2] len", "3"),
    ("{", "Starts a Block, which `}` ends. It is code for later.", "{1 + 2} eval", "3"),
    ("(", "Starts a Seq, which `)` ends. It runs at once, and counts as one item. Straight after a \
        name, it holds that word's arguments.", "2 * (3 + 4) max(1, 5)", "14 5"),
    ("($", "Starts an object, `($ Type [arguments] value $)`.", "($ Int_obj [] 5 $) obj_val", "5"),
    ("\"", "Starts and ends a String. A backslash in it starts an escape.", r#""a\tb" len"#, "3"),
    ("'", "The same as a double quote.", "'it' len", "2"),
    ("`", "Makes a Char of the next character or escape.", "`a ord", "97"),
    ("\\", "Has the next item pushed, and not run.", r"\dup type", "'Word'"),
    (".", "Before a name, the postfix form: the word runs at once.", "7 2 .-", "5"),
    (":", "After a name, the prefix form: the word moves past all of its arguments.", "-: 7 2", "5"),
    (";", "After a name, says which namespace has the word.", "7 -;core 2", "5"),
    ("#", "Before a space, starts a comment to the end of the line. Otherwise it hides one word.",
        "1 #two 3 # four", "1 3"),
    ("#:", "Starts a comment that `.#` ends.", "1 #: two .# 3", "1 3"),
    ("@>", "Before a variable, sets a local or pushes on a global stack.", "5 @>a a", "5"),
    ("@<", "Before a variable, reads a local or pops a global stack.", "5 @>A @<A @?A", "5 0"),
    ("@!", "Before a variable, evaluates its value.", "{1 + 2} @>f @!f", "3"),
    ("@*", "Before a variable, lists a global stack, or reads a local.", "1 @>A 2 @>A @*A", "[1 2]"),
    ("@?", "Before a variable, the depth of a global stack. A local has 1, or 0 if it is none.",
        "7 @>A @?A @?a", "1 0"),
    ("@/", "Before a variable, sets a local to none or empties a global stack.", "5 @>a @/a a", "none"),
    ("true", "The Bool that is true, in any case of letters.", "true not", "false"),
    ("false", "The Bool that is false, in any case of letters.", "false not", "true"),
];

#[rustfmt::skip]
const SUGAR: &[Row] = &[
    ("then", "Is dropped. By custom it follows a test.", "if: (1 < 2) then {'yes'} else {'no'}", "'yes'"),
    ("else", "Is dropped. By custom it divides two branches.", "1 > 2 if {'yes'} else {'no'}", "'no'"),
    ("do", "Is dropped. By custom it comes before a loop's body.", "1 3 times do {* 2}", "8"),
    ("of", "Is dropped. By custom it comes before an argument.", "sqrt: of 9", "3.0"),
];

/// A value of each basic type, with the type's help.
#[rustfmt::skip]
const BASIC_TYPES: &[(Types, &str, &str)] = &[
    (types::INT, "1", "The type of whole numbers of 64 bits."),
    (types::FLOAT, "1.5", "The type of floating-point numbers of 64 bits."),
    (types::BOOL, "true", "The type of `true` and `false`."),
    (types::CHAR, "`a", "The type of single Unicode characters."),
    (types::STRING, "'a'", "The type of text."),
    (types::WORD, r"\dup", "The type of words that have not been run."),
    (types::LIST, "[]", "The type of collections of data, in square brackets."),
    (types::BLOCK, "{}", "The type of code for later, in braces."),
    (types::SEQ, r"\()", "The type of code that runs at once, in round brackets."),
    (types::OBJECT, "($ T [] 1 $)", "The type of values that carry a word that checks them."),
    (types::NULL, "nil", "The type of `nil` and `none`."),
];

fn entry(name: &str, help: &str, code: &str, result: &str) -> Word {
    let example = Some(Example { code: code.into(), result: result.into() });
    Word { name: name.into(), help: help.into(), example, ..Word::default() }
}

fn entries(rows: &[Row]) -> Vec<Word> {
    rows.iter().map(|(name, help, code, result)| entry(name, help, code, result)).collect()
}

pub fn syntax() -> Vec<Word> {
    entries(SYNTAX)
}

pub fn sugar() -> Vec<Word> {
    entries(SUGAR)
}

pub fn type_help(set: Types) -> String {
    let members: Vec<_> = BASIC_TYPES.iter().filter(|(basic, ..)| basic & set != 0).collect();
    if let [(.., help)] = members[..] {
        return help.to_string();
    }
    let names: Vec<_> = members.iter().map(|(basic, ..)| types::name(*basic)).collect();
    format!("The type that includes {}.", names.join(", "))
}

pub fn type_names() -> Vec<Word> {
    let named = types::NAMED.iter().map(|&(name, set)| {
        let member = BASIC_TYPES.iter().find(|(basic, ..)| basic & set != 0);
        let value = member.map_or("nil", |(_, value, _)| value);
        let code = format!("def: 'fits' [{name}] {{drop true}} {value} fits");
        entry(name, &type_help(set), &code, "true")
    });
    let otherwise = entry(
        "Otherwise",
        "Alone in a definition's types, marks the variant that runs when no other fits.",
        "def: 'fits' [Otherwise] {drop false} 1 fits",
        "false",
    );
    named.chain([otherwise]).collect()
}

pub fn find(name: &str) -> Option<Word> {
    let is_bool = name.eq_ignore_ascii_case("true") || name.eq_ignore_ascii_case("false");
    let name = if is_bool { &name.to_lowercase() } else { name };
    [syntax(), sugar(), type_names()].into_iter().flatten().find(|entry| entry.name == name)
}
