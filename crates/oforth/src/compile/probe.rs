//! Showing a test the stack around each use of one built-in word.

use crate::compile::lower;
use crate::runtime::HasWorker;
use crate::runtime::code::{Instr, Native};
use crate::runtime::dictionary::{Id, RoutineId};
use crate::runtime::reader::{Compiler, Watched};
use angort_engine::Result;
use angort_engine::code::{Builder, Method, Op, Role};
use angort_engine::vm::Vm;
use angort_frontend::word::Moment;

const BEFORE: Native = Native::Open(before);
const AFTER: Native = Native::Open(after);

fn watched(vm: &Vm) -> Option<Watched> {
    vm.worker().watch.as_ref().map(|watch| watch.watched)
}

impl Compiler<'_> {
    fn is_watching(&self, wanted: Watched) -> bool {
        watched(self.vm) == Some(wanted) && !self.reader.is_built_in
    }

    /// An instruction with the probe around it, if it is a call of the watched word.
    pub(super) fn probed(&self, instr: Instr) -> Option<[Instr; 3]> {
        let is_watched =
            matches!(instr, Instr::Call(word) if self.is_watching(Watched::Word(word)));
        is_watched.then_some([Instr::Native(BEFORE), instr, Instr::Native(AFTER)])
    }

    /// Runs a built-in immediate word.
    pub(super) fn read_with(
        &mut self,
        word: Id,
        read: fn(&mut Compiler) -> Result<()>,
    ) -> Result<()> {
        if self.is_watching(Watched::Word(word)) {
            before(self.vm)?;
            read(self)?;
            after(self.vm)
        } else if self.is_watching(Watched::CompiledBy(word)) {
            // Outside a definition, the word may push at once.
            if self.reader.is_compiling {
                self.emit([Instr::Native(BEFORE)])?
            } else {
                before(self.vm)?
            }
            read(self)?;
            self.act(Instr::Native(AFTER))
        } else {
            read(self)
        }
    }
}

/// The method for a routine, with the probe around it if that is watched.
pub fn probed_method(vm: &Vm, routine: RoutineId, method: Method) -> Result<Method> {
    if watched(vm) != Some(Watched::Routine(routine)) {
        return Ok(method);
    }
    let mut builder = Builder::new(vm.heap(), Role::Builtin("_probe".into()));
    builder.emit(Op::Builtin(lower::builtin("probe", BEFORE)));
    match method {
        Method::Function(function) => builder.emit_all([Op::Const(function), Op::Call]),
        Method::Builtin(builtin) => builder.emit(Op::Builtin(builtin)),
        Method::Primitive(op) => builder.emit(Op::Apply(op)),
    }
    builder.emit(Op::Builtin(lower::builtin("probe", AFTER)));
    builder.finish().map(Method::Function)
}

fn before(vm: &mut Vm) -> Result<()> {
    if let Some(watch) = &mut vm.worker_mut().watch {
        watch.open_uses += 1;
        watch.probe.clone()(Moment::Before, vm.stack.values());
    }
    Ok(())
}

fn after(vm: &mut Vm) -> Result<()> {
    if let Some(watch) = vm.worker_mut().watch.as_mut().filter(|watch| watch.open_uses > 0) {
        watch.open_uses -= 1;
        watch.probe.clone()(Moment::After, vm.stack.values());
    }
    Ok(())
}
