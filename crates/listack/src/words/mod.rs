//! The built-in words. Each is declared once, with its help, an example and its variants.

/// Declares a section. An example's result is what it prints and then the stack that it leaves.
macro_rules! words {
    ($title:literal; $(
        $name:literal $($flag:ident)*: $picture:literal, $help:literal,
        $example:literal => $result:literal $(, [$($types:expr),*] $body:expr)+;
    )*) => {{
        #[allow(unused_imports)]
        use crate::{data::types::*, words::Body::*};
        crate::words::Section { title: $title, words: &[$(
            crate::words::Builtin {
                name: $name,
                picture: $picture,
                help: $help,
                example: ($example, $result),
                declared: &[$(crate::words::Variant { signature: &[$($types),*], body: $body }),+],
                is_immediate: false,
                is_system: false,
                is_optional: false,
                runs_blocks: false,
                is_update: false,
            }$(.$flag())*
        ),*] }
    }};
}

pub mod console;
pub mod definitions;
mod files;
mod flow;
mod higher_order;
pub mod lists;
mod logic;
pub mod math;
mod notation;
pub mod objects;
mod random;
pub mod reference;
mod sequences;
mod stack;
mod system;
mod terminal;
mod text;
mod variables;

use crate::data::types::{BLOCKY, NUM, Types};
use crate::data::word::Word;
use crate::data::{Datum, NONE};
use crate::queue::control::Control;
use crate::queue::step::{Mark, Step};
use crate::runtime::{HasRuntime, errors};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

const MOST_ARGUMENTS: usize = 5;

pub static SECTIONS: &[&Section] = &[
    &stack::WORDS,
    &flow::WORDS,
    &higher_order::WORDS,
    &variables::WORDS,
    &definitions::WORDS,
    &logic::COMPARISONS,
    &logic::QUERIES,
    &math::ARITHMETIC,
    &math::FUNCTIONS,
    &math::BITS,
    &lists::WORDS,
    &sequences::WORDS,
    &text::WORDS,
    &objects::WORDS,
    &console::WORDS,
    &files::WORDS,
    &system::WORDS,
    &random::WORDS,
    &console::ERRORS,
];

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    SECTIONS.iter().flat_map(|section| section.words)
}

pub struct Section {
    pub title: &'static str,
    pub words: &'static [Builtin],
}

pub struct Builtin {
    pub name: &'static str,
    pub picture: &'static str,
    pub help: &'static str,
    pub example: (&'static str, &'static str),
    pub declared: &'static [Variant],
    pub is_immediate: bool,
    /// It is in the namespace `system` and not `core`, so a program may give it an `Otherwise`.
    pub is_system: bool,
    /// The original has no such word, so a program's own word or type of this name hides it
    /// altogether, and does not add variants to it.
    pub is_optional: bool,
    /// It also takes blocks in place of numbers, and evaluates them first.
    pub runs_blocks: bool,
    /// It can change a list that is on loan.
    pub is_update: bool,
}

pub struct Variant {
    pub signature: &'static [Types],
    pub body: Body,
}

pub type Pure = fn(&mut Vm, &[Value]) -> Result<Value>;
pub type Steps = Vec<Step<Value>>;

/// Each function is given the arguments, which have left the stack and have the right types. Only
/// `Open` and `Rewrite` may use a variable's value or the rest of the stack.
pub enum Body {
    /// Gives one result, which is bad if any argument is.
    Pure(Pure),
    /// As `Pure`, but its result is not made bad.
    Exact(Pure),
    /// As `Pure`, but one of the arguments stays beneath the result.
    Keeping(usize, Pure),
    /// Tests the top value, which stays.
    Is(fn(Tag) -> bool),
    /// Pushes the arguments with these indexes.
    Shuffle(&'static [usize]),
    /// Gives nothing, and uses neither the stack nor a variable.
    Action(fn(&mut Vm, &[Value]) -> Result<()>),
    Open(fn(&mut Vm, &[Value]) -> Result<()>),
    Control(Control),
    /// Gives steps for the front of the queue. Compiled code leaves such a word to the queue.
    Rewrite(fn(&mut Vm, Word, &[Value]) -> Result<Steps>),
    Marker(Mark),
    Skip(Mark),
}

static ON_BLOCKS: [Variant; 2] = [
    Variant { signature: &[NUM | BLOCKY], body: Body::Control(Control::Force) },
    Variant { signature: &[NUM | BLOCKY; 2], body: Body::Control(Control::Force) },
];

impl Builtin {
    const fn immediate(self) -> Builtin {
        Builtin { is_immediate: true, ..self }
    }

    const fn system(self) -> Builtin {
        Builtin { is_system: true, ..self }
    }

    const fn optional(self) -> Builtin {
        Builtin { is_optional: true, is_system: true, ..self }
    }

    const fn blocks(self) -> Builtin {
        Builtin { runs_blocks: true, ..self }
    }

    const fn update(self) -> Builtin {
        Builtin { is_update: true, ..self }
    }

    pub fn arity(&self) -> usize {
        self.declared[0].signature.len()
    }

    pub fn namespace(&self) -> &'static str {
        if self.is_system { "system" } else { "core" }
    }

    pub fn variants(&self) -> impl Iterator<Item = &'static Variant> + use<> {
        self.declared.iter().chain(self.runs_blocks.then(|| &ON_BLOCKS[self.arity() - 1]))
    }
}

/// Makes `none` the result of a word in trouble that has given no other.
#[inline]
pub fn with_default_result(vm: &mut Vm, result: Result<Value>) -> Result<Value> {
    result.inspect_err(|error| {
        if errors::is(error, errors::TROUBLE) {
            vm.runtime_mut().log.consolation.get_or_insert(NONE);
        }
    })
}

pub fn any_bad(args: &[Value]) -> bool {
    args.iter().any(Value::is_bad)
}

/// For a word that has nothing more to do.
pub fn push(vm: &mut Vm, value: Value) -> Result<()> {
    vm.stack.push(value);
    Ok(())
}

impl Variant {
    /// The result of a body that has just one.
    #[inline]
    pub fn compute(&self, vm: &mut Vm, args: &[Value]) -> Result<Value> {
        let result = match self.body {
            Body::Exact(function) => function(vm, args),
            Body::Pure(function) | Body::Keeping(_, function) => {
                function(vm, args).map(|result| result.bad_if(any_bad(args)))
            }
            _ => unreachable!("no other body has one result"),
        };
        with_default_result(vm, result)
    }

    #[inline]
    pub fn with_arguments<T>(
        &self,
        vm: &mut Vm,
        run: impl FnOnce(&mut Vm, &[Value]) -> Result<T>,
    ) -> Result<T> {
        match self.signature.len() {
            0 => run(vm, &[]),
            1 => vm.stack.pop().and_then(|arg| run(vm, &[arg])),
            arity => {
                let mut args = [const { Value::NONE }; MOST_ARGUMENTS];
                for arg in args[..arity].iter_mut().rev() {
                    *arg = vm.stack.pop()?;
                }
                run(vm, &args[..arity])
            }
        }
    }

    /// Runs a body that needs only the stack.
    pub fn run(&self, vm: &mut Vm) -> Result<()> {
        self.with_arguments(vm, |vm, args| match self.body {
            Body::Action(function) | Body::Open(function) => function(vm, args),
            Body::Marker(_) => Ok(()),
            Body::Shuffle(order) => order.iter().try_for_each(|at| push(vm, args[*at].clone())),
            Body::Is(test) => {
                vm.stack.push(args[0].clone());
                push(vm, Value::flag(test(args[0].tag())))
            }
            _ => {
                if let Body::Keeping(kept, _) = self.body {
                    vm.stack.push(args[kept].clone());
                }
                self.compute(vm, args).map(|result| vm.stack.push(result))
            }
        })
    }
}
