//! A whole language in one file, to show what a new one must supply. It has integers, a few words
//! and `: name ... ;`, and gets the command line, the limits, the prompt and the debugger for that.
//!
//! ```sh
//! cargo run --example tally -- -e ': square dup * ; 7 square .'
//! ```

use angort_engine::code::{Body, Builder, Builtin, Global, Op, Primitive, Role};
use angort_engine::number::Arithmetic;
use angort_engine::source::{Line, Span, decode};
use angort_engine::vm::{Budget, Language, Progress, Vm};
use angort_engine::{Error, Fault, Result, Value};
use angort_frontend::calls::Variable;
use angort_frontend::reference::{Page, Section};
use angort_frontend::token::{Kind, Token, Tokens};
use angort_frontend::word::{Moment, Probe, Word};
use angort_frontend::{Descriptor, Frontend, Origin};
use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::rc::Rc;

fn main() -> std::process::ExitCode {
    angort_cli::main(&TALLY)
}

static TALLY: Descriptor = Descriptor {
    name: "tally",
    extension: "tally",
    version: "tally 1",
    exit_word: "bye",
    introduction: "Try 6 7 * . and then : square dup * ;",
    new: |config| {
        let vm = config.machine(&Semantics, ());
        let (words, program) = (BTreeMap::new(), VecDeque::new());
        Box::new(Tally { words, program, lines_fed: 0, probe: None, vm })
    },
    reference: || {
        let words = WORDS.iter().map(|(name, help, _)| Word::with_help(*name, help)).collect();
        let sections = vec![Section { title: "Words".into(), words, ..Section::default() }];
        vec![Page { path: "tally.md", introduction: "# Tally\n", sections }]
    },
    tokens,
    is_name_char: |c| !c.is_whitespace(),
};

/// Name, help and code.
type Declaration = (&'static str, &'static str, fn() -> Op);

const WORDS: &[Declaration] = &[
    ("+", "(a b -- sum) Adds.", || Op::Apply(Primitive::Checked(Arithmetic::Add))),
    ("*", "(a b -- product) Multiplies.", || Op::Apply(Primitive::Checked(Arithmetic::Multiply))),
    ("dup", "(a -- a a) Copies the top.", || Op::Dup),
    (".", "(a --) Prints the top.", || builtin(print)),
    ("brk", "(--) Opens the debugger.", || builtin(pause)),
    ("bye", "(--) Ends the program.", || builtin(|_| Err(Error::exit(0)))),
];

fn builtin(run: impl Fn(&mut Vm) -> Result<()> + 'static) -> Op {
    let body = Body::Reflective(Box::new(run));
    Op::Builtin(Rc::new(Builtin { name: "built-in".into(), body, recipe: None }))
}

fn print(vm: &mut Vm) -> Result<()> {
    let top = vm.stack.pop()?;
    vm.console.print(&format!("{}\n", vm.brief(&top)))
}

fn pause(vm: &mut Vm) -> Result<()> {
    if vm.has_debugger {
        vm.pause();
    }
    Ok(())
}

fn tokens(source: &str) -> Vec<Token> {
    let (mut tokens, mut start) = (Tokens::default(), 0);
    for piece in source.split_inclusive(char::is_whitespace) {
        let text = piece.trim_end();
        let kind = if text.parse::<i64>().is_ok() { Kind::Number } else { Kind::Name };
        tokens.push(kind, start..start + text.len());
        start += piece.len();
    }
    tokens.finish(source)
}

struct Semantics;

impl Language for Semantics {
    fn apply(&self, _: &mut Vm, _: Primitive, _: &[Value]) -> Result<Value> {
        Err(Error::exception("overflow", "gives too large a number").about_word())
    }

    fn exception_name(&self, _: Fault) -> &'static str {
        "fault"
    }

    fn signal_error(&self, number: i32) -> Error {
        Error::exception("signal", format!("signal {number}"))
    }

    fn brief(&self, _: &Vm, value: &Value) -> String {
        value.as_integer().map_or("none".into(), |n| n.to_string())
    }
}

struct Tally {
    words: BTreeMap<String, Rc<Global>>,
    /// The lines that have yet to run.
    program: VecDeque<Rc<Line>>,
    lines_fed: u32,
    probe: Option<(String, Probe)>,
    vm: Box<Vm>,
}

impl Tally {
    /// Makes a line's definitions, and gives a function for the rest of it.
    fn compile(&mut self, line: &Rc<Line>) -> Result<Value> {
        let tokens = tokens(&line.text).into_iter().filter(|token| token.kind != Kind::Space);
        let mut spans = tokens.map(|token| Span { line: line.clone(), bytes: token.bytes });
        let mut code = Builder::new(self.vm.heap(), Role::TopLevel);
        while let Some(span) = spans.next() {
            if span.text() != ":" {
                self.compile_word(&mut code, span)?;
                continue;
            }
            let name = spans.next().ok_or_else(|| syntax("needs a name", &span))?;
            let mut body = Builder::new(self.vm.heap(), Role::Word(name.text().into()));
            loop {
                match spans.next().ok_or_else(|| syntax("needs a ';' on its line", &span))? {
                    end if end.text() == ";" => break,
                    word => self.compile_word(&mut body, word)?,
                }
            }
            let global = Global::new(name.text().into());
            global.set(body.finish()?);
            self.words.insert(name.text().into(), global);
        }
        code.finish()
    }

    fn compile_word(&self, code: &mut Builder, span: Span) -> Result<()> {
        let name = span.text();
        let op = match (self.words.get(name), WORDS.iter().find(|word| word.0 == name)) {
            (Some(global), _) => Op::RunGlobal(global.clone()),
            (None, Some((_, _, op))) => op(),
            _ => Op::Const(Value::long(name.parse().map_err(|_| syntax("is unknown", &span))?)),
        };
        let probe = |moment| {
            let (_, probe) = self.probe.clone().filter(|(probed, _)| probed == name)?;
            Some(builtin(move |vm| {
                probe(moment, vm.stack.values());
                Ok(())
            }))
        };
        code.span = Some(span.clone());
        code.emit_all(
            [probe(Moment::Before), Some(op), probe(Moment::After)].into_iter().flatten(),
        );
        Ok(())
    }

    fn run_program(&mut self, budget: &mut Budget) -> Result<Progress> {
        while self.vm.resume(budget)? == Progress::Finished {
            let Some(line) = self.program.pop_front() else { return Ok(Progress::Finished) };
            let function = self.compile(&line)?;
            self.vm.start(function)?;
        }
        Ok(Progress::Suspended)
    }
}

fn syntax(complaint: &str, span: &Span) -> Error {
    Error::exception("syntax", complaint).about_word().at(span).while_compiling()
}

fn lines(name: &str, first: u32, text: &str) -> impl Iterator<Item = Rc<Line>> {
    (first..)
        .zip(text.lines())
        .map(|(number, text)| Line::new(name.into(), number, text.into()).into())
}

impl Frontend for Tally {
    fn language(&self) -> &'static Descriptor {
        &TALLY
    }

    fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }

    fn start(&mut self, name: &str, source: &str) -> Result<()> {
        self.cancel();
        self.program.extend(lines(name, 1, source));
        Ok(())
    }

    fn start_file(&mut self, path: &Path) -> Result<()> {
        let name = path.to_string_lossy();
        let failure = |error| Error::exception("file", format!("cannot read {name}: {error}"));
        self.start(&name, &decode(&std::fs::read(path).map_err(failure)?))
    }

    fn feed(&mut self, line: Option<&str>) {
        self.lines_fed += 1;
        self.program.extend(lines("<stdin>", self.lines_fed, line.unwrap_or_default()));
    }

    fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        let progress = self.run_program(budget).inspect_err(|_| self.cancel());
        self.vm.console.flush_after(progress)
    }

    fn is_running(&mut self) -> bool {
        self.vm.is_running() || !self.program.is_empty()
    }

    fn cancel(&mut self) {
        self.vm.abandon();
        self.program.clear();
    }

    fn run_beside(&mut self, name: &str, source: &str, _: &[Variable]) -> Result<()> {
        for line in lines(name, 1, source) {
            let function = self.compile(&line)?;
            self.vm.call(&function)?;
        }
        Ok(())
    }

    fn is_unfinished(&mut self) -> bool {
        false
    }

    fn prompt(&mut self) -> Result<String> {
        Ok("tally> ".into())
    }

    fn names(&mut self) -> Vec<String> {
        WORDS.iter().map(|word| word.0.into()).chain(self.words.keys().cloned()).collect()
    }

    fn libraries(&mut self) -> Vec<String> {
        Vec::new()
    }

    fn origin(&mut self, name: &str) -> Option<Origin> {
        if self.words.contains_key(name) {
            return Some(Origin::Program);
        }
        WORDS.iter().any(|word| word.0 == name).then_some(Origin::BuiltIn)
    }

    fn describe(&mut self, name: &str) -> Vec<Word> {
        if self.words.contains_key(name) {
            return vec![Word::with_help(name, "The program's own word.")];
        }
        WORDS
            .iter()
            .filter(|word| word.0 == name)
            .map(|word| Word::with_help(name, word.1))
            .collect()
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        Ok(self.vm.brief(value))
    }

    fn probe(&mut self, word: &Word, probe: Probe) {
        self.probe = Some((word.name.clone(), probe));
    }
}
