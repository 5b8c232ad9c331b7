//! From nodes to another machine's values.
//!
//! Whatever can be part of a cycle is first made empty, and filled once everything exists. What
//! remains, such as code and its constants, needs only things that were made before it.

use super::{Item, Node, Snapshot};
use crate::code::{Builtin, Code, Global};
use crate::error::Result;
use crate::source::Line;
use crate::symbols::Symbol;
use crate::value::Value;
use crate::vm::Vm;
use std::rc::Rc;

enum Made {
    Value(Value),
    Code(Rc<Code>),
    Line(Rc<Line>),
    Builtin(Rc<Builtin>),
    Global(Rc<Global>, bool),
}

/// What has been made for each node.
pub(super) struct Restored(Vec<Option<Made>>);

macro_rules! getters {
    ($($name:ident: $kind:ident),*) => {$(
        pub fn $name(&self, position: usize) -> Rc<$kind> {
            let Some(Made::$kind(made, ..)) = &self.0[position] else { unreachable!("made first") };
            made.clone()
        }
    )*};
}

impl Restored {
    getters!(code: Code, line: Line, builtin: Builtin, global: Global);

    pub fn value(&self, item: Item) -> Value {
        match item {
            Item::Scalar(tag, bits) => Value::scalar(tag, bits),
            Item::Node(position) => match &self.0[position] {
                Some(Made::Value(value)) => value.clone(),
                _ => unreachable!("made first"),
            },
        }
    }

    pub fn symbol(&self, item: Item) -> Symbol {
        self.value(item).as_symbol().expect("it was taken as a symbol")
    }
}

impl Item {
    pub(super) fn position(&self) -> Option<usize> {
        if let Item::Node(position) = self { Some(*position) } else { None }
    }
}

impl Snapshot {
    /// Makes a new copy of the value.
    pub fn restore(&self, vm: &mut Vm) -> Result<Value> {
        let mut restored = Restored(self.nodes.iter().map(|_| None).collect());
        // Words come first: a missing one should fail before any global is made.
        let mut pending: Vec<usize> = (0..self.nodes.len()).rev().collect();
        pending.sort_by_key(|position| matches!(self.nodes[*position], Node::Builtin(_)));
        while let Some(&position) = pending.last() {
            if restored.0[position].is_some() {
                pending.pop();
                continue;
            }
            let (node, waiting) = (&self.nodes[position], pending.len());
            pending.extend(node.needs().into_iter().filter(|need| restored.0[*need].is_none()));
            if pending.len() == waiting {
                restored.0[position] = Some(node.make(vm, &restored)?);
                vm.heap().check_room(0)?;
            }
        }
        for (node, made) in self.nodes.iter().zip(restored.0.iter().flatten()) {
            node.fill(made, &restored)?;
        }
        Ok(restored.value(self.root))
    }
}

impl Node {
    fn needs(&self) -> Vec<usize> {
        match self {
            Node::Function { code, captures, .. } => {
                captures.iter().filter_map(Item::position).chain([*code]).collect()
            }
            Node::Other(contents, _) => contents.position().into_iter().collect(),
            Node::Code(code) => code.needs.clone(),
            _ => Vec::new(),
        }
    }

    fn make(&self, vm: &mut Vm, restored: &Restored) -> Result<Made> {
        Ok(Made::Value(match self {
            Node::Pending => unreachable!("every node was described"),
            Node::Symbol(name) => Value::symbol(vm.symbol(name)),
            Node::Text(text) => vm.heap().text(text)?,
            Node::Range([start, end, step]) => vm.heap().range(*start, *end, *step),
            Node::FloatRange([start, end, step]) => vm.heap().float_range(*start, *end, *step),
            Node::List(_) => vm.heap().list().into(),
            Node::Table(_) => vm.heap().table().into(),
            Node::Variable(_) => vm.heap().variable(),
            Node::Function { code, captures, .. } => {
                vm.heap().function(restored.code(*code), |at| restored.value(captures[at]))?.into()
            }
            Node::Other(contents, rebuild) => rebuild(vm, restored.value(*contents))?,
            Node::Line { file, number, text } => {
                let line = Line::new((**file).into(), *number, text.clone());
                return Ok(Made::Line(Rc::new(line)));
            }
            Node::Code(code) => return Ok(Made::Code(code.restore(restored, vm.heap()))),
            Node::Builtin(find) => return find(vm).map(Made::Builtin),
            Node::Global(how, _) => {
                return (how.find)(vm).map(|(global, is_new)| Made::Global(global, is_new));
            }
        }))
    }

    fn fill(&self, made: &Made, restored: &Restored) -> Result<()> {
        const KIND: &str = "it was made for this node";
        match (self, made) {
            (Node::List(items), Made::Value(list)) => {
                let list = list.as_list().expect(KIND);
                list.reserve(items.len())?;
                items.iter().try_for_each(|item| list.push(restored.value(*item)))?;
            }
            (Node::Table(entries), Made::Value(table)) => {
                for [key, value] in entries {
                    table
                        .as_table()
                        .expect(KIND)
                        .set(&restored.value(*key), restored.value(*value))?;
                }
            }
            (Node::Variable(item), Made::Value(variable)) => {
                variable.as_variable().expect(KIND).set(restored.value(*item));
            }
            (Node::Function { captures, saved, .. }, Made::Value(function)) => {
                for (index, item) in (captures.len()..).zip(saved) {
                    _ = function
                        .as_function()
                        .expect(KIND)
                        .slots()
                        .replace(index, restored.value(*item));
                }
            }
            (Node::Global(_, Some(item)), Made::Global(global, true)) => {
                global.set(restored.value(*item));
            }
            _ => {}
        }
        Ok(())
    }
}
