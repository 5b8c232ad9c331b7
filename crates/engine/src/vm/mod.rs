//! The virtual machine: one program's stacks, and the loop that runs it.
//!
//! Script frames live here and never on the Rust stack, so a program can be suspended between any
//! two instructions. `step` defines every instruction; `quick` and machine code run the common
//! cases faster and hand everything else back to it.
//!
//! A machine should hold only its own heap's objects, since symbols, fuel and limits are each one
//! machine's. A language must refuse any other, with [`Heap::owns`], wherever a host hands it a value.

pub mod abi;
mod callers_loops;
mod characters;
pub mod feedback;
mod fiber;
mod host;
mod inspect;
pub mod iterate;
mod jit_log;
pub mod primitive;
mod profile;
pub(crate) mod quick;
mod run;
mod rust_stack;
mod stack;
mod step;
pub mod tiering;
mod unwind;

pub use fiber::Fiber;
pub use host::{Host, Loan};
pub use inspect::FrameView;
pub use run::{Budget, Progress};
pub use stack::Stack;

use crate::alarm::Alarm;
use crate::code::{Global, Method, Primitive, Selector};
use crate::console::Console;
use crate::error::{Error, Fault, Result};
use crate::heap::{Charge, Function, Handle, Heap};
use crate::symbols::{Symbol, Symbols};
use crate::value::{Tag, Value};
use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

/// The most calls that may be in progress.
pub const MAX_CALL_DEPTH: usize = 1_000_000;
/// The most values on the data stack.
pub const MAX_STACK_DEPTH: usize = 16_000_000;
const FIRST_STACK_CAPACITY: usize = 256;

/// What a language decides for itself.
pub trait Language {
    /// A primitive on operands that the engine has no rule for.
    fn apply(&self, vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value>;

    /// For [`Primitive::Set`] on an immutable collection, the copy that has the change.
    fn updated_copy(&self, _vm: &mut Vm, _args: &[Value]) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The method for values with these tags, the top last. An error is not cached.
    fn resolve(&self, vm: &mut Vm, _selector: &Selector, _tags: &[Tag]) -> Result<Method> {
        Err(unsupported(vm, "has no method for", vm.stack.values().last()))
    }

    /// An append when the top of the stack is not a list.
    fn append(&self, vm: &mut Vm, _item: Value) -> Result<()> {
        Err(unsupported(vm, "cannot append to", vm.stack.values().last()))
    }

    /// A call of something that is not a function.
    fn call_value(&self, vm: &mut Vm, value: &Value) -> Result<()> {
        Err(unsupported(vm, "cannot call", Some(value)))
    }

    /// What to loop over in place of a value that the engine cannot iterate.
    fn iterable(&self, vm: &mut Vm, value: &Value) -> Result<Value> {
        Err(unsupported(vm, "cannot loop over", Some(value)))
    }

    fn exception_name(&self, fault: Fault) -> &'static str;

    fn signal_error(&self, number: i32) -> Error;

    /// A value in a few characters, for listings and traces. Runs no script code.
    fn brief(&self, vm: &Vm, value: &Value) -> String;
}

/// The error for an operation to which a language gives no meaning.
fn unsupported(vm: &Vm, complaint: &str, operand: Option<&Value>) -> Error {
    let operand = operand.map_or("an empty stack".into(), |value| vm.brief(value));
    Error::exception("type", format!("{complaint} {operand}")).about_word()
}

pub(crate) struct Frame {
    function: Handle<Function>,
    /// The next instruction to run.
    pc: u32,
    /// So many of the frames just under it are known to be in no visible loop.
    loopless_callers: u32,
    /// Where its locals start.
    base: usize,
}

impl Frame {
    #[inline(always)]
    fn new(function: Handle<Function>, pc: u32, base: usize) -> Frame {
        Frame { function, pc, loopless_callers: 0, base }
    }
}

pub struct Vm {
    pub stack: Stack,
    locals: Stack,
    frames: Vec<Frame>,
    frames_charge: Charge,
    /// Frames below this belong to a run that is waiting for the current one.
    run_base: usize,
    /// The fast interpreter returns only when there are more frames than this.
    quick_return_depth: usize,
    run: run::RunState,
    tiers: tiering::Tiers,
    native: abi::NativeState,
    /// The data of the latest exception that a script threw, with its ticket.
    thrown: (u64, Value),
    host: host::Loan,
    profiler: Option<Box<profile::Profiler>>,
    /// Cached methods, whose code may refer back to their selectors.
    method_cells: Vec<std::rc::Weak<Global>>,
    /// The frames of the last uncaught error, if set to `Some` beforehand.
    pub frames_at_error: Option<Vec<FrameView>>,
    /// If set, it gets the innermost few calls of each error that a script catches.
    pub calls_at_catch: Option<Vec<(crate::code::Role, crate::source::Span)>>,
    /// Views of the frames, those at an error too, have them all and not only the innermost.
    pub views_every_frame: bool,
    /// A debugger is attached, so the language's breakpoint word should pause.
    pub has_debugger: bool,
    is_sandboxed: bool,
    pub console: Console,
    language: &'static dyn Language,
    language_state: Box<dyn Any>,
    symbols: Symbols,
    characters: characters::Characters,
    alarm: Arc<Alarm>,
    heap: Rc<Heap>,
}

impl Vm {
    pub fn new(language: &'static dyn Language, state: impl Any) -> Box<Vm> {
        let alarm = Arc::new(Alarm::default());
        let heap = Heap::new(alarm.clone());
        Box::new(Vm {
            stack: Stack::for_data(&heap, FIRST_STACK_CAPACITY),
            locals: Stack::for_locals(&heap, FIRST_STACK_CAPACITY),
            frames: Vec::new(),
            frames_charge: Charge::unchecked(&heap, 0),
            run_base: 0,
            quick_return_depth: 1,
            run: Default::default(),
            tiers: Default::default(),
            native: abi::NativeState::new(),
            thrown: (unwind::first_ticket(), Value::NONE),
            host: Default::default(),
            profiler: None,
            method_cells: Vec::new(),
            frames_at_error: None,
            calls_at_catch: None,
            views_every_frame: false,
            has_debugger: false,
            is_sandboxed: false,
            console: Console::default(),
            language,
            language_state: Box::new(state),
            symbols: Symbols::default(),
            characters: Default::default(),
            alarm,
            heap,
        })
    }

    #[inline(always)]
    pub fn heap(&self) -> &Rc<Heap> {
        &self.heap
    }

    pub fn alarm(&self) -> &Arc<Alarm> {
        &self.alarm
    }

    /// Denies this machine's scripts all that is outside it, for good.
    pub fn enter_sandbox(&mut self) {
        self.is_sandboxed = true;
    }

    /// Whether words must keep away from files, processes, the network, the environment, signals,
    /// the terminal's settings and native code.
    pub fn is_sandboxed(&self) -> bool {
        self.is_sandboxed
    }

    /// The state given to [`Vm::new`]. Panics if that was of another type.
    #[inline]
    pub fn state<T: Any>(&self) -> &T {
        self.language_state.downcast_ref().expect("a word runs in its own language")
    }

    #[inline]
    pub fn state_mut<T: Any>(&mut self) -> &mut T {
        self.language_state.downcast_mut().expect("a word runs in its own language")
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.symbols.find(name).unwrap_or_else(|| {
            self.heap.charge(name.len() + 4 * size_of::<Rc<str>>());
            self.symbols.add(name)
        })
    }

    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.find(name)
    }

    pub fn symbol_name(&self, symbol: Symbol) -> Rc<str> {
        self.symbols.name(symbol)
    }

    pub fn brief(&self, value: &Value) -> String {
        self.language.brief(self, value)
    }

    /// The next line of standard input, or `None` at its end.
    pub fn read_line(&mut self) -> Result<Option<String>> {
        let line = self.console.read_line(&self.alarm, &self.heap)?;
        if line.is_none() {
            self.check_interrupt()?;
        }
        Ok(line)
    }
}

impl Drop for Vm {
    fn drop(&mut self) {
        self.spare_running_code();
        // Everything that holds values goes first, so that one collection frees the rest.
        self.frames.clear();
        self.stack.reset();
        self.locals.reset();
        self.thrown.1 = Value::NONE;
        self.frames_at_error = None;
        for cell in self.method_cells.iter().filter_map(|cell| cell.upgrade()) {
            cell.set(Value::NONE);
        }
        self.language_state = Box::new(());
        // Code in a dead cycle can hold another through its constants.
        let mut before = usize::MAX;
        while (1..before).contains(&self.heap.tracked_objects()) {
            before = self.heap.tracked_objects();
            self.heap.collect();
        }
    }
}
