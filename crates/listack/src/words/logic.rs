//! Comparisons, Booleans, and questions about a value.

use super::Section;
use crate::data::compare::{self, Equality};
use crate::data::types::{self, COLL, FLOAT, NUM, STRING, Types};
use crate::data::{Datum, NIL, NONE, is_bad, is_deferred};
use crate::runtime::errors;
use angort_engine::number::Comparison;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::cmp::Ordering;

pub static COMPARISONS: Section = words! { "Comparisons and Booleans";
    "=" [Equal]: "a b -- Bool", "Tests for equality. An Int may equal a Float, and a String a Char or Word.",
        "[1 'a'] = [1.0 `a]" => "true", [ANY, ANY] Pure(|vm, args| equals(vm, args, Equality::Loose, true));
    "!=" [NotEqual]: "a b -- Bool", "The opposite of `=`.",
        "1 != 1.0" => "false", [ANY, ANY] Pure(|vm, args| equals(vm, args, Equality::Loose, false));
    "==" [Equal]: "a b -- Bool", "Tests for equal values of the same type.",
        "1 == 1.0" => "false", [ANY, ANY] Pure(|vm, args| equals(vm, args, Equality::Strict, true));
    "!==" [NotEqual]: "a b -- Bool", "The opposite of `==`.",
        "1 !== 1.0" => "true", [ANY, ANY] Pure(|vm, args| equals(vm, args, Equality::Strict, false));
    "~=": "a b -- Bool", "As `=`, but two Floats may differ by 1e-12, and an Int and a Float by 1e-6.",
        "0.1 + 0.2 ~= 0.3" => "true", [ANY, ANY] Pure(nearly_equals);
    "<" [Less]: "a b -- Bool", "Tests whether a is less. Text is ordered by code point.",
        "'fig' < 'pear'" => "true", [NUM, NUM] Pure(less), [STRING, STRING] Pure(less), [CHAR, CHAR] Pure(less);
    "<=" [LessOrEqual]: "a b -- Bool", "Tests whether a is less or equal.", "2 <= 2.0" => "true",
        [NUM, NUM] Pure(at_most), [STRING, STRING] Pure(at_most), [CHAR, CHAR] Pure(at_most);
    ">" [Greater]: "a b -- Bool", "Tests whether a is greater.", "`a > `b" => "false",
        [NUM, NUM] Pure(greater), [STRING, STRING] Pure(greater), [CHAR, CHAR] Pure(greater);
    ">=" [GreaterOrEqual]: "a b -- Bool", "Tests whether a is greater or equal.", "3 >= 2.5" => "true",
        [NUM, NUM] Pure(at_least), [STRING, STRING] Pure(at_least), [CHAR, CHAR] Pure(at_least);
    "max" system: "a b -- greater", "Picks the greater of two numbers, or of two pieces of text.",
        "3 max 4.5" => "4.5", [ALPHANUM, ALPHANUM] Pure(|vm, args| extreme(vm, args, Ordering::Greater));
    "min" system: "a b -- lesser", "Picks the lesser of two numbers, or of two pieces of text.",
        "'fig' min 'pear'" => "'fig'", [ALPHANUM, ALPHANUM] Pure(|vm, args| extreme(vm, args, Ordering::Less));
    "not" [Not]: "a -- Bool", "Turns true to false and false to true.",
        "false not" => "true", [BOOL] Pure(|_, args| Ok(Value::flag(!args[0].to_bool())));
    "and" [And]: "a b -- Bool", "True if both are.",
        "true and true" => "true", [BOOL, BOOL] Pure(|_, args| Ok(Value::flag(trues(args) == 2)));
    "or" [Or]: "a b -- Bool", "True if either is.",
        "false or true" => "true", [BOOL, BOOL] Pure(|_, args| Ok(Value::flag(trues(args) > 0)));
    "xor": "a b -- Bool", "True if just one is.",
        "false xor true" => "true", [BOOL, BOOL] Pure(|_, args| Ok(Value::flag(trues(args) == 1)));
    "nand": "a b -- Bool", "True unless both are.",
        "false nand true" => "true", [BOOL, BOOL] Pure(|_, args| Ok(Value::flag(trues(args) < 2)));
    "nor": "a b -- Bool", "True if neither is.",
        "false nor true" => "false", [BOOL, BOOL] Pure(|_, args| Ok(Value::flag(trues(args) == 0)));
    ">bool": "a -- Bool", "False for zero, anything empty or bad, nil and a Word. An object goes by its value.",
        "[0] >bool 0 >bool" => "true false",
        [ANY] Exact(|_, args| Ok(Value::flag(compare::truth(&args[0]))));
};

pub static QUERIES: Section = words! { "Types, good and bad";
    "type": "a -- name", "Names the basic type.", "1.5 type" => "'Float'", [ANY] Pure(type_name);
    "type*": "a -- a name", "As `type`, keeping a.", "1 type*" => "1 'Int'", [ANY] Keeping(0, type_name);
    "nil" immediate: "-- nil", "The one value of type Null.", "nil type" => "'Null'", [] Exact(|_, _| Ok(NIL));
    "none": "-- none", "A bad nil, which an unset variable holds.", "none >good" => "nil", [] Exact(|_, _| Ok(NONE));
    ">bad": "a -- a", "Marks a value bad.", "1 >bad + 1" => "bad(Int)",
        [ANY] Exact(|_, args| Ok(args[0].clone().bad_if(true)));
    ">good": "a -- a", "Takes the bad mark off.", "1 >bad + 1 >good" => "2",
        [ANY] Exact(|_, args| Ok(args[0].clone().good()));
    "bad?": "a -- a Bool", "Tests for the bad mark.", "1 bad?" => "1 false", [ANY] Is(is_bad);
    "good?": "a -- a Bool", "The opposite of `bad?`.", "1 good?" => "1 true", [ANY] Is(|tag| !is_bad(tag));
    "none?": "a -- a Bool", "Tests for none.", "z none?" => "none true",
        [ANY] Is(|tag| is_bad(tag) && is::<NULL>(tag));
    "deferred?": "a -- a Bool", "Tests for the mark that `defer` or a backslash gives.",
        r"[\dup] first deferred?" => r"\dup true", [ANY] Is(is_deferred);
    "empty?": "a -- a Bool", "Tests for an empty collection or String.", "[] empty?" => "[] true",
        [ANY] Keeping(0, is_empty);
    "Null?": "a -- a Bool", "Tests for nil or none.", "nil Null?" => "nil true", [ANY] Is(is::<NULL>);
    "Bool?": "a -- a Bool", "Tests for a Bool.", "0 Bool?" => "0 false", [ANY] Is(is::<BOOL>);
    "Int?": "a -- a Bool", "Tests for an Int.", "1 Int?" => "1 true", [ANY] Is(is::<INT>);
    "Float?": "a -- a Bool", "Tests for a Float.", "1 Float?" => "1 false", [ANY] Is(is::<FLOAT>);
    "Char?": "a -- a Bool", "Tests for a Char.", "`a Char?" => "`a true", [ANY] Is(is::<CHAR>);
    "String?": "a -- a Bool", "Tests for a String.", "'a' String?" => "'a' true", [ANY] Is(is::<STRING>);
    "Word?": "a -- a Bool", "Tests for a Word.", r"\dup Word?" => "dup true", [ANY] Is(is::<WORD>);
    "List?": "a -- a Bool", "Tests for a List.", "[] List?" => "[] true", [ANY] Is(is::<LIST>);
    "Block?": "a -- a Bool", "Tests for a Block.", "{} Block?" => "{} true", [ANY] Is(is::<BLOCK>);
    "Seq?": "a -- a Bool", "Tests for a Seq.", r"\(1) Seq?" => "(1) true", [ANY] Is(is::<SEQ>);
    "Object?": "a -- a Bool", "Tests for an object.", "[] Object?" => "[] false", [ANY] Is(is::<OBJECT>);
    "Num?": "a -- a Bool", "Tests for an Int or Float.", "1.5 Num?" => "1.5 true", [ANY] Is(is::<NUM>);
    "Alpha?": "a -- a Bool", "Tests for a Char, String or Word.", "1 Alpha?" => "1 false", [ANY] Is(is::<ALPHA>);
    "Alphanum?": "a -- a Bool", "Tests for an Alpha or a Num.", "1 Alphanum?" => "1 true", [ANY] Is(is::<ALPHANUM>);
    "Item?": "a -- a Bool", "Tests for anything but a collection or Null.", "1 Item?" => "1 true", [ANY] Is(is::<ITEM>);
    "Coll?": "a -- a Bool", "Tests for a List, Block or Seq.", "{} Coll?" => "{} true", [ANY] Is(is::<COLL>);
    "Wordy?": "a -- a Bool", "Tests for a String or Word.", "`a Wordy?" => "`a false", [ANY] Is(is::<WORDY>);
    "Blocky?": "a -- a Bool", "Tests for a Block or Seq.", "[] Blocky?" => "[] false", [ANY] Is(is::<BLOCKY>);
    "Listy?": "a -- a Bool", "Tests for a List or Block.", "{} Listy?" => "{} true", [ANY] Is(is::<LISTY>);
    "Executable?": "a -- a Bool", "Tests for a Word, Block or Seq.", "{} Executable?" => "{} true",
        [ANY] Is(is::<EXECUTABLE>);
};

fn is<const TYPES: Types>(tag: Tag) -> bool {
    types::of(tag) & TYPES != 0
}

fn is_empty(_: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(Value::flag(args[0].is_a(COLL | STRING) && super::lists::length(&args[0]) == 0))
}

fn type_name(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    vm.heap().text(&types::name(args[0].type_of()))
}

fn trues(args: &[Value]) -> usize {
    args.iter().filter(|arg| arg.to_bool()).count()
}

fn equals(vm: &mut Vm, args: &[Value], equality: Equality, wanted: bool) -> Result<Value> {
    Ok(Value::flag(compare::equal(vm, &args[0], &args[1], equality)? == wanted))
}

fn nearly_equals(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let tolerance = match args[0].type_of() | args[1].type_of() {
        FLOAT => 1e-12,
        NUM => 1e-6,
        _ => return equals(vm, args, Equality::Loose, true),
    };
    Ok(Value::flag((args[0].to_float() - args[1].to_float()).abs() < tolerance))
}

macro_rules! comparisons {
    ($($name:ident = $test:ident),*) => {$(
        fn $name(vm: &mut Vm, args: &[Value]) -> Result<Value> {
            Ok(Value::flag(Comparison::$test.holds(compare::order(vm, &args[0], &args[1]))))
        }
    )*};
}

comparisons!(less = Less, at_most = LessOrEqual, greater = Greater, at_least = GreaterOrEqual);

fn extreme(vm: &mut Vm, args: &[Value], wanted: Ordering) -> Result<Value> {
    let order = compare::order(vm, &args[0], &args[1]);
    let order =
        order.ok_or_else(|| errors::trouble("wanted two numbers, or two pieces of text"))?;
    Ok(args[usize::from(order != wanted)].clone())
}
