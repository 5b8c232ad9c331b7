//! Running other code while the program is set aside.

use super::Listack;
use crate::runtime::log::Log;
use crate::runtime::source::parse;
use crate::runtime::{HasRuntime, dictionary, log, variables};
use angort_engine::error::Cause;
use angort_engine::vm::{Budget, Progress};
use angort_engine::{Error, Result, Value};
use angort_frontend::calls::Variable;
use std::mem::{replace, take};

/// Enough for the conditions of breakpoints.
const MOST_PARSED: usize = 32;

impl Listack {
    /// The places of a text's words are kept for good, so one that is run often is parsed once.
    pub(super) fn parse_once(&mut self, name: &str, source: &str) -> Result<Vec<Value>> {
        let key = (name.to_owned(), source.to_owned());
        if let Some(items) = self.vm.runtime().cache.parsed.get(&key) {
            return Ok(items.clone());
        }
        let items = parse(&mut self.vm, name, 1, source)?;
        dictionary::charge(&mut self.vm, source.len() + size_of_val(&items[..]))?;
        let parsed = &mut self.vm.runtime_mut().cache.parsed;
        if parsed.len() == MOST_PARSED {
            parsed.clear();
        }
        parsed.insert(key, items.clone());
        Ok(items)
    }

    /// Runs items in a queue of their own, and gives the first error that they leave in their log.
    pub(super) fn run_items_beside(
        &mut self,
        items: Vec<Value>,
        locals: &[Variable],
    ) -> Result<()> {
        self.leave_compiled_code();
        let has_debugger = self.vm.has_debugger;
        let runtime = self.vm.runtime_mut();
        let queue = take(&mut runtime.queue);
        let log = replace(&mut runtime.log, Log { is_quiet: has_debugger, ..Log::default() });
        // The debugger's code sees no letters but those of its call. A host's sees the program's.
        let protection = runtime.scopes.protect(has_debugger || !locals.is_empty());
        let (current, namespace) = (take(&mut runtime.current), runtime.dictionary.namespace);
        runtime.is_beside = true;
        runtime.queue.append(items);

        let result = self.bind(locals).and_then(|()| self.run_to_end());
        self.discard_program();

        let runtime = self.vm.runtime_mut();
        runtime.is_beside = false;
        runtime.dictionary.namespace = namespace;
        runtime.current = current;
        runtime.scopes.unprotect(protection);
        runtime.log = log;
        runtime.queue = queue;
        result
    }

    fn bind(&mut self, locals: &[Variable]) -> Result<()> {
        let vm = &mut *self.vm;
        for (name, value) in locals {
            let name = dictionary::intern(vm, name)?;
            if let Err(error) = variables::bind(vm, name, value.clone()) {
                log::settle(vm, error, vm.runtime().current)?;
            }
        }
        Ok(())
    }

    fn run_to_end(&mut self) -> Result<()> {
        while self.run_queue(&mut Budget::default())? == Progress::Suspended {
            // Only Ctrl-C can have paused it.
            if self.vm.take_pause() {
                return Err(Error::new(Cause::Interrupted, "interrupted"));
            }
        }
        match self.vm.runtime().log.entries.first() {
            Some(logged) => Err(logged.to_error(&self.vm)),
            None => Ok(()),
        }
    }
}
