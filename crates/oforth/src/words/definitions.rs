//! Defining words, and the comments.

use super::reading;
use crate::runtime::code::{Body, Instr};
use crate::runtime::dictionary::{Constant, Id, Kind, Origin, Routine, Side, known};
use crate::runtime::reader::{Compiler, Control, Purpose};
use crate::runtime::{HasWorker, fail, literals, methods, values, wanted};
use angort_engine::{Result, Value};
use std::sync::Arc;

/// Functions of the core that were once methods, which older programs implement for their classes.
const FORMER_METHODS: &[&str] =
    &["not", "and", "or", "xor", "1+", "1-", "print", "cr", "seq", "seqFrom", "sleep"];

words! {
    "immediate: :" "\"name\" --" "Begins a function. In a JSON object, separates a key from its value."
        ": twice 2 * ; 4 twice . ==> 8" => reading(colon);
    "immediate: ;" "--" "Ends a definition." ": one 1 ; one . ==> 1" => reading(end);
    ": method:" "cl \"name\" --" "Begins a method for a class or property. The receiver becomes `self`."
        "Integer method: twice self 2 * ; 4 twice . ==> 8" => reading(|c| method(c, Side::Instance, false));
    ": virtual:" "cl \"name\" --" "Begins a method that subclasses may replace."
        "Object virtual: say 1 ; Float method: say 2 ; 0 say . 0.5 say . ==> 1 2"
        => reading(|c| method(c, Side::Instance, true));
    ": classMethod:" "cl \"name\" --" "Begins a method whose receiver is the class itself."
        "Float classMethod: half 0.5 ; Float half . ==> 0.5" => reading(|c| method(c, Side::Class, false));
    ": classVirtual:" "cl \"name\" --" "Begins a class method that subclasses may replace."
        "Object classVirtual: legs 0 ; Pair classMethod: legs 2 ; Pair legs . ==> 2"
        => reading(|c| method(c, Side::Class, true));
    ": m:" "\"name\" --" "Begins a method for the latest class or property."
        "Object Class new: A  m: hi 7 ; A new hi . ==> 7" => reading(latest_method);
    ": implement:" "cl n \"name\" --" "Begins a method of kind n: 0 plain, 1 virtual, 2 class, 3 virtual class."
        "Integer 0 implement: same self ; 3 same . ==> 3" => reading(implement);
    ": message:" "\"name\" --" "Declares a method before any class implements it."
        "message: later  #later class . ==> #Method"
        => reading(|c| { let name = c.name()?; method_word(c, name.text()).map(drop) });
    ": header" "s --" "Begins a function named s, without starting to compile."
        "\"five\" header %> 5 ; five . ==> 5" => reading(header);
    ": const:" "x \"name\" --" "Names an immutable object."
        "6 7 * const: N  N . ==> 42" => reading(|c| { let name = c.name()?; constant(c, name.text()) });
    ": tvar:" "\"name\" --" "Declares a variable, null at first, of which each task has its own."
        "tvar: v  v . 3 to v  v . ==> null 3"
        => reading(|c| { let name = c.name()?; variable(c, name.text()) });
    ": alias:" "w \"name\" --" "Gives a word another name."
        "#dup alias: again2  #again2 . ==> #dup"
        => reading(|c| { let name = c.name()?; alias(c, name.text()) });
    ": forget:" "\"name\" --" "Frees a name. Definitions that use its word still work."
        ": f 1 ; forget: f  DEFINED: f . ==> 0" => reading(forget);
    ": immediate" "--" "Has the latest function performed even while a definition is compiled."
        ": now 1 . ; immediate  : f now ; ==> 1" => reading(immediate);
    "immediate: \\" "--" "The rest of the line is a comment." "1 . \\ 2 . ==> 1" => reading(comment);
    "immediate: //" "--" "The rest of the line is a comment." "1 . // 2 . ==> 1" => reading(comment);
    "immediate: --" "--" "The rest of the line is a comment." "1 . -- 2 . ==> 1" => reading(comment);
    "immediate: #!" "--" "The rest of the line is a comment." "1 . #! 2 . ==> 1" => reading(comment);
}

fn comment(c: &mut Compiler) -> Result<()> {
    if let Some(nested) = c.reader.sources.last_mut() {
        nested.source.take_rest();
    }
    Ok(())
}

fn colon(c: &mut Compiler) -> Result<()> {
    if let Some((Control::Json { .. }, _)) = c.open_controls().last() {
        return super::literals::json::separator(c, ':');
    }
    check_not_defining(c)?;
    let name = c.name()?;
    function(c, name.text())
}

fn check_not_defining(c: &mut Compiler) -> Result<()> {
    if !c.reader.is_compiling {
        return Ok(());
    }
    let help = "end the definition before this with ';'".to_owned();
    Err(fail("cannot be used inside a definition").about_word().with_help(help))
}

pub fn function(c: &mut Compiler, name: &str) -> Result<()> {
    let word = c.define(name, Kind::Reserved)?;
    let mut dictionary = c.vm.dictionary();
    let routine = dictionary.add_routine(unfinished(word, None, false));
    dictionary[word].kind = Kind::Function { routine, is_immediate: false };
    drop(dictionary);
    c.reader.last_method = None;
    c.begin(Purpose::Function(word, routine), None);
    Ok(())
}

fn header(c: &mut Compiler) -> Result<()> {
    check_not_defining(c)?;
    let name = c.pop_name()?;
    function(c, &name)?;
    c.reader.is_compiling = false;
    Ok(())
}

pub fn unfinished(word: Id, owner: Option<(Id, Side)>, is_virtual: bool) -> Routine {
    Routine { word, owner, origin: Origin::Program, is_virtual, body: Body::Unfinished }
}

pub fn end(c: &mut Compiler) -> Result<()> {
    if matches!(c.draft()?.purpose, Purpose::Block | Purpose::TopLevel) {
        return Err(fail("comes before the ']' that is needed here").about_word());
    }
    if c.draft()?.definition.code.is_empty() {
        // Somewhere for a breakpoint to stop.
        c.emit([Instr::Return])?;
    }
    let draft = c.finish()?;
    let body = Body::Code(Arc::new(draft.definition));
    match draft.purpose {
        Purpose::Function(_, routine) => {
            c.vm.dictionary().routines[routine].body = body;
            // An immediate word may have reached it while it was unfinished.
            let worker = c.vm.worker_mut();
            if let Some(cell) = worker.cells.get(&routine) {
                worker.empty_cells.push_back((routine, cell.clone()));
            }
        }
        Purpose::BuiltIn(routine) => c.vm.dictionary().routines[routine].body = body,
        Purpose::Method(routine) => {
            c.vm.dictionary().implement(Routine { body, ..routine });
            methods::invalidate(c.vm);
        }
        Purpose::Block | Purpose::TopLevel => {}
    }
    Ok(())
}

/// The method with this name, which is made if need be.
pub fn method_word(c: &mut Compiler, name: &str) -> Result<Id> {
    let dictionary = c.vm.dictionary();
    let found = dictionary.find_exactly(name, c.reader.package);
    let target = found.map(|id| dictionary.unalias(id));
    // An old spelling gives way to a program's own method, and stays for the other classes.
    let gives_way = found.is_some_and(|id| match dictionary[id].origin {
        Origin::Core => FORMER_METHODS.contains(&name),
        origin => origin == Origin::Optional,
    });
    let fallback = match target.map(|id| &dictionary[id].kind) {
        Some(Kind::Method { .. }) if found == target || !gives_way => {
            return Ok(target.unwrap_or_default());
        }
        Some(Kind::Method { .. } | Kind::Function { is_immediate: false, .. }) => {
            target.filter(|_| gives_way)
        }
        _ => None,
    };
    drop(dictionary);
    c.define(name, Kind::Method { arity: 1, fallback })
}

fn method(c: &mut Compiler, side: Side, is_virtual: bool) -> Result<()> {
    check_not_defining(c)?;
    let name = c.name()?;
    let value = c.vm.stack.pop()?;
    let owner =
        values::word_with_tag(value.tag()).filter(|id| c.vm.dictionary().class(*id).is_some());
    let owner = owner.ok_or_else(|| wanted(c.vm, "a class or a property", &value))?;
    let word = method_word(c, name.text())?;
    if !c.vm.dictionary().may_implement(owner, side, word) {
        return Err(fail(format!("Can't redefine non virtual method <#{}>", name.text())));
    }
    c.reader.last_method = Some((word, owner));
    c.begin(
        Purpose::Method(unfinished(word, Some((owner, side)), is_virtual)),
        Some((owner, side)),
    );
    Ok(())
}

fn latest_method(c: &mut Compiler) -> Result<()> {
    let class =
        c.vm.dictionary().last_class.ok_or_else(|| fail("must follow a new class").about_word())?;
    c.vm.stack.push(values::word(class));
    method(c, Side::Instance, false)
}

fn implement(c: &mut Compiler) -> Result<()> {
    let value = c.vm.stack.pop()?;
    let kind = value.as_integer().filter(|kind| (0..4).contains(kind));
    let kind = kind.ok_or_else(|| wanted(c.vm, "a kind from 0 to 3", &value))?;
    method(c, if kind < 2 { Side::Instance } else { Side::Class }, kind % 2 == 1)
}

pub fn constant(c: &mut Compiler, name: &str) -> Result<()> {
    let value: Value = c.vm.stack.pop()?;
    let literal = literals::add(c.vm, &value)?;
    c.define(name, Kind::Constant(Constant::Literal(literal))).map(drop)
}

pub fn variable(c: &mut Compiler, name: &str) -> Result<()> {
    c.define(name, Kind::Variable { is_assigned: false }).map(drop)
}

pub fn alias(c: &mut Compiler, name: &str) -> Result<()> {
    let value = c.vm.stack.pop()?;
    let target = values::any_word(c.vm, &value)?;
    let target = c.vm.dictionary().unalias(target);
    c.define(name, Kind::Alias(target)).map(drop)
}

fn forget(c: &mut Compiler) -> Result<()> {
    let name = c.name()?;
    let word = c.vm.dictionary().find_exactly(name.text(), c.reader.package);
    let word = word.ok_or_else(|| c.unknown(name.text()))?;
    c.vm.dictionary()[word].is_forgotten = true;
    Ok(())
}

fn immediate(c: &mut Compiler) -> Result<()> {
    let mut dictionary = c.vm.dictionary();
    let latest = dictionary.last_word.filter(|_| c.reader.last_method.is_none());
    match &mut dictionary[latest.unwrap_or(known::OFORTH)].kind {
        Kind::Function { is_immediate, .. } => *is_immediate = true,
        _ => return Err(fail("must follow the definition of a function").about_word()),
    }
    Ok(())
}
