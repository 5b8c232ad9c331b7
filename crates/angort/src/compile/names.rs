//! Names: variables, globals and words.

use super::Compiler;
use super::functions::Purpose;
use crate::runtime::HasRuntime;
use crate::runtime::bindings::Binding;
use crate::runtime::namespaces::SYNTAX;
use crate::syntax::keywords;
use crate::syntax::lexer::Token;
use crate::syntax::syntax_error;
use angort_engine::code::{Op, Primitive, Var};
use angort_engine::error::suggest;
use angort_engine::source::Span;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

impl Compiler {
    /// As [`Compiler::name_after`], for a name that is being given a meaning.
    pub(super) fn new_name_after(&mut self, vm: &mut Vm, lead: &Token) -> Result<(Token, Span)> {
        let (name, span) = self.name_after(vm, lead)?;
        if keywords::is_reserved(name.text())
            || vm.runtime().names.space(SYNTAX).entries.contains_key(name.text())
        {
            return Err(syntax_error(format!(
                "'{}' is reserved, and cannot be redefined",
                name.text()
            ))
            .at(&span));
        }
        Ok((name, span))
    }

    /// `global name` or `const name`.
    pub(super) fn declaration(&mut self, vm: &mut Vm, keyword: &Token) -> Result<()> {
        let is_const = keyword.text() == "const";
        if is_const && self.is_defining() {
            let help = "'defconst' makes a constant when the word runs".to_owned();
            return Err(syntax_error("'const' cannot be used inside a definition").with_help(help));
        }
        let (name, span) = self.new_name_after(vm, keyword)?;
        let names = &mut vm.runtime_mut().names;
        let is_new = names.own(name.text()).is_none();
        let global = names.declare(name.text(), is_const).map_err(|error| error.at(&span))?;
        if is_const {
            let declared = (names.qualified(name.text()), is_new);
            let function = self.function(vm);
            function.constants.push(declared);
            function.code.span = Some(span);
            function.code.emit(Op::SetGlobal(global));
        }
        Ok(())
    }

    /// A variable of this function or one around it. A constant expression sees none outside it.
    fn variable(&self, name: &str) -> Option<Var> {
        for function in self.functions.iter().rev() {
            match (function.variables.get(name), &function.purpose) {
                (None, Purpose::Anonymous(_)) => {}
                (found, _) => return found.copied(),
            }
        }
        None
    }

    fn outer_variable(&self, name: &str) -> Option<&Value> {
        self.outer_variables.iter().find(|(other, _)| **other == *name).map(|(_, value)| value)
    }

    pub(super) fn bare_name(&mut self, vm: &mut Vm, token: &Token) -> Result<()> {
        let name = token.text();
        let op = match vm.runtime().names.resolve(name).map(|entry| entry.binding.clone()) {
            Some(Binding::Word(word)) => return word.compile(vm.heap(), self.code(vm)),
            Some(Binding::Global(global)) => Op::RunGlobal(global),
            Some(Binding::Property { .. }) => {
                return Err(syntax_error(format!(
                    "'{name}' is a property: write ?{name} or !{name}"
                )));
            }
            None if vm.runtime().barewords => Op::Const(Value::symbol(vm.symbol(name))),
            None => return Err(self.unknown(vm, "word", name)),
        };
        self.code(vm).emit(op);
        Ok(())
    }

    /// `?name`, `!name`, `!+name` or `!-name`.
    pub(super) fn access(&mut self, vm: &mut Vm, sigil: &Token) -> Result<()> {
        let (name, span) = self.name_after(vm, sigil)?;
        let (get, set) =
            self.accessors(vm, sigil.text(), name.text()).map_err(|error| error.at(&span))?;
        let is_property = matches!(get, Op::Builtin(_));
        let step = Op::Apply(Primitive::Increment(if sigil.is("!+") { 1 } else { -1 }));
        let ops = match (sigil.text(), set) {
            ("?", _) => vec![get],
            ("!", Some(set)) => vec![set],
            (_, Some(set @ (Op::Set(_) | Op::SetGlobal(_)))) => vec![get, step, set],
            (_, Some(_)) => {
                return Err(
                    syntax_error("a property cannot be incremented or decremented").at(&span)
                );
            }
            (_, None) => {
                let message = format!("'{}' is a constant, and cannot be changed", name.text());
                return Err(Error::exception("ex$setconst", message).at(&span));
            }
        };
        self.code(vm).span = Some(span);
        let emit = |compiler: &mut Compiler, vm: &mut Vm| {
            compiler.code(vm).emit_all(ops);
            Ok(())
        };
        // Only a property runs here: any other word is merely pushed.
        if is_property { self.probed(vm, name.text(), emit) } else { emit(self, vm) }
    }

    /// The operations that read a name and, unless it is constant, write it.
    fn accessors(&self, vm: &mut Vm, sigil: &str, name: &str) -> Result<(Op, Option<Op>)> {
        if let Some(var) = self.variable(name) {
            return Ok((Op::Get(var), Some(Op::Set(var))));
        }
        if let Some(value) = self.outer_variable(name) {
            if sigil != "?" {
                return Err(syntax_error(format!("'{name}' can be read here, but not changed")));
            }
            return Ok((Op::Const(value.clone()), None));
        }
        // A capital letter declares a global; but `?A-1` is far more likely a mistaken sum.
        let declares = name.starts_with(char::is_uppercase)
            && (sigil == "!" || sigil == "?" && !name.contains(['-', '.']));
        let entry =
            vm.runtime().names.resolve(name).map(|entry| (entry.binding.clone(), entry.is_const));
        let (global, is_const) = match entry {
            Some((Binding::Property { get, set }, _)) => {
                return Ok((Op::Builtin(get), Some(Op::Builtin(set))));
            }
            Some((Binding::Word(word), _)) => return Ok((Op::Const(word.value(vm.heap())?), None)),
            Some((Binding::Global(global), is_const)) => (global, is_const),
            None if declares && !name.contains('$') => {
                (vm.runtime_mut().names.declare(name, false)?, false)
            }
            None => return Err(self.unknown(vm, "variable", name)),
        };
        Ok((Op::GetGlobal(global.clone()), (!is_const).then_some(Op::SetGlobal(global))))
    }

    fn unknown(&self, vm: &Vm, kind: &str, name: &str) -> Error {
        let help = name.chars().find_map(pasted_character).or_else(|| self.advice(vm, kind, name));
        syntax_error(format!("unknown {kind} '{name}'")).with_help(help)
    }

    fn advice(&self, vm: &Vm, kind: &str, name: &str) -> Option<String> {
        let (runtime, names) = (vm.runtime(), &vm.runtime().names);
        let variables =
            || self.functions.iter().flat_map(|f| f.variables.keys()).map(AsRef::as_ref);
        if self.variable(name).is_some() || self.outer_variable(name).is_some() {
            return Some(format!("it is a variable: write ?{name} to read it"));
        } else if variables().any(|variable| variable == name) {
            return Some("a constant expression runs before the function's variables exist".into());
        } else if name.contains(['-', '.']) {
            return Some(
                "'-' or '.' just before a digit joins the name: put a space before it".into(),
            );
        } else if let Some((space, bare)) = name.split_once('$') {
            let library = runtime.libraries.iter().find(|library| library.name == space);
            return match (names.find_space(space), library) {
                (Some(id), _) => names
                    .entry_in(id, bare)
                    .map_or_else(|e| e.help.clone(), |_| Some("it is private".into())),
                (None, Some(_)) => {
                    Some(format!("load the library on an earlier line: `{space} library drop"))
                }
                (None, None) => Some(format!("there is no namespace called '{space}'")),
            };
        }
        let visible = names.visible_names();
        let unimported = visible
            .iter()
            .find(|other| other.split_once('$').is_some_and(|(_, bare)| bare == name));
        let known =
            variables().chain(visible.iter().map(String::as_str)).chain(keywords::reserved_names());
        let declare = || {
            format!("declare it between | | or with 'global {name}', or give it a capital letter")
        };
        unimported
            .map(|qualified| format!("did you mean '{qualified}'?"))
            .or_else(|| suggest(name, known))
            .or_else(|| (kind == "variable").then(declare))
    }
}

/// Advice on a character from a document or a web page, which the eye would miss.
fn pasted_character(c: char) -> Option<String> {
    let code = u32::from(c);
    match c {
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            Some(format!("it has the invisible character U+{code:04X}: type it afresh"))
        }
        '\u{2010}'..='\u{2015}' | '\u{2212}' => {
            Some(format!("{c} is the typographic dash U+{code:04X}: type - instead"))
        }
        _ => None,
    }
}
