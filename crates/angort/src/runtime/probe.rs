//! Showing the stack around each use of one word, for the tests of stack effects.

use super::namespaces::Namespaces;
use angort_engine::code::{Body, Builtin, Op};
use angort_frontend::word::{Moment, Probe};
use std::rc::Rc;

#[derive(Clone)]
pub struct ProbedWord {
    /// With its namespace, if it has one, so that a program's own word is not taken for it.
    name: String,
    probe: Probe,
}

impl ProbedWord {
    pub fn new(names: &Namespaces, name: &str, probe: Probe) -> ProbedWord {
        let meaning = names.resolve(name);
        let home = names.all().find(|(_, space)| {
            space.entries.get(name).zip(meaning).is_some_and(|(a, b)| std::ptr::eq(a, b))
        });
        let name = home.map_or(name.into(), |(_, space)| format!("{}${name}", space.name));
        ProbedWord { name, probe }
    }

    /// Whether source text that says `written` means this word.
    pub fn is_meant_by(&self, names: &Namespaces, written: &str) -> bool {
        match (names.meaning_of(written), names.meaning_of(&self.name)) {
            (Some(used), Some(probed)) => std::ptr::eq(used, probed),
            _ => written == self.name,
        }
    }

    pub fn op(&self, moment: Moment) -> Op {
        let probe = self.probe.clone();
        let body = Body::Open(Box::new(move |vm| {
            probe(moment, vm.stack.values());
            Ok(())
        }));
        Op::Builtin(Rc::new(Builtin { name: "probe".into(), body, recipe: None }))
    }
}
