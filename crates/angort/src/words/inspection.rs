//! Looking at the stack, the heap, code and help.

use crate::host::arguments::{AsInteger, AsText};
use crate::runtime::exceptions::mismatch;
use crate::runtime::globals;
use crate::runtime::{HasRuntime, display, help};
use crate::{Context, Library};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::fmt::Write;

pub fn declare(lib: &mut Library) {
    declare_stack(lib);
    declare_collector(lib);
    declare_help(lib);
    declare_tracing(lib);
}

fn push_count(vm: &mut Vm, count: usize) -> Result<()> {
    vm.push_checked(Value::integer(count as i64))
}

fn clear(vm: &mut Vm) -> Result<()> {
    vm.stack.truncate(0);
    Ok(())
}

fn declare_stack(lib: &mut Library) {
    lib.open("ct", "(-- count) How many values are on the stack.", |vm| {
        push_count(vm, vm.stack.len())
    })
    .example("5 6 ct . clear", "2");
    lib.open("clear", "(... --) Empties the stack.", clear).example("5 6 clear ct .", "0");
    lib.open("reset", "(... --) The same as clear.", clear).example("5 6 reset ct .", "0");
    lib.open("dump", "(title --) Prints the stack, top first, and leaves it as it is.", |vm| {
        let title = vm.stack.pop()?;
        let heading = format!("Stack dump for {}\n", display::plain(vm, &title)?);
        vm.console.write_output(heading.as_bytes())?;
        for depth in 0..vm.stack.len() {
            let line = format!("{depth:3}  {}\n", display::plain(vm, vm.stack.peek(depth)?)?);
            vm.check_interrupt()?;
            vm.console.write_output(line.as_bytes())?;
        }
        Ok(())
    })
    .example("5 6 'now' dump clear", "Stack dump for now\n  0  6\n  1  5");
}

fn declare_collector(lib: &mut Library) {
    lib.open("gc", "(--) Frees every unreachable cycle now.", |vm| {
        vm.heap().collect();
        Ok(())
    })
    .example("gccount [] dup push gc gccount = .", "1");
    let help = "(-- count) How many lists, hashes, ranges, iterators, closures and captured variables exist.";
    lib.open("gccount", help, |vm| push_count(vm, vm.heap().tracked_objects()))
        .example("gccount [[]] !L gccount swap - .", "2");
    let help = "(value -- count) How many references an object has, this one included; 0 for a number or string.";
    lib.open("rct", help, |vm| {
        let value = vm.stack.pop()?;
        let is_plain =
            value.as_function().is_some_and(|f| f.code().captures == 0 && !f.code().is_generator);
        push_count(
            vm,
            if is_plain || value.tag() == Tag::TEXT { 0 } else { value.reference_count() },
        )
    })
    .example("[] !L ?L rct .", "2");
    lib.vm.runtime_mut().collection_interval = 100_000;
    lib.property(
        "autogc",
        "(-- count) or (count --) A property: the most new objects allowed between two searches for \
        cycles; zero or less stops the searches.",
        |cx: &mut Context| cx.vm.runtime().collection_interval,
        |cx: &mut Context, AsInteger(objects): AsInteger| {
            cx.vm.runtime_mut().collection_interval = objects.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
            cx.vm.heap().set_collection_interval(usize::try_from(objects).ok().filter(|objects| *objects > 0));
        },
    )
    .example("?autogc .", "100000");
}

fn declare_help(lib: &mut Library) {
    lib.word(
        "help",
        "(name --) Prints a word's help in one line; ??name says more.",
        |cx: &mut Context, AsText(name): AsText| {
            cx.write_output(help::brief(&cx.vm.runtime().names, name).as_bytes())
        },
    )
    .example(":go :'(--) sets off' ; 'go' help", "go: (--) sets off");
    lib.word(
        "listhelp",
        "(name --) Prints the help of a namespace's public words.",
        |cx: &mut Context, AsText(name): AsText| {
            let names = &cx.vm.runtime().names;
            let public = names.space(names.require_space(name)?).public_entries();
            let text: String =
                public.map(|(name, entry)| format!("{name:<20} : {}\n", entry.help)).collect();
            cx.write_output(text.as_bytes())
        },
    )
    .example(":go :'(--) sets off' ; `user listhelp", "go                   : (--) sets off");
    lib.word("list", "(--) Prints the names in every namespace.", |cx: &mut Context| {
        let (names, mut text) = (&cx.vm.runtime().names, String::new());
        for (id, space) in names.all() {
            let current = if id == names.current() { " (current)" } else { "" };
            let words: Vec<&str> = space.entries.keys().map(AsRef::as_ref).collect();
            _ = writeln!(
                text,
                "Namespace {}{current}\n{}",
                space.name,
                super::strings::wrap(&words.join(" "), 78)
            );
        }
        cx.write_output(text.as_bytes())
    })
    .example("list", "Namespace std\n...");
    lib.word("disasm", "(name --) or (function --) Prints a function's instructions.", disassemble)
        .example(
            ":area |w,h:| ?w ?h *; 'area' disasm",
            "  0000 enter with 2 parameters\n  0001 multiply w, h -> stack ...",
        );
}

fn disassemble(cx: &mut Context, value: &Value) -> Result<()> {
    let function = match display::name_or_string(cx.vm, value) {
        Some(name) => globals::get_existing(cx.vm, &name)?,
        None => value.clone(),
    };
    let code = function
        .as_function()
        .ok_or_else(|| mismatch(cx.vm, "ex$notfunc", "a function or its name", &function))?;
    cx.vm.console.write_output(code.code().listing(cx.vm, None).as_bytes())
}

fn next_snark(cx: &mut Context, stream: usize) -> String {
    let snarks = &mut cx.vm.runtime_mut().snarks[stream];
    let marker = format!("SNARK {snarks}\n");
    *snarks += 1;
    marker
}

fn declare_tracing(lib: &mut Library) {
    lib.reflective(
        "debug",
        "(bool --) Whether to print each instruction, and the stack, as it runs.",
        |vm| vm.stack.pop().map(|on| vm.set_tracing(on.is_true())),
    )
    .example("0 debug", "");
    lib.word(
        "snark",
        "(--) Prints a numbered marker that is easy to find and remove later.",
        |cx: &mut Context| {
            let marker = next_snark(cx, 0);
            cx.write_output(marker.as_bytes())
        },
    )
    .example("snark snark", "SNARK 0\nSNARK 1");
    lib.word("esnark", "(--) As snark, to standard error.", |cx: &mut Context| {
        let marker = next_snark(cx, 1);
        cx.write_error(marker.as_bytes())
    })
    .example("esnark", "");
    lib.word(
        "boojum",
        "(--) Prints a marker for the start of a suspect stretch.",
        |cx: &mut Context| cx.write_output(b"Setting boojum\n"),
    )
    .example("boojum", "Setting boojum");
    lib.word("endboojum", "(--) Prints a marker for its end.", |cx: &mut Context| {
        cx.write_output(b"Clearing boojum\n")
    })
    .example("endboojum", "Clearing boojum");
    lib.reflective("dumpframe", "(--) Prints the calls in progress, with their variables.", |vm| {
        let mut text = String::new();
        for frame in vm.view_frames(true) {
            _ = writeln!(text, "in {}", frame.word.as_deref().unwrap_or("the top level"));
            for (name, value) in &frame.variables {
                _ = writeln!(text, "  {name} = {}", vm.brief(value));
            }
        }
        vm.console.write_output(text.as_bytes())
    })
    .example(":f |n:| dumpframe; 3 f", "in f\n  n = 3\nin the top level");
    lib.word(
        "showclosure",
        "(function --) Prints the variables that a function has captured.",
        |cx: &mut Context, value: &Value| {
            let captures = value.as_function().into_iter().flat_map(|function| function.captured());
            let text: String = captures
                .map(|(name, value)| format!("{name} = {}\n", cx.vm.brief(&value)))
                .collect();
            cx.write_output(text.as_bytes())
        },
    )
    .example(":adder |n:| (?n +); 3 adder showclosure", "n = 3");
}
