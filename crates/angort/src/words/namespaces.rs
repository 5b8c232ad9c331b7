//! Namespaces, packages and libraries.

use crate::host::arguments::{AsText, space_in};
use crate::runtime::exceptions::mismatch;
use crate::runtime::globals;
use crate::runtime::namespaces::SpaceId;
use crate::runtime::{HasRuntime, display, libraries};
use crate::syntax::syntax_error;
use crate::{Context, Library};
use angort_engine::Result;
use angort_engine::vm::Vm;

pub fn declare(lib: &mut Library) {
    lib.word(
        "nspace",
        "(name -- namespace) Finds a namespace by name, or gives none.",
        |cx: &mut Context, AsText(name): AsText| cx.vm.runtime().names.find_space(name),
    )
    .example("`math nspace type .", "namespace");
    lib.word(
        "getns",
        "(-- namespace) The namespace that new names go into.",
        |cx: &mut Context| cx.vm.runtime().names.current(),
    )
    .example("getns nsname .", "user");
    lib.word(
        "nsname",
        "(namespace -- name) A namespace's name.",
        |cx: &mut Context, id: SpaceId| cx.vm.runtime().names.space(id).name.to_string(),
    )
    .example("`coll nspace nsname .", "coll");
    lib.word(
        "nspaces",
        "(-- list) The names of all namespaces, oldest first.",
        |cx: &mut Context| {
            cx.vm.runtime().names.all().map(|(_, space)| space.name.to_string()).collect::<Vec<_>>()
        },
    )
    .example("nspaces fst .", "std");
    lib.word(
        "names",
        "(namespace -- list) The names in a namespace, private ones too.",
        |cx: &mut Context, id: SpaceId| {
            cx.vm
                .runtime()
                .names
                .space(id)
                .entries
                .keys()
                .map(|name| name.to_string())
                .collect::<Vec<_>>()
        },
    )
    .example("1 !Speed getns names show .", "[\"Speed\"]");
    lib.word(
        "lookup",
        "(namespace name -- value) The value of a name, even a private one.",
        |cx: &mut Context, id: SpaceId, AsText(name): AsText| {
            let binding = cx.vm.runtime().names.entry_in(id, name)?.binding.clone();
            globals::value_of(cx.vm, binding)
        },
    )
    .example("`math nspace `PI lookup .", "3.141593");
    lib.word(
        "ispriv",
        "(namespace name -- bool) Whether the name is private.",
        |cx: &mut Context, id: SpaceId, AsText(name): AsText| {
            cx.vm.runtime().names.entry_in(id, name).map(|entry| entry.is_private)
        },
    )
    .example("`math nspace `sin ispriv .", "0");
    lib.word(
        "isconst",
        "(namespace name -- bool) Whether the name is a constant.",
        |cx: &mut Context, id: SpaceId, AsText(name): AsText| {
            cx.vm.runtime().names.entry_in(id, name).map(|entry| entry.is_const)
        },
    )
    .example("`math nspace `PI isconst .", "1");
    let help = "(namespace --) or (namespace list --) Makes all of a namespace's public names, \
        or the listed ones, usable without a prefix.";
    lib.open("import", help, import)
        .example("`deprecated nspace [`slice] import\n'abcd' 1 2 slice .", "bc");
    lib.word(
        "alias",
        "(new old --) Gives a namespace a second name.",
        |cx: &mut Context, new: &str, old: &str| cx.vm.runtime_mut().names.alias(new, old),
    )
    .example("`m `math alias\n9 m$sqrt .", "3.000000");
    lib.word("endpackage", "(-- namespace) Ends a package before its file ends.", end_package)
        .example("package gears :top 5; endpackage drop\ngears$top .", "5");
    let help =
        "(name -- namespace) Loads a library, once. Its words can be used from the next line.";
    lib.word("library", help, |cx: &mut Context, name: &str| libraries::load(cx.vm, name))
        .example("`json library nsname .", "json");
    let help = "(bool --) Does nothing: it once chose whether libraries announce themselves.";
    lib.word("setshowinit", help, |_: bool| ()).example("0 setshowinit", "");
    lib.property(
        "searchpath",
        "(-- path) or (path --) A property: the folders, separated by colons, in which \
        include, require and library look.",
        |cx: &mut Context| cx.vm.runtime().search_path.clone(),
        |cx: &mut Context, AsText(path): AsText| cx.vm.runtime_mut().search_path = path.into(),
    )
    .example("'lib:~/lib' !searchpath ?searchpath .", "lib:~/lib");
}

fn import(vm: &mut Vm) -> Result<()> {
    let top = vm.stack.pop()?;
    if let Some(id) = vm.runtime().names.id_in(&top) {
        vm.runtime_mut().names.import_all(id);
        return Ok(());
    }
    let list = top
        .as_list()
        .ok_or_else(|| mismatch(vm, "ex$syntax", "a namespace or a list of names", &top))?;
    let id = vm.stack.pop().and_then(|under| space_in(vm, &under))?;
    list.iter().try_for_each(|name| {
        let name = display::plain(vm, &name)?;
        vm.runtime_mut().names.import_name(id, &name)
    })
}

fn end_package(cx: &mut Context) -> Result<SpaceId> {
    let names = &mut cx.vm.runtime_mut().names;
    let has_package = names.open.len() > 1;
    names.defining_private = false;
    names
        .open
        .pop_if(|_| has_package)
        .ok_or_else(|| syntax_error("'endpackage' has no 'package' to go with"))
}
