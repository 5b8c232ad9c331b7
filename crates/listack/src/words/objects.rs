//! Objects: a value, with a type word that checks it and arguments for that word.

use super::{Section, Steps, any_bad, push};
use crate::data::types::Types;
use crate::data::word::Word;
use crate::data::{Datum, owned, part};
use crate::runtime::errors;
use crate::runtime::queue::control::{Control::Phrase, built_in};
use crate::runtime::queue::step::Step;
use crate::syntax::parser;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

pub static WORDS: Section = words! { "Objects";
    "make_obj": "parts -- object", "Makes an object from `[Type [arguments] value]`, and checks it.",
        "[Int_obj [] 5] make_obj" => "($ Int_obj [] 5 $)", [COLL] Rewrite(make);
    "check_obj": "object -- object", "Runs the object's type word, which marks it good or bad.",
        "($ Int_obj [] 'x' $) check_obj" => "bad(Object)", [OBJECT] Rewrite(|_, _, args| Ok(checked(args[0].clone())));
    "check_obj?" system: "object -- object Bool", "As `check_obj`, and tells whether it is good.",
        "($ Int_obj [] 5 $) check_obj? nip" => "true", [OBJECT] Control(Phrase(&["check_obj", "good?"]));
    "set_obj": "object value -- object", "Replaces the value, and checks the object.",
        "($ Int_obj [] 5 $) set_obj 6 obj_val" => "6",
        [OBJECT, ANY] Rewrite(|vm, _, args| with_part(vm, args, part::VALUE, args[1].clone()));
    "set_obj_args": "object arguments -- object", "Replaces the arguments, and checks the object.",
        "($ Int_obj [] 5 $) set_obj_args [1] obj_args" => "[1]",
        [OBJECT, COLL] Rewrite(|vm, _, args| with_part(vm, args, part::ARGUMENTS, args[1].clone().retagged(Tag::LIST)));
    "obj_val": "object -- value", "The value.", "($ T [] 5 $) obj_val" => "5", [OBJECT] Pure(read::<{ part::VALUE }>);
    "obj_val*": "object -- object value", "As `obj_val`, keeping the object.",
        "($ T [] 5 $) obj_val*" => "($ T [] 5 $) 5", [OBJECT] Keeping(0, read::<{ part::VALUE }>);
    "obj_args": "object -- list", "The arguments.", "($ T [1 2] 5 $) obj_args" => "[1 2]",
        [OBJECT] Pure(read::<{ part::ARGUMENTS }>);
    "obj_args*": "object -- object list", "As `obj_args`, keeping the object.",
        "($ T [1] 5 $) obj_args*" => "($ T [1] 5 $) [1]", [OBJECT] Keeping(0, read::<{ part::ARGUMENTS }>);
    "obj_type": "object -- Word", "The type word.", "($ T [] 5 $) obj_type" => ".T", [OBJECT] Pure(read::<{ part::TYPE }>);
    "obj_type*": "object -- object Word", "As `obj_type`, keeping the object.",
        "($ T [] 5 $) obj_type*" => "($ T [] 5 $) .T", [OBJECT] Keeping(0, read::<{ part::TYPE }>);
    "do_obj": "... object -- ...", "Evaluates the value.", "4 ($ T [] {* 2} $) do_obj" => "8",
        [OBJECT] Control(Phrase(&["obj_val", "eval"]));
    "do_obj*": "... object -- object ...", "As `do_obj`, keeping the object.",
        "($ T [] {1} $) do_obj*" => "($ T [] {1} $) 1", [OBJECT] Control(Phrase(&["obj_val*", "eval"]));
    "x_obj?" system: "object query -- object Bool", "Asks a query such as `Int?` of the value.",
        r"($ T [] 5 $) x_obj? \Int? nip" => "true", [OBJECT, WORD] Rewrite(|vm, word, args| Ok(ask(vm, word, args)));
    "x_obj" system: "object query -- object", "As `x_obj?`, but marks the object good or bad.",
        r"($ T [] 5 $) x_obj \Char?" => "bad(Object)", [OBJECT, WORD] Rewrite(ask_and_mark);
    "Null_obj" system: "object -- object", "The type word for a Null.",
        "[Null_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<NULL>);
    "Null_obj?" system: "object -- object Bool", "Tests whether the value is a Null.",
        "($ T [] nil $) Null_obj? nip" => "true", [OBJECT] Open(holds::<NULL>);
    "Int_obj" system: "object -- object", "The type word for an Int.",
        "[Int_obj [] []] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<INT>);
    "Int_obj?" system: "object -- object Bool", "Tests whether the value is an Int.",
        "($ T [] 1 $) Int_obj? nip" => "true", [OBJECT] Open(holds::<INT>);
    "Float_obj" system: "object -- object", "The type word for a Float.",
        "[Float_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<FLOAT>);
    "Float_obj?" system: "object -- object Bool", "Tests whether the value is a Float.",
        "($ T [] 1.5 $) Float_obj? nip" => "true", [OBJECT] Open(holds::<FLOAT>);
    "Bool_obj" system: "object -- object", "The type word for a Bool.",
        "[Bool_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<BOOL>);
    "Bool_obj?" system: "object -- object Bool", "Tests whether the value is a Bool.",
        "($ T [] true $) Bool_obj? nip" => "true", [OBJECT] Open(holds::<BOOL>);
    "Char_obj" system: "object -- object", "The type word for a Char.",
        "[Char_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<CHAR>);
    "Char_obj?" system: "object -- object Bool", "Tests whether the value is a Char.",
        "($ T [] `a $) Char_obj? nip" => "true", [OBJECT] Open(holds::<CHAR>);
    "String_obj" system: "object -- object", "The type word for a String.",
        "[String_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<STRING>);
    "String_obj?" system: "object -- object Bool", "Tests whether the value is a String.",
        "($ T [] 'a' $) String_obj? nip" => "true", [OBJECT] Open(holds::<STRING>);
    "Word_obj" system: "object -- object", "The type word for a Word.",
        "[Word_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<WORD>);
    "Word_obj?" system: "object -- object Bool", "Tests whether the value is a Word.",
        "($ T [] dup $) Word_obj? nip" => "true", [OBJECT] Open(holds::<WORD>);
    "List_obj" system: "object -- object", "The type word for a List.",
        "[List_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<LIST>);
    "List_obj?" system: "object -- object Bool", "Tests whether the value is a List.",
        "($ T [] [] $) List_obj? nip" => "true", [OBJECT] Open(holds::<LIST>);
    "Block_obj" system: "object -- object", "The type word for a Block.",
        "[Block_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<BLOCK>);
    "Block_obj?" system: "object -- object Bool", "Tests whether the value is a Block.",
        "($ T [] {} $) Block_obj? nip" => "true", [OBJECT] Open(holds::<BLOCK>);
    "Seq_obj" system: "object -- object", "The type word for a Seq.",
        "[Seq_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<SEQ>);
    "Seq_obj?" system: "object -- object Bool", "Tests whether the value is a Seq.",
        "($ T [] () $) Seq_obj? nip" => "true", [OBJECT] Open(holds::<SEQ>);
    "Object_obj" system: "object -- object", "The type word for an Object.",
        "[Object_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<OBJECT>);
    "Object_obj?" system: "object -- object Bool", "Tests whether the value is an Object.",
        "($ T [] ($ T [] 1 $) $) Object_obj? nip" => "true", [OBJECT] Open(holds::<OBJECT>);
    "Coll_obj" system: "object -- object", "The type word for a Coll.",
        "[Coll_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<COLL>);
    "Coll_obj?" system: "object -- object Bool", "Tests whether the value is a Coll.",
        "($ T [] {} $) Coll_obj? nip" => "true", [OBJECT] Open(holds::<COLL>);
    "Item_obj" system: "object -- object", "The type word for an Item.",
        "[Item_obj [] []] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<ITEM>);
    "Item_obj?" system: "object -- object Bool", "Tests whether the value is an Item.",
        "($ T [] 1 $) Item_obj? nip" => "true", [OBJECT] Open(holds::<ITEM>);
    "Num_obj" system: "object -- object", "The type word for a Num.",
        "[Num_obj [] []] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<NUM>);
    "Num_obj?" system: "object -- object Bool", "Tests whether the value is a Num.",
        "($ T [] 1.5 $) Num_obj? nip" => "true", [OBJECT] Open(holds::<NUM>);
    "Alpha_obj" system: "object -- object", "The type word for an Alpha.",
        "[Alpha_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<ALPHA>);
    "Alpha_obj?" system: "object -- object Bool", "Tests whether the value is an Alpha.",
        "($ T [] `a $) Alpha_obj? nip" => "true", [OBJECT] Open(holds::<ALPHA>);
    "Alphanum_obj" system: "object -- object", "The type word for an Alphanum.",
        "[Alphanum_obj [] []] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<ALPHANUM>);
    "Alphanum_obj?" system: "object -- object Bool", "Tests whether the value is an Alphanum.",
        "($ T [] 1 $) Alphanum_obj? nip" => "true", [OBJECT] Open(holds::<ALPHANUM>);
    "Wordy_obj" system: "object -- object", "The type word for a Wordy.",
        "[Wordy_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<WORDY>);
    "Wordy_obj?" system: "object -- object Bool", "Tests whether the value is a Wordy.",
        "($ T [] 'a' $) Wordy_obj? nip" => "true", [OBJECT] Open(holds::<WORDY>);
    "Blocky_obj" system: "object -- object", "The type word for a Blocky.",
        "[Blocky_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<BLOCKY>);
    "Blocky_obj?" system: "object -- object Bool", "Tests whether the value is a Blocky.",
        "($ T [] {} $) Blocky_obj? nip" => "true", [OBJECT] Open(holds::<BLOCKY>);
    "Listy_obj" system: "object -- object", "The type word for a Listy.",
        "[Listy_obj [] 1] make_obj" => "bad(Object)", [OBJECT] Exact(mark::<LISTY>);
    "Listy_obj?" system: "object -- object Bool", "Tests whether the value is a Listy.",
        "($ T [] [] $) Listy_obj? nip" => "true", [OBJECT] Open(holds::<LISTY>);
};

fn checked(object: Value) -> Steps {
    let type_word = object.item(part::TYPE);
    vec![Step::Push(object), Step::Item(type_word)]
}

fn make(vm: &mut Vm, _: Word, args: &[Value]) -> Result<Steps> {
    let parts: Vec<_> = args[0].items().iter().take(4).collect();
    match parser::object(vm, &parts)? {
        Some(object) => Ok(checked(object.bad_if(args[0].is_bad()))),
        None => {
            Err(errors::trouble_giving(vm, crate::data::NONE, "wanted [Type [arguments] value]"))
        }
    }
}

fn with_part(vm: &mut Vm, args: &[Value], place: usize, new: Value) -> Result<Steps> {
    let object = owned(vm, &args[0])?;
    _ = object.items().replace(place, new);
    Ok(checked(object.bad_if(any_bad(args))))
}

fn read<const PLACE: usize>(_: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(args[0].item(PLACE))
}

fn ask(vm: &Vm, word: Word, args: &[Value]) -> Steps {
    let (object, value) = (Step::Push(args[0].clone()), Step::Push(args[0].item(part::VALUE)));
    vec![object, value, Step::Run(args[1].clone()), Step::Fence, built_in(vm, word, "nip")]
}

fn ask_and_mark(vm: &mut Vm, word: Word, args: &[Value]) -> Result<Steps> {
    let marks =
        [">good", ">bad"].map(|name| crate::runtime::queue::control::delegate(vm, word, name));
    let mut steps = ask(vm, word, args);
    steps.extend(marks.map(|mark| Step::Push(mark.into())));
    steps.push(built_in(vm, word, "if"));
    Ok(steps)
}

fn holds<const TYPES: Types>(vm: &mut Vm, args: &[Value]) -> Result<()> {
    vm.stack.push(args[0].clone());
    push(vm, Value::flag(args[0].item(part::VALUE).is_a(TYPES)))
}

fn mark<const TYPES: Types>(_: &mut Vm, args: &[Value]) -> Result<Value> {
    let value = args[0].item(part::VALUE);
    Ok(args[0].clone().good().bad_if(!value.is_a(TYPES) || value.is_bad()))
}
