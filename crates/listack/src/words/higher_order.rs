//! Words that run actions on the items of a collection.

use super::{Section, Steps};
use crate::data::types::{LIST, WORD};
use crate::data::word::Word;
use crate::data::{Datum, collect, count};
use crate::runtime::dictionary::Meaning;
use crate::runtime::queue::control::{Control::*, built_in};
use crate::runtime::queue::step::Step;
use crate::runtime::{HasRuntime, errors};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};

pub static WORDS: Section = words! { "Higher-order words";
    "each" system: "... items action -- ...",
        "Runs the action on each item. What is not a collection counts as one item.",
        "[1 2 3] each {* 2}" => "2 4 6", [ANY, EXECUTABLE] Control(Each);
    "map" system: "items action -- results",
        "As `each`, and gathers all that the action leaves in a collection of the same kind.",
        "[1 2] map {dup * 10}" => "[1 10 2 20]", [ANY, EXECUTABLE] Control(Map);
    "filter" system: "items test -- list", "Lists the items for which the test gives true.",
        "[4 -1 6] filter {> 0}" => "[4 6]", [COLL, EXECUTABLE] Control(Filter);
    "reduce" system: "items action -- result",
        "Combines the items from the left. An empty collection gives itself.",
        "[20 5 1] reduce {.-}" => "14", [COLL, EXECUTABLE] Control(Reduce);
    "pairwise" system: "items action -- results", "Combines each item with the next.",
        "[1 2 4] pairwise {.*}" => "[2 8]", [COLL, EXECUTABLE] Control(Pairwise);
    "map_reduce" system: "items action -- results", "As `reduce`, and gathers each running result.",
        "[1 2 3 4] map_reduce {.*}" => "[2 6 24]", [COLL, EXECUTABLE] Control(MapReduce);
    "apply_each" system: "... items actions -- ...", "Runs `each` with every action in turn.",
        "[1 2] apply_each [{+ 10} {* 5}]" => "11 12 5 10",
        [ANY, LIST | EXECUTABLE] Rewrite(|vm, word, args| apply(vm, word, args, "each"));
    "apply_each_then" system: "... items actions after -- ...",
        "As `apply_each`, and runs after when each action is done.",
        "[1 2] apply_each_then [{+ 10} {* 5}] {.+}" => "23 15",
        [ANY, LIST | EXECUTABLE, EXECUTABLE] Rewrite(|vm, word, args| apply(vm, word, args, "each"));
    "apply_map" system: "... items actions -- ...", "Runs `map` with every action in turn.",
        "[1 2] apply_map [{+ 10} {* 5}]" => "[11 12] [5 10]",
        [ANY, LIST | EXECUTABLE] Rewrite(|vm, word, args| apply(vm, word, args, "map"));
    "apply_map_then" system: "... items actions after -- ...",
        "As `apply_map`, and runs after when each action is done.",
        "[1 2] apply_map_then [{+ 10} {* 5}] {last}" => "12 10",
        [ANY, LIST | EXECUTABLE, EXECUTABLE] Rewrite(|vm, word, args| apply(vm, word, args, "map"));
    "bi_each" immediate system: "... items one other -- ...", "Runs `each` with two actions in turn.",
        "6 {inc} {dec} bi_each" => "7 5",
        [ANY, EXECUTABLE, EXECUTABLE] Rewrite(|vm, word, args| passes(vm, word, args, None, "each"));
    "bi_map" immediate system: "items one other -- results results",
        "Runs `map` with two actions in turn.", "[6 8] {inc} {dec} bi_map" => "[7 9] [5 7]",
        [ANY, EXECUTABLE, EXECUTABLE] Rewrite(|vm, word, args| passes(vm, word, args, None, "map"));
    "a_b_apply_f" immediate system: "... a b action -- ...",
        "Lists the top b items and the a beneath them, and runs the action. One item is not listed.",
        "1 2 3 4 5 2 3 {swap} a_b_apply_f" => "[3 4 5] [1 2]",
        [ANY, ANY, INT, INT, EXECUTABLE] Rewrite(group_and_run);
    "resolve" system: "items -- items", "Evaluates the variables in a collection, and nothing else.",
        "5 @>a {a .+ 1} resolve" => "{5 .+ 1}", [COLL] Rewrite(resolve);
};

fn apply(vm: &mut Vm, word: Word, args: &[Value], looper: &str) -> Result<Steps> {
    let actions = if args[1].is_a(LIST) { args[1].items().to_vec() } else { vec![args[1].clone()] };
    passes(vm, word, &[&args[..1], &actions].concat(), args.get(2), looper)
}

/// Runs a looping word on the first of `args` with each of the others.
fn passes(
    vm: &mut Vm,
    word: Word,
    args: &[Value],
    after: Option<&Value>,
    looper: &str,
) -> Result<Steps> {
    crate::runtime::queue::check_room(vm, args.len() * 5)?;
    let pass = |action: &Value| {
        let run =
            [Step::Push(args[0].clone()), Step::Push(action.clone()), built_in(vm, word, looper)];
        run.into_iter().chain(after.cloned().map(Step::Run)).chain([Step::Fence])
    };
    Ok(args[1..].iter().flat_map(pass).collect())
}

fn group_and_run(vm: &mut Vm, _: Word, args: &[Value]) -> Result<Steps> {
    for item in &args[..2] {
        vm.stack.push(item.clone());
    }
    let [data, actions] = [2, 3].map(|at| args[at].to_int().max(1) as usize);
    let Some(first) = vm.stack.len().checked_sub(data + actions) else {
        return Err(errors::trouble(
            Error::underflow(data + actions, vm.stack.len()).message.clone(),
        ));
    };
    let group = |items: &[Value]| match items {
        [item] => Ok(Step::Push(item.clone())),
        _ => collect(vm, Tag::LIST, items.iter().cloned()).map(Step::Push),
    };
    let (data, actions) = vm.stack.values()[first..].split_at(data);
    let steps = vec![group(data)?, group(actions)?, Step::Run(args[4].clone())];
    vm.stack.truncate(first);
    Ok(steps)
}

fn resolve(vm: &mut Vm, _: Word, args: &[Value]) -> Result<Steps> {
    let (items, dictionary) = (args[0].items(), &vm.runtime().dictionary);
    crate::runtime::queue::check_room(vm, items.len())?;
    let step = |item: Value| match item.is_a(WORD).then(|| dictionary.meaning(item.to_word())) {
        Some(Meaning::Local(_) | Meaning::Global(_)) => Step::Run(item),
        _ => Step::Push(item.bad_if(args[0].is_bad())),
    };
    let (depth, like) = (count(vm.stack.len()), args[0].clone());
    Ok(items.iter().map(step).chain([Step::Collect { depth, like, skips_first: false }]).collect())
}
