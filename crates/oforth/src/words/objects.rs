//! Making, freezing and freeing objects, and asking what they are.

use super::{action, fixed};
use crate::runtime::code::Instr::{self, Apply};
use crate::runtime::code::{Body, Definition, Native};
use crate::runtime::dictionary::{Id, Origin, Shape, Side, known};
use crate::runtime::mutability::{self, FREED, FRESH, MANUAL, MUTABLE, with_flags};
use crate::runtime::values;
use crate::runtime::{HasWorker, buffers, exceptions, fail, numbers, sandbox};
use angort_engine::code::Primitive;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};
use std::hash::BuildHasher;

/// An object with no more is made by the engine's own operations, and may never be allocated.
const MOST_INLINE_ATTRIBUTES: usize = 8;

words! {
    "Object classMethod: new" "... cl -- x" "Makes an object and sends it `initialize`."
        "1 2 Pair new . ==> [1, 2]" => Body::Specialised(1, |vm, tags| constructor(vm, tags[0], 0));
    "Object classMethod: alloc" "... cl -- x" "As `new`, for an object that `free` is to end. It cannot hold one made by `new`."
        "Array alloc dup add( 1 ) dup . free ==> [1]"
        => Body::Specialised(1, |vm, tags| constructor(vm, tags[0], MANUAL));
    "Object method: free" "x --" "Ends an object made by `alloc`. Any later use of it is an exception."
        "Array alloc free 1 . ==> 1" => action(1, |_, a| mutability::free(&a[0]));
    "Object method: freeze" "x --" "Makes an object immutable. All that it holds must be so already."
        "Array new dup add( 1 ) dup freeze const: A  A . ==> [1]"
        => action(1, freeze);
    "Object method: class" "x -- cl" "The object's class."
        "1.5 class . ==> #Float" => fixed(1, |vm, a| Ok(values::word(values::class_of(vm, &a[0]))));
    "Object method: is?" "cl x -- b" "Whether the object's class is exactly this one."
        "1 is?( Integer ) . 1 is?( Object ) . ==> 1 0"
        => Body::Specialised(2, |vm, tags| class_test(vm, tags, 1));
    "Object virtual: kindOf?" "cl x -- b" "Whether the object's class is this one, descends from it, or has it as a property."
        "1 kindOf?( Object ) . 1 kindOf?( Comparable ) . ==> 1 1"
        => Body::Specialised(2, |vm, tags| class_test(vm, tags, usize::MAX));
    "Object virtual: hashValue" "x -- n" "A number that is the same for objects that are `==`."
        "2 hashValue 2.0 hashValue = . ==> 1" => fixed(1, hash);
    "Buffer virtual: hashValue" => fixed(1, hash);
    "Exception method: throw" "ex --" "Throws the exception."
        ": f | e | try: e [ \"no\" 1 Exception new throw ] when: [ e object . ] ; f ==> 1"
        => action(1, exceptions::throw);
}

/// The code that tells whether a class is among the first `depth` of a receiver's lineage.
fn class_test(vm: &mut Vm, tags: &[Tag], depth: usize) -> Result<Definition> {
    if tags[0] == Tag::GAP {
        return Err(Error::underflow(2, 1));
    }
    let dictionary = vm.dictionary();
    let mut lineage = dictionary.lineage(dictionary.class_of(tags[1])).take(depth);
    let holds = lineage.any(|class| values::word_tag(class) == tags[0]);
    Ok(Definition::of([Instr::Drop, Instr::Drop, Instr::integer(holds.into())]))
}

fn freeze(vm: &mut Vm, args: &[Value]) -> Result<()> {
    if !vm.dictionary().has_inner_array(args[0].tag()) {
        return mutability::freeze(&args[0]);
    }
    let items = values::or_null(values::list(vm, &args[0])?.get(0));
    let flags = items.flags();
    mutability::freeze(&items)?;
    mutability::freeze(&args[0]).inspect_err(|_| items.set_flags(flags))
}

fn hash(_: &mut Vm, args: &[Value]) -> Result<Value> {
    let value = &args[0];
    let hasher = foldhash::quality::FixedState::default();
    let hash = match (buffers::as_bytes(value), numbers::as_float(value)) {
        (Some(bytes), _) => hasher.hash_one(&*bytes),
        (_, Some(x)) => hasher.hash_one((x + 0.0).to_bits()),
        _ => hasher.hash_one((value.tag().0, value.bits())),
    };
    Ok(Value::long((hash >> 2) as i64))
}

/// The code of `new` or `alloc` for one class.
fn constructor(vm: &mut Vm, tag: Tag, manual: u8) -> Result<Definition> {
    let id = values::word_with_tag(tag).unwrap_or_default();
    let mut dictionary = vm.dictionary();
    let name = dictionary[id].name.clone();
    let Some(class) = dictionary.class_mut(id).filter(|class| class.shape != Shape::Opaque) else {
        drop(dictionary);
        sandbox::check_method(vm, tag, known::NEW)?;
        return Err(fail(format!("{name} has no instances that can be made this way")));
    };
    class.is_settled = true;
    let is_mutable =
        class.shape != Shape::Attributes || class.attributes.iter().any(|a| a.is_mutable);
    let shape = class.shape;
    let count = class.attributes.len();
    let initializer = dictionary.inherited(id, Side::Instance, known::INITIALIZE);
    let does_nothing = initializer.is_none_or(|routine| {
        let routine = &dictionary.routines[routine];
        routine.origin != Origin::Program
            && routine.owner.is_some_and(|(owner, _)| owner == known::OBJECT)
    });
    let finished = if is_mutable { MUTABLE } else { 0 };
    let flags = manual | if does_nothing { finished } else { MUTABLE | FRESH };
    let mut code = vec![Instr::Drop];
    code.extend(allocation(id, shape, count, flags));
    if shape == Shape::ItemsAndAttributes {
        code.extend(allocation(known::ARRAY, Shape::Items, 0, manual | MUTABLE));
        let first = [Instr::Over, Instr::integer(0), Instr::Swap, Instr::AS_LIST];
        code.extend(first.into_iter().chain([Apply(Primitive::Set)]));
    }
    if !does_nothing {
        code.extend([Instr::Set(0), Instr::Get(0), Instr::Call(known::INITIALIZE), Instr::Get(0)]);
        match (is_mutable, count <= MOST_INLINE_ATTRIBUTES) {
            (true, _) => code.push(change_flags(!FRESH, 0)),
            (false, true) => code.extend(seal_small(count)),
            (false, false) => code.push(SEAL),
        }
        code.push(Instr::Get(0));
    }
    Ok(Definition { locals: vec![None], ..Definition::of(code) })
}

/// The code that pushes an instance whose `count` attributes are null.
fn allocation(class: Id, shape: Shape, count: usize, flags: u8) -> Vec<Instr> {
    let (base, make): (_, fn(&mut Vm, &[Value]) -> _) = match shape {
        Shape::Bytes => {
            (Tag::FOREIGN, |vm, a| Ok(with_tag_and_flags(buffers::new_bytes(vm, &[])?, a)))
        }
        Shape::Characters => {
            (Tag::FOREIGN, |vm, a| Ok(with_tag_and_flags(buffers::new_text(vm, "")?, a)))
        }
        _ => (Tag::LIST, mutability::new_instance),
    };
    let tag = values::instance_tag(base, class);
    let mut code = Vec::new();
    if base == Tag::LIST && count <= MOST_INLINE_ATTRIBUTES {
        code.push(Apply(Primitive::NewList(count as u8)));
        code.extend([Instr::NULL, Instr::Append].repeat(count));
        code.extend([Apply(Primitive::Retag(tag)), Instr::Dup, change_flags(0, flags)]);
    } else {
        code.extend([tag.0.into(), count as i64, flags.into()].map(Instr::integer));
        code.push(Instr::Native(Native::Fixed(3, make)));
    }
    code
}

fn change_flags(keep: u8, add: u8) -> Instr {
    Apply(Primitive::ChangeFlags { keep, add })
}

const SEAL: Instr = Instr::Native(Native::Action(1, |_, args| {
    mutability::seal(&args[0]);
    Ok(())
}));

/// As [`SEAL`], with no call in the usual case that every attribute is immutable.
fn seal_small(count: usize) -> Vec<Instr> {
    let tainted = 0;
    let done = 1;
    let test = |index| {
        let attribute = [Instr::Dup, Instr::AS_LIST, Apply(Primitive::Nth(index))];
        [&attribute[..], &[Apply(Primitive::Flags), Instr::Branch { when: true, to: tainted }]]
            .concat()
    };
    let mut code: Vec<_> = (0..count as u32).flat_map(test).collect();
    code.extend([change_flags(MANUAL | FREED, 0), Instr::Jump(done)]);
    code.extend([Instr::Label(tainted), SEAL, Instr::Label(done)]);
    code
}

fn with_tag_and_flags(object: Value, args: &[Value]) -> Value {
    with_flags(object.retagged(Tag(args[0].bits() as u32)), args[2].bits() as u8)
}
