//! Collections as wholes: making, converting, searching and ordering them.

use super::{Section, lists, push};
use crate::data::compare::{self, Equality};
use crate::data::types::{self, ALPHA, COLL, INT, NUM, STRING, Types};
use crate::data::{BLOCK_TAG, Datum, SEQ_TAG, character, collect, count, owned, with_text};
use crate::runtime::errors;
use crate::runtime::queue::control::Control::{Infix, Phrase};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value, interruptible};

pub static WORDS: Section = words! { "Whole collections";
    "enlist": "... n -- list", "Lists the top n items.", "7 8 9 2 enlist" => "7 [8 9]", [INT] Open(enlist);
    "enlist_all" immediate: "... -- list", "Lists the whole stack.", "7 8 enlist_all" => "[7 8]",
        [] Open(|vm, _| enlist(vm, &[count(vm.stack.len())]));
    "delist": "items -- ... n", "Pushes each item, and then their number.", "[7 8] delist" => "7 8 2",
        [COLL] Open(delist);
    ">list": "a -- List", "Converts a collection, or wraps anything else.", "{1 2} >list" => "[1 2]",
        [ANY] Pure(|vm, args| converted(vm, &args[0], Tag::LIST));
    ">block": "a -- Block", "As `>list`, giving a Block.", "5 >block" => "{5}",
        [ANY] Pure(|vm, args| converted(vm, &args[0], BLOCK_TAG));
    ">seq": "a -- Seq", "As `>list`, giving a Seq.", "[1 2] >seq" => "(1 2)",
        [ANY] Pure(|vm, args| converted(vm, &args[0], SEQ_TAG));
    "empty": "items -- nothing", "An empty collection or String of the same kind.", "{1} empty" => "{}",
        [INDEXED] Pure(empty);
    "range": "from to -- list", "Counts up or down, with both ends.", "3 range 1" => "[3 2 1]",
        [INT, INT] Pure(range::<1>), [CHAR, CHAR] Pure(range::<1>);
    "range<": "from to -- list", "As `range`, without the last.", "`a range< `c" => "[`a `b]",
        [INT, INT] Pure(range::<0>), [CHAR, CHAR] Pure(range::<0>);
    "..." immediate: "from \"to\" -- list", "Stands for `range` in infix form.", "1 ... 3" => "[1 2 3]",
        [INT | CHAR] Control(Infix("range"));
    "..<" immediate: "from \"to\" -- list", "Stands for `range<` in infix form.", "1 ..< 3" => "[1 2]",
        [INT | CHAR] Control(Infix("range<"));
    "reverse" immediate: "items -- items", "Reverses the order.", "'abc' reverse" => "'cba'", [INDEXED] Pure(reverse);
    "sort": "items -- items",
        "Puts numbers, or items of one type, in rising order. Collections go by length, objects by value.",
        "[3 1.5 2] sort" => "[1.5 2 3]", [COLL] Pure(sort);
    "flatten" system: "items -- items", "Opens the collections directly inside.",
        "[1 [2 [3]]] flatten" => "[1 2 [3]]", [COLL] Pure(|vm, args| flatten(vm, &args[0], 2));
    "stomp" system: "items -- items", "Opens the collections inside, at any depth.",
        "[1 [2 [3]]] stomp" => "[1 2 3]", [COLL] Pure(|vm, args| flatten(vm, &args[0], usize::MAX));
    "zip": "a b -- pairs", "Pairs items, or alternates characters, until either runs out.",
        "[1 2] zip [3 4 5]" => "[[1 3] [2 4]]", [COLL, COLL] Pure(zip), [STRING, STRING] Pure(interleave);
    "unzip": "pairs -- a b", "Undoes `zip`.", "'a1b2' unzip" => "'ab' '12'",
        [COLL] Open(unzip), [STRING] Open(deal);
    "in": "a items -- Bool", "Tests whether an item is `==` to a, or whether text occurs in a String.",
        "'el' in 'hello'" => "true", [ANY, COLL] Pure(contains), [TEXT, STRING] Pure(contains);
    "in*" system: "a items -- items Bool", "As `in`, keeping the items.", "3 in* [1 2]" => "[1 2] false",
        [ANY, COLL] Keeping(1, contains), [TEXT, STRING] Keeping(1, contains);
    "<-in" system: "items a -- Bool", "As `in`, the other way round.", "[1 2] <-in 2" => "true",
        [COLL, ANY] Control(Phrase(&["swap", "in"])), [STRING, TEXT] Control(Phrase(&["swap", "in"]));
    "<-in*" system: "items a -- items Bool", "As `in*`, the other way round.", "'ab' <-in* `b" => "'ab' true",
        [COLL, ANY] Control(Phrase(&["swap", "in*"])), [STRING, TEXT] Control(Phrase(&["swap", "in*"]));
    "where": "a items -- index", "The first index at which `in` finds a, or -1.", "`l where 'héllo'" => "2",
        [ANY, COLL] Pure(position), [TEXT, STRING] Pure(position);
    "where*" system: "a items -- items index", "As `where`, keeping the items.", "3 where* [1 2]" => "[1 2] -1",
        [ANY, COLL] Keeping(1, position), [TEXT, STRING] Keeping(1, position);
    "<-where" system: "items a -- index", "As `where`, the other way round.", "[1 2] <-where 2" => "1",
        [COLL, ANY] Control(Phrase(&["swap", "where"])), [STRING, TEXT] Control(Phrase(&["swap", "where"]));
    "<-where*" system: "items a -- items index", "As `where*`, the other way round.",
        "[1 2] <-where* 1" => "[1 2] 0",
        [COLL, ANY] Control(Phrase(&["swap", "where*"])), [STRING, TEXT] Control(Phrase(&["swap", "where*"]));
};

fn enlist(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let (wanted, depth) = (args[0].to_int(), vm.stack.len());
    let first = depth - wanted.clamp(0, depth as i64) as usize;
    let list = collect(vm, Tag::LIST, vm.stack.values()[first..].iter().cloned())?;
    vm.stack.truncate(first);
    let problem = match usize::try_from(wanted) {
        Ok(wanted) if wanted <= depth => return push(vm, list.bad_if(args[0].is_bad())),
        Ok(wanted) => Error::underflow(wanted, depth).message.clone(),
        Err(_) => "was given a negative count".into(),
    };
    Err(errors::trouble_giving(vm, list, problem))
}

fn delist(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let items = args[0].items();
    vm.heap().check_room(items.len() * size_of::<Value>())?;
    for item in items.iter().chain([count(items.len())]) {
        vm.push_checked(item.bad_if(args[0].is_bad()))?;
    }
    Ok(())
}

fn converted(vm: &mut Vm, value: &Value, kind: Tag) -> Result<Value> {
    if value.is_a(COLL) {
        Ok(value.clone().retagged(kind))
    } else {
        collect(vm, kind, [value.clone()])
    }
}

pub fn empty(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    if args[0].is_a(STRING) { vm.heap().text("") } else { collect(vm, args[0].tag(), []) }
}

fn range<const LAST: u64>(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (from, to) = (args[0].to_int(), args[1].to_int());
    let (length, step) = (from.abs_diff(to).saturating_add(LAST) as usize, to.cmp(&from) as i64);
    vm.heap().check_room(length.saturating_mul(size_of::<Value>()))?;
    let numbers = (0..length).map(|offset| from + step * offset as i64);
    if args[0].is_a(INT) {
        let list = vm.heap().list();
        list.reserve(length)?;
        for number in numbers {
            vm.check_interrupt().and_then(|()| list.push(Value::long(number)))?;
        }
        return Ok(list.into());
    }
    vm.heap().list_of(numbers.filter_map(|code| char::from_u32(code as u32)).map(character))
}

fn reverse(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    if args[0].is_a(STRING) {
        return vm.heap().text(&args[0].text().as_str().chars().rev().collect::<String>());
    }
    let result = owned(vm, &args[0])?;
    let (list, length) = (result.items(), result.items().len());
    for at in 0..length / 2 {
        list.swap(at, length - 1 - at);
    }
    Ok(result)
}

/// The types that can be sorted together with this value.
fn family(value: &Value) -> Types {
    if value.is_a(NUM) { NUM } else { value.type_of() }
}

/// A total order, even between an Int and a Float too large to tell Ints apart.
fn order(vm: &Vm, a: &Value, b: &Value) -> std::cmp::Ordering {
    let exact = |n: &Value| if n.is_a(INT) { n.to_int().into() } else { n.to_float() as i128 };
    match family(a) {
        NUM => (a.to_float() + 0.0)
            .total_cmp(&(b.to_float() + 0.0))
            .then_with(|| exact(a).cmp(&exact(b))),
        _ if a.is_a(ALPHA) => with_text(vm, a, |a| with_text(vm, b, |b| a.cmp(b))),
        _ if a.is_a(COLL) => lists::length(a).cmp(&lists::length(b)),
        _ => {
            a.is_a(types::BOOL).then(|| a.to_bool()).cmp(&b.is_a(types::BOOL).then(|| b.to_bool()))
        }
    }
}

fn sort(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let items = args[0].items();
    vm.heap().check_room(items.len() * 4 * size_of::<Value>())?;
    let keyed: Vec<_> = items.iter().map(|item| (compare::unwrapped(&item), item)).collect();
    if let Some([(a, _), (b, _)]) =
        keyed.windows(2).find(|pair| family(&pair[0].0) != family(&pair[1].0))
    {
        let [a, b] = [a, b].map(|key| types::name(key.type_of()));
        return Err(errors::trouble_giving(
            vm,
            args[0].clone(),
            format!("cannot order {a} and {b}"),
        ));
    }
    let keyed = interruptible::sort(vm, keyed, |(key, _)| key, |a, b| order(vm, a, b))?;
    collect(vm, args[0].tag(), keyed.into_iter().map(|(_, item)| item))
}

/// Opens this many levels, the outermost among them.
fn flatten(vm: &mut Vm, items: &Value, levels: usize) -> Result<Value> {
    let (result, mut is_bad) = (collect(vm, items.tag(), [])?, false);
    let mut open = vec![(items.clone(), 0)];
    while let Some((items, next)) = open.last_mut() {
        *next += 1;
        let item = items.items().get(*next - 1).inspect(|item| is_bad |= item.is_bad());
        match item {
            Some(inner) if inner.is_a(COLL) && open.len() < levels => {
                vm.check_interrupt()?;
                open.push((inner, 0));
            }
            Some(item) => result.items().push(item)?,
            None => _ = open.pop(),
        }
    }
    Ok(result.bad_if(is_bad))
}

fn zip(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let pairs = vm.heap().list();
    for (a, b) in args[0].items().iter().zip(args[1].items().iter()) {
        vm.heap().check_room(0)?;
        pairs.push(collect(vm, Tag::LIST, [a, b])?)?;
    }
    Ok(pairs.into())
}

fn interleave(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let [a, b] = [0, 1].map(|at| args[at].text().as_str().chars());
    vm.heap().text(&a.zip(b).flat_map(<[char; 2]>::from).collect::<String>())
}

fn unzip(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let is_pair = |pair: &Value| pair.is_a(COLL) && pair.items().len() == 2;
    let is_sound = args[0].items().iter().all(|pair| is_pair(&pair));
    for side in [0, 1] {
        let items = args[0].items().iter().filter(is_pair).map(|pair| pair.item(side));
        vm.stack.push(collect(vm, Tag::LIST, items)?.bad_if(args[0].is_bad() || !is_sound));
    }
    if is_sound { Ok(()) } else { Err(errors::trouble("wanted every item to be a pair")) }
}

fn deal(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let text = args[0].text();
    for side in [0, 1] {
        let half: String =
            text.as_str().chars().skip(side).step_by(2).take(text.len() / 2).collect();
        vm.stack.push(vm.heap().text(&half)?.bad_if(args[0].is_bad()));
    }
    Ok(())
}

fn find(vm: &mut Vm, args: &[Value]) -> Result<Option<usize>> {
    if args[1].is_a(STRING) {
        let text = args[1].text().as_str();
        return Ok(
            with_text(vm, &args[0], |part| text.find(part)).map(|at| text[..at].chars().count())
        );
    }
    for (index, item) in args[1].items().iter().enumerate() {
        if compare::equal(vm, &args[0], &item, Equality::Strict)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

fn contains(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(Value::flag(find(vm, args)?.is_some()))
}

fn position(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(find(vm, args)?.map_or(Value::long(-1), count))
}
