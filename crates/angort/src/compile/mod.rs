//! From Angort source to the engine's code form.
//!
//! Angort compiles a line and then runs it, and some directives run code in mid-line. So the
//! compiler is a state machine that hands out one function at a time, and never runs any itself:
//! a program can be suspended at any point of any included file.

mod control;
mod directives;
mod functions;
mod includes;
mod names;
mod parameters;
mod sources;

pub use sources::Source;

use crate::runtime::bindings::Binding;
use crate::runtime::namespaces::SYNTAX;
use crate::runtime::{HasRuntime, Runtime};
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::syntax::syntax_error;
use angort_engine::code::{Builder, Op, Primitive, Role};
use angort_engine::source::Span;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use angort_frontend::calls::Variable;
use angort_frontend::word::Moment;
use functions::{Function, Purpose};

/// `eval` can be given a source of any length, so compiling it must heed the limits.
const STEPS_BETWEEN_CHECKS: usize = 4096;
/// Roughly what a token takes until its function is finished.
const BYTES_A_STEP: usize = size_of::<(Op, Span)>();

/// What to do once the function that was handed out has run.
enum Continuation {
    /// Compile the value that it left.
    Constant(Span),
    /// Skip lines if that value is false.
    Condition(Span),
    Load(includes::Load),
}

/// What the lines so far have left open.
#[derive(Clone, Copy, PartialEq)]
pub enum Unfinished {
    Nothing,
    Definition,
    Other,
}

#[derive(Default)]
pub struct Compiler {
    /// The last is being read; it was included by the one before.
    sources: Vec<Source>,
    /// The code for the current line, then the functions open within it.
    functions: Vec<Function>,
    continuation: Option<Continuation>,
    /// A function is ready to be handed out.
    ready: Option<Value>,
    /// The last token was `[`, so `]` adds no item.
    list_just_opened: bool,
    /// Lines are not run one by one, as for `eval`.
    is_one_function: bool,
    /// Kept once part of a fed line has run, in case the rest cannot be compiled.
    stack_before_line: Option<Vec<Value>>,
    /// A stopped call's variables, which the debugger's code can read.
    outer_variables: Vec<Variable>,
}

/// For an error from running a function. To its caller, even a failed `eval` in it is such an error.
pub fn while_running(mut error: Error) -> Error {
    error.is_compile_error = false;
    error
}

impl Compiler {
    pub fn with_outer_variables(variables: &[Variable]) -> Compiler {
        Compiler { outer_variables: variables.to_vec(), ..Compiler::default() }
    }

    pub fn load(&mut self, source: Source) {
        self.sources.push(source);
    }

    /// Compiles all of a source as one function.
    pub fn function_for(vm: &mut Vm, source: Source) -> Result<Value> {
        let mut compiler = Compiler { is_one_function: true, ..Compiler::default() };
        compiler.load(source);
        compiler.run_to_end(vm)?;
        compiler.code(vm);
        compiler.functions.swap_remove(0).code.finish()
    }

    /// Runs everything that is loaded, with no chance to suspend.
    pub fn run_to_end(&mut self, vm: &mut Vm) -> Result<()> {
        let mut run = || {
            while let Some(function) = self.advance(vm)? {
                vm.call(&function).map_err(while_running)?;
            }
            Ok(())
        };
        run().inspect_err(|_| self.recover(vm))
    }

    /// The next function to run, or `None` when the input is used up. After an error, here or in
    /// that function, call [`Compiler::recover`].
    pub fn advance(&mut self, vm: &mut Vm) -> Result<Option<Value>> {
        self.compile_until_ready(vm).map_err(|error| {
            if let Some(values) = self.stack_before_line.take() {
                vm.stack.truncate(0);
                for value in values {
                    vm.stack.push(value);
                }
            }
            error.while_compiling()
        })
    }

    fn compile_until_ready(&mut self, vm: &mut Vm) -> Result<Option<Value>> {
        let mut steps = 0;
        loop {
            steps += 1;
            if steps % STEPS_BETWEEN_CHECKS == 0 {
                vm.check_interrupt()?;
                vm.heap().check_room(steps * BYTES_A_STEP)?;
            }
            if (self.ready.is_some() || self.continuation.is_some()) && self.is_within_fed_line() {
                self.stack_before_line.get_or_insert_with(|| vm.stack.values().to_vec());
            }
            if let Some(function) = self.ready.take() {
                return Ok(Some(function));
            }
            if let Some(continuation) = self.continuation.take() {
                self.continue_with(vm, continuation)?;
            } else if self.sources.last().is_some_and(|source| source.lexer.is_some()) {
                let token = self.next_token(vm)?;
                self.compile(vm, &token).map_err(|error| error.at(&token.span))?;
            } else if !self.begin_line(vm)? {
                return Ok(None);
            }
        }
    }

    /// Forgets half-compiled code and unread input. Finished definitions stay.
    pub fn recover(&mut self, vm: &mut Vm) {
        while let Some(function) = self.functions.pop() {
            function.retract(vm);
        }
        self.abandon_sources(vm);
        *self = Compiler { sources: std::mem::take(&mut self.sources), ..Compiler::default() };
    }

    pub fn unfinished(&self) -> Unfinished {
        if self.is_defining() {
            Unfinished::Definition
        } else if self.functions.len() > 1 || self.sources.last().is_some_and(Source::is_unfinished)
        {
            Unfinished::Other
        } else {
            Unfinished::Nothing
        }
    }

    fn function(&mut self, vm: &Vm) -> &mut Function {
        if self.functions.is_empty() {
            self.functions
                .push(Function::new(Builder::new(vm.heap(), Role::TopLevel), Purpose::Line));
        }
        self.functions.last_mut().expect("one was just made")
    }

    fn code(&mut self, vm: &Vm) -> &mut Builder {
        &mut self.function(vm).code
    }

    fn lexer(&mut self) -> &mut Lexer {
        self.sources
            .last_mut()
            .and_then(|source| source.lexer.as_mut())
            .expect("a line is being read")
    }

    fn next_token(&mut self, vm: &mut Vm) -> Result<Token> {
        let token = self.lexer().next()?;
        if vm.runtime().trace_tokens && token.kind != Kind::End {
            let (place, kind, text) = (token.span.locate(), &token.kind, token.text());
            vm.console.write_output(format!("{place}: {text} is {kind:?}\n").as_bytes())?;
        }
        Ok(token)
    }

    /// The name after `lead`, and the span of the two together.
    fn name_after(&mut self, vm: &mut Vm, lead: &Token) -> Result<(Token, Span)> {
        let name = self.next_token(vm)?;
        if name.kind != Kind::Name {
            return Err(name.unexpected(&format!("a name after '{}'", lead.text())));
        }
        let both = Span { bytes: lead.span.bytes.start..name.span.bytes.end, ..lead.span.clone() };
        Ok((name, both))
    }

    /// Has the code compiled so far on this line run now, if it is complete in itself.
    fn flush(&mut self) -> Result<()> {
        if let [line] = &self.functions[..]
            && line.controls.is_empty()
            && !self.is_one_function
            && let Some(line) = self.functions.pop().filter(|line| !line.code.is_empty())
        {
            self.ready = Some(line.code.finish()?);
        }
        Ok(())
    }

    fn compile(&mut self, vm: &mut Vm, token: &Token) -> Result<()> {
        if token.kind == Kind::End {
            return self.end_line();
        }
        self.code(vm).span = Some(token.span.clone());
        if vm.runtime().probed_word.is_none() {
            return self.compile_token(vm, token);
        }
        // A hash's bracket is two tokens.
        let opens_hash = token.is("[") && self.lexer().clone().accept("%");
        let name = if opens_hash { "[%" } else { token.text() };
        self.probed(vm, name, |compiler, vm| compiler.compile_token(vm, token))
    }

    /// Compiles a use of a name, between the two halves of a probe if the name has one.
    fn probed(
        &mut self,
        vm: &mut Vm,
        name: &str,
        compile: impl FnOnce(&mut Compiler, &mut Vm) -> Result<()>,
    ) -> Result<()> {
        let Runtime { probed_word, names, .. } = vm.runtime();
        let Some(word) = probed_word.clone().filter(|word| word.is_meant_by(names, name)) else {
            return compile(self, vm);
        };
        self.code(vm).emit(word.op(Moment::Before));
        compile(self, vm)?;
        self.code(vm).emit(word.op(Moment::After));
        Ok(())
    }

    fn compile_token(&mut self, vm: &mut Vm, token: &Token) -> Result<()> {
        let follows_bracket = std::mem::take(&mut self.list_just_opened);
        let op = match (&token.kind, token.text()) {
            (Kind::Number(number), _) => Op::Const((*number).into()),
            (Kind::Text(text), _) => Op::Const(vm.heap().text(text)?),
            (_, "[") => {
                self.list_just_opened = true;
                let is_hash = self.lexer().accept("%");
                self.function(vm).open_collection(is_hash);
                return Ok(());
            }
            (_, mark @ ("]" | ",")) => {
                let function = self.function(vm);
                if mark == "," || !follows_bracket {
                    function.append();
                }
                if mark == "]" {
                    function.collections.pop();
                }
                return Ok(());
            }
            (_, "`" | "?`" | "!`") => {
                let (name, span) = self.name_after(vm, token)?;
                let symbol = vm.symbol(name.text());
                self.code(vm).span = Some(span);
                match token.text() {
                    "`" => Op::Const(Value::symbol(symbol)),
                    "?`" => Op::Apply(Primitive::Field(symbol)),
                    _ => Op::Apply(Primitive::SetField(symbol)),
                }
            }
            (_, "?" | "!" | "!+" | "!-") => return self.access(vm, token),
            _ => return self.word(vm, token),
        };
        self.code(vm).emit(op);
        Ok(())
    }

    fn word(&mut self, vm: &mut Vm, token: &Token) -> Result<()> {
        if self.control_word(vm, token)?
            || self.function_word(vm, token)?
            || self.directive(vm, token)?
        {
            return Ok(());
        }
        let operator = vm.runtime().names.space(SYNTAX).entries.get(token.text());
        match operator.map(|entry| entry.binding.clone()) {
            Some(Binding::Word(word)) => word.compile(vm.heap(), self.code(vm)),
            _ if token.kind == Kind::Name => self.bare_name(vm, token),
            _ => Err(syntax_error(format!("'{}' means nothing here", token.text()))),
        }
    }

    fn end_line(&mut self) -> Result<()> {
        if let Some(source) = self.sources.last_mut() {
            source.lexer = None;
        }
        if let [line] = &self.functions[..]
            && !self.is_one_function
        {
            let help = "outside a function each line runs by itself; wrap the lines in ( and )@";
            line.check_closed().map_err(|error| error.with_help(help.to_owned()))?;
        }
        self.flush()?;
        if !self.is_within_fed_line() {
            self.stack_before_line = None;
        }
        Ok(())
    }

    fn continue_with(&mut self, vm: &mut Vm, continuation: Continuation) -> Result<()> {
        match continuation {
            Continuation::Constant(span) => {
                let value = vm.stack.pop().map_err(|error| error.at(&span))?;
                self.code(vm).emit(Op::Const(value));
            }
            Continuation::Condition(span) => {
                let holds = vm.stack.pop().map_err(|error| error.at(&span))?.is_true();
                self.open_condition(span, holds);
            }
            Continuation::Load(load) => self.load_file(vm, load)?,
        }
        Ok(())
    }
}
