//! Definitions, anonymous functions and constant expressions.

use super::control::Control;
use super::parameters;
use super::{Compiler, Continuation};
use crate::runtime::HasRuntime;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::syntax_error;
use angort_engine::code::{Builder, Global, Op, Primitive, Role, Var};
use angort_engine::source::Span;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result};
use foldhash::HashMap;
use std::rc::Rc;

/// A function that is being compiled.
pub struct Function {
    pub code: Builder,
    pub purpose: Purpose,
    pub variables: HashMap<Box<str>, Var>,
    pub controls: Vec<Control>,
    /// The brackets that are open. They need not balance, so this only serves to guess sizes.
    pub collections: Vec<Collection>,
    /// The names that its `const`s have made constant, each with whether it was new.
    pub constants: Vec<(String, bool)>,
}

pub struct Collection {
    place: usize,
    is_hash: bool,
    items: u8,
}

impl Collection {
    fn op(&self) -> Op {
        Op::Apply(if self.is_hash {
            Primitive::NewTable(self.items)
        } else {
            Primitive::NewList(self.items)
        })
    }
}

/// Each span is that of the opening token.
pub enum Purpose {
    Line,
    Definition { span: Span, name: Rc<str>, global: Rc<Global>, is_new: bool, help: String },
    Anonymous(Span),
    Constant(Span),
}

impl Function {
    pub fn new(code: Builder, purpose: Purpose) -> Function {
        Function {
            code,
            purpose,
            variables: HashMap::default(),
            controls: Vec::new(),
            collections: Vec::new(),
            constants: Vec::new(),
        }
    }

    pub fn open_collection(&mut self, is_hash: bool) {
        let collection = Collection { place: self.code.reserve(), is_hash, items: 0 };
        self.code.fill(collection.place, collection.op());
        self.collections.push(collection);
    }

    pub fn append(&mut self) {
        self.code.emit(Op::Append);
        if let Some(collection) = self.collections.last_mut() {
            collection.items = collection.items.saturating_add(1);
            self.code.fill(collection.place, collection.op());
        }
    }

    pub fn check_closed(&self) -> Result<()> {
        self.controls.last().map_or(Ok(()), |control| Err(control.unclosed()))
    }

    /// Fails for anything but a line, since the rest need a closing token.
    pub fn check_ended(&self) -> Result<()> {
        let (span, closer) = match &self.purpose {
            Purpose::Line => return Ok(()),
            Purpose::Definition { span, .. } => (span, ";"),
            Purpose::Anonymous(span) => (span, ")"),
            Purpose::Constant(span) => (span, ">>"),
        };
        Err(syntax_error(format!("this '{}' has no '{closer}'", span.text())).at(span))
    }

    /// Takes back what a function that failed has declared. A word would silently do nothing, and a
    /// constant could never get its value.
    pub fn retract(self, vm: &mut Vm) {
        let names = &mut vm.runtime_mut().names;
        if let Purpose::Definition { name, is_new: true, .. } = &self.purpose {
            names.remove(name);
        }
        for (name, is_new) in &self.constants {
            if *is_new { names.remove(name) } else { names.make_variable(name) }
        }
    }
}

impl Compiler {
    pub(super) fn is_defining(&self) -> bool {
        // A definition can only start at the top level.
        self.functions
            .get(1)
            .is_some_and(|function| matches!(function.purpose, Purpose::Definition { .. }))
    }

    /// False if the token has nothing to do with functions.
    pub(super) fn function_word(&mut self, vm: &mut Vm, token: &Token) -> Result<bool> {
        let span = token.span.clone();
        match token.text() {
            ":" => self.colon(vm, token)?,
            "(" => {
                let code = self.code(vm).nested();
                self.functions.push(Function::new(code, Purpose::Anonymous(span)));
            }
            "<<" => {
                let code = Builder::new(vm.heap(), Role::TopLevel);
                self.functions.push(Function::new(code, Purpose::Constant(span)));
            }
            ";" | ")" | ">>" => self.close_function(vm, token)?,
            "|" => self.variable_list(vm)?,
            // Only a function value can remember where it stopped; a word starts afresh.
            "yield" => match self.code(vm).role() {
                Role::Anonymous => self.code(vm).emit(Op::Yield),
                _ => self.code(vm).emit(Op::Return),
            },
            word @ ("self" | "recurse") => {
                if self.functions.len() == 1 && !self.is_one_function {
                    return Err(syntax_error(format!("'{word}' is not inside a function")));
                }
                self.code(vm).emit(Op::This);
                if word == "recurse" {
                    self.code(vm).emit(Op::Call);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn colon(&mut self, vm: &mut Vm, colon: &Token) -> Result<()> {
        if self.functions.len() > 1 {
            let text = self.next_token(vm)?;
            let Kind::Text(text) = text.kind else {
                let open = self.functions.last().and_then(|function| function.check_ended().err());
                let help = open.and_then(|open| {
                    Some(format!("the function at {} is still open", open.trace.first()?.location))
                });
                return Err(
                    syntax_error("a word cannot be defined inside a function").with_help(help)
                );
            };
            if let [_, Function { purpose: Purpose::Definition { help, .. }, .. }] =
                &mut self.functions[..]
            {
                *help = text;
            }
            return Ok(());
        }
        let (name, span) = self.new_name_after(vm, colon)?;
        let names = &mut vm.runtime_mut().names;
        let is_new = names.own(name.text()).is_none();
        let global = names
            .declare(name.text(), false)
            .map_err(|error| syntax_error(&error.message).at(&span))?;
        self.flush()?;
        self.function(vm);
        let name: Rc<str> = name.text().into();
        let code = Builder::new(vm.heap(), Role::Word(name.clone()));
        let purpose = Purpose::Definition { span, name, global, is_new, help: String::new() };
        self.functions.push(Function::new(code, purpose));
        Ok(())
    }

    fn close_function(&mut self, vm: &mut Vm, closer: &Token) -> Result<()> {
        let function = self.function(vm);
        match (&function.purpose, closer.text()) {
            (Purpose::Definition { .. }, ";")
            | (Purpose::Anonymous(_), ")")
            | (Purpose::Constant(_), ">>") => {
                function.check_closed()?;
            }
            (_, closer) => {
                function.check_ended()?;
                return Err(syntax_error(format!("this '{closer}' has nothing to close")));
            }
        }
        let Some(Function { code, purpose, constants, .. }) = self.functions.pop() else {
            return Ok(());
        };
        match purpose {
            Purpose::Definition { name, global, help, .. } => {
                global.set(code.finish()?);
                if let Some(entry) = vm.runtime_mut().names.own_mut(&name) {
                    entry.help = help.into();
                }
            }
            Purpose::Constant(span) => {
                self.ready = Some(code.finish()?);
                self.continuation = Some(Continuation::Constant(span));
            }
            _ => {
                let outer = self.function(vm);
                outer.code.function_literal(code);
                outer.constants.extend(constants);
            }
        }
        Ok(())
    }

    /// `|a,b/type:c,d|`
    fn variable_list(&mut self, vm: &mut Vm) -> Result<()> {
        let is_line = self.functions.len() == 1 && !self.is_one_function;
        if is_line || !self.code(vm).is_empty() || !self.function(vm).variables.is_empty() {
            return Err(syntax_error("a list of variables must be the first thing in a function"));
        }
        let mut in_parameters = true;
        loop {
            let token = self.next_token(vm)?;
            match (&token.kind, token.text()) {
                (Kind::Punctuation, "|") => return Ok(()),
                (Kind::Punctuation, ",") => {}
                (Kind::Punctuation, ":") => in_parameters = false,
                (Kind::Name, _) => self.declare_variable(vm, &token, in_parameters)?,
                (Kind::End, _) => {
                    return Err(token.unexpected("a variable's name or a closing '|'"));
                }
                // Published scripts have lists such as `|a,?b:|`, which the original accepts.
                _ => {}
            }
        }
    }

    fn declare_variable(&mut self, vm: &mut Vm, token: &Token, is_parameter: bool) -> Result<()> {
        let (name, function) = (token.text(), self.function(vm));
        let var = if is_parameter { function.code.param(name) } else { function.code.local(name) };
        function.variables.entry(name.into()).or_insert(var);
        if !self.lexer().accept("/") {
            return Ok(());
        }
        let (type_name, span) = self.name_after(vm, token)?;
        let at = |error: Error| error.at(&span);
        if !is_parameter {
            return Err(at(syntax_error("only parameters can have types")));
        }
        self.code(vm).span = Some(span.clone());
        parameters::compile_check(vm, self.code(vm), var, name, type_name.text()).map_err(at)
    }
}
