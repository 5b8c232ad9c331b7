//! What running code shares ([`System`]) and what each thread keeps to itself ([`Worker`]).

pub mod buffers;
pub mod code;
pub mod dictionary;
pub mod exceptions;
pub mod format;
pub mod json_keys;
pub mod keyboard;
mod keys;
pub mod literals;
pub mod methods;
pub mod mutability;
pub mod numbers;
mod open_files;
pub mod parcel;
pub mod reader;
pub mod sandbox;
mod settings;
pub mod tasks;
pub mod values;

pub use crate::syntax::fail;
pub use settings::Settings;

use crate::runtime::dictionary::{Dictionary, RoutineId, catalogue};
use crate::runtime::tasks::{Pool, Tasks, channel};
use angort_engine::code::{Global, Selector};
use angort_engine::heap::Charge;
use angort_engine::vm::{Language, Vm};
use angort_engine::{Error, Result, Value};
use angort_frontend::Config;
use foldhash::HashMap;
use methods::MethodKey;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

/// What the runtime needs from the compiler and the words.
#[derive(Clone, Copy)]
pub struct Hooks {
    pub packages: &'static [catalogue::Package],
    pub language: &'static dyn Language,
    /// Gives a function that performs the top of the stack, for a new task.
    pub performer: fn(&mut Vm) -> Result<Value>,
}

pub struct System {
    /// A function, because a language cannot be shared between threads.
    hooks: fn() -> Hooks,
    pub config: Config,
    pub settings: Settings,
    /// Never held while a script runs.
    dictionary: Mutex<Dictionary>,
    /// In a sandbox, the built-in words as they are outside one, to explain what is missing.
    unrestricted: OnceLock<Dictionary>,
    /// Counts changes to the methods.
    pub revision: AtomicU64,
    pub pool: Pool,
    pub files: Arc<open_files::Unclosed>,
    pub started: Instant,
    pub keyboard: Mutex<keyboard::Keyboard>,
}

impl System {
    pub fn new(config: Config, settings: Settings, hooks: fn() -> Hooks) -> Arc<System> {
        let dictionary = Mutex::new(catalogue::load(hooks().packages, config.is_sandboxed));
        let pool = Pool::new(&settings);
        Arc::new(System {
            hooks,
            config,
            settings,
            dictionary,
            unrestricted: OnceLock::new(),
            revision: AtomicU64::new(0),
            pool,
            files: Arc::default(),
            started: Instant::now(),
            keyboard: Mutex::default(),
        })
    }
}

pub struct Worker {
    pub system: Arc<System>,
    pub tasks: Tasks,
    pub revision: u64,
    /// The functions that lowered code calls, and those among them that are still to be lowered.
    pub cells: HashMap<RoutineId, Rc<Global>>,
    pub empty_cells: VecDeque<(RoutineId, Rc<Global>)>,
    pub methods: HashMap<MethodKey, Value>,
    pub selectors: Vec<Weak<Selector>>,
    pub literals: literals::Cache,
    pub channels: channel::Ends,
    /// The latest first.
    pub json_indexes: Vec<json_keys::Index>,
    /// Functions that are made when first needed.
    pub performer: Value,
    pub text_interpreter: Value,
    pub nothing: Value,
    /// The exception in flight, with the text by which the engine knows it.
    pub thrown: Option<(Value, Value)>,
    /// The system's number for the last failure on a file or socket.
    pub last_error: i32,
    pub watch: Option<reader::Watch>,
    /// What this worker has added to the dictionary.
    charges: Vec<Charge>,
}

impl Drop for Worker {
    fn drop(&mut self) {
        // A recursive function holds its own cell.
        for cell in self.cells.values() {
            cell.set(Value::NONE);
        }
    }
}

/// A machine for the worker with this number; the first runs the main task.
pub fn new_machine(system: &Arc<System>, number: usize) -> Box<Vm> {
    let worker = Worker {
        system: system.clone(),
        tasks: Tasks::new(number),
        revision: 0,
        cells: HashMap::default(),
        empty_cells: VecDeque::new(),
        methods: HashMap::default(),
        selectors: Vec::new(),
        literals: Default::default(),
        channels: Default::default(),
        json_indexes: Vec::new(),
        performer: Value::NONE,
        text_interpreter: Value::NONE,
        nothing: Value::NONE,
        thrown: None,
        last_error: 0,
        watch: None,
        charges: Vec::new(),
    };
    let mut vm = system.config.machine((system.hooks)().language, worker);
    vm.calls_at_catch = Some(Vec::new());
    vm
}

pub trait HasWorker {
    fn worker(&self) -> &Worker;
    fn worker_mut(&mut self) -> &mut Worker;

    fn system(&self) -> &Arc<System> {
        &self.worker().system
    }

    fn dictionary(&self) -> MutexGuard<'_, Dictionary> {
        lock(&self.system().dictionary)
    }
}

impl HasWorker for Vm {
    #[inline]
    fn worker(&self) -> &Worker {
        self.state()
    }

    #[inline]
    fn worker_mut(&mut self) -> &mut Worker {
        self.state_mut()
    }
}

/// Counts something that the dictionary keeps for ever against the memory limit.
pub fn charge_permanently(vm: &mut Vm, bytes: usize) -> Result<()> {
    let charge = vm.heap().account_for(bytes)?;
    vm.worker_mut().charges.push(charge);
    Ok(())
}

/// A panic on one worker is no reason for another to panic as well.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The error for an argument of the wrong kind.
#[cold]
pub fn wanted(vm: &Vm, what: &str, found: &Value) -> Error {
    fail(format!("wanted {what}, but found {}", format::brief(vm, found))).about_word()
}
