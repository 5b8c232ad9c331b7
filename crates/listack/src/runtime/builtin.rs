//! What a built-in word's declaration holds, and how its body is run.

use super::queue::control::Control;
use super::queue::step::{Mark, Step};
use super::{HasRuntime, errors, variables};
use crate::data::types::{BLOCKY, NUM, Types};
use crate::data::word::Word;
use crate::data::{Datum, NONE};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

const MOST_ARGUMENTS: usize = 5;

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
    pub operation: Option<Operation>,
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
    OpenScope,
    CloseScope,
    Control(Control),
    /// Gives steps for the front of the queue. Compiled code leaves such a word to the queue.
    Rewrite(fn(&mut Vm, Word, &[Value]) -> Result<Steps>),
    Marker(Mark),
    Skip(Mark),
}

/// What a word does that the engine has instructions for, given the right types.
#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Increment,
    Decrement,
    Negate,
    Square,
    SquareRoot,
    ToFloat,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Not,
    And,
    Or,
    BitAnd,
    BitOr,
    BitXor,
    Length,
    LengthKeeping,
    Nth,
    First,
}

static ON_BLOCKS: [Variant; 2] = [
    Variant { signature: &[NUM | BLOCKY], body: Body::Control(Control::Force) },
    Variant { signature: &[NUM | BLOCKY; 2], body: Body::Control(Control::Force) },
];

impl Builtin {
    pub const fn immediate(self) -> Builtin {
        Builtin { is_immediate: true, ..self }
    }

    pub const fn system(self) -> Builtin {
        Builtin { is_system: true, ..self }
    }

    pub const fn optional(self) -> Builtin {
        Builtin { is_optional: true, is_system: true, ..self }
    }

    pub const fn blocks(self) -> Builtin {
        Builtin { runs_blocks: true, ..self }
    }

    pub const fn update(self) -> Builtin {
        Builtin { is_update: true, ..self }
    }

    pub const fn doing(self, operation: Operation) -> Builtin {
        Builtin { operation: Some(operation), ..self }
    }

    /// What its first variant does, which tells how the compiler is to treat them all.
    pub fn body(&self) -> &'static Body {
        &self.declared[0].body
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
            vm.runtime_mut().log.default_result.get_or_insert(NONE);
        }
    })
}

pub fn any_bad(args: &[Value]) -> bool {
    args.iter().any(Value::is_bad)
}

/// The result of a [`Body::Pure`].
#[inline]
pub fn pure_result(vm: &mut Vm, function: Pure, args: &[Value]) -> Result<Value> {
    let result = function(vm, args).map(|result| result.bad_if(any_bad(args)));
    with_default_result(vm, result)
}

/// The result of a [`Body::Exact`].
#[inline]
pub fn exact_result(vm: &mut Vm, function: Pure, args: &[Value]) -> Result<Value> {
    let result = function(vm, args);
    with_default_result(vm, result)
}

impl Variant {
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

    /// Runs a body that needs only the stack. The others are for the queue.
    pub fn run(&self, vm: &mut Vm) -> Result<()> {
        self.with_arguments(vm, |vm, args| {
            let result = match self.body {
                Body::Pure(function) => pure_result(vm, function, args)?,
                Body::Exact(function) => exact_result(vm, function, args)?,
                Body::Keeping(kept, function) => {
                    vm.stack.push(args[kept].clone());
                    pure_result(vm, function, args)?
                }
                Body::Is(test) => {
                    vm.stack.push(args[0].clone());
                    Value::flag(test(args[0].tag()))
                }
                Body::Shuffle(order) => {
                    for at in order {
                        vm.stack.push(args[*at].clone());
                    }
                    return Ok(());
                }
                Body::Action(function) | Body::Open(function) => return function(vm, args),
                Body::OpenScope => return variables::open_as_asked(vm, &args[0]),
                Body::CloseScope => return variables::close_scope(vm),
                Body::Control(_) | Body::Rewrite(_) | Body::Marker(_) | Body::Skip(_) => {
                    return Ok(());
                }
            };
            vm.stack.push(result);
            Ok(())
        })
    }
}
