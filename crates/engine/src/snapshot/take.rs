//! From a machine's values to nodes.

use super::code::PortableCode;
use super::{Exporter, Item, Node, Snapshot};
use crate::code::{Builtin, Code, Global};
use crate::error::Result;
use crate::source::Line;
use crate::symbols::Symbol;
use crate::value::{Tag, Value};
use crate::vm::Vm;
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Value(Tag, u64),
    Address(*const ()),
}

#[derive(Clone)]
enum Work {
    Value(Value),
    Code(Rc<Code>),
    Builtin(Rc<Builtin>),
    Line(Rc<Line>),
}

pub(super) struct Taker<'a> {
    vm: &'a Vm,
    exporter: &'a mut dyn Exporter,
    nodes: Vec<Node>,
    positions: HashMap<Identity, usize>,
    /// Each with its node, and the global that led to it. Done work stays, so that no address is
    /// used twice.
    work: Vec<(Work, usize, Option<Rc<str>>)>,
    read_globals: HashSet<usize>,
    via: Option<Rc<str>>,
}

impl Snapshot {
    /// Copies a value and all that it reaches. Runs no script code.
    pub fn take(vm: &Vm, value: &Value, exporter: &mut dyn Exporter) -> Result<Snapshot> {
        let mut taker = Taker {
            vm,
            exporter,
            nodes: Vec::new(),
            positions: HashMap::default(),
            work: Vec::new(),
            read_globals: HashSet::default(),
            via: None,
        };
        let root = taker.item(value);
        let mut done = 0;
        while let Some((work, position, via)) = taker.work.get(done).cloned() {
            taker.via = via;
            done += 1;
            taker.nodes[position] = taker.describe(work).map_err(|mut error| {
                error.message.extend(taker.via.iter().map(|name| format!(" (by way of '{name}')")));
                error
            })?;
        }
        Ok(Snapshot { nodes: taker.nodes, root })
    }
}

impl Taker<'_> {
    fn position(&mut self, identity: Identity, work: Work) -> usize {
        *self.positions.entry(identity).or_insert_with(|| {
            self.work.push((work, self.nodes.len(), self.via.clone()));
            self.nodes.push(Node::Pending);
            self.nodes.len() - 1
        })
    }

    fn shared<T>(&mut self, thing: &Rc<T>, work: fn(Rc<T>) -> Work) -> usize {
        self.position(Identity::Address(Rc::as_ptr(thing).cast()), work(thing.clone()))
    }

    pub fn item(&mut self, value: &Value) -> Item {
        let (tag, bits) = (value.tag(), value.bits());
        if value.is_none() || tag.is_number() {
            return Item::Scalar(tag, bits);
        }
        Item::Node(self.position(Identity::Value(tag, bits), Work::Value(value.clone())))
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Item {
        self.item(&Value::symbol(symbol))
    }

    pub fn code(&mut self, code: &Rc<Code>) -> usize {
        self.shared(code, Work::Code)
    }

    pub fn builtin(&mut self, builtin: &Rc<Builtin>) -> usize {
        self.shared(builtin, Work::Builtin)
    }

    pub fn line(&mut self, line: &Rc<Line>) -> usize {
        self.shared(line, Work::Line)
    }

    pub fn global(&mut self, global: &Rc<Global>, is_read: bool) -> Result<usize> {
        let identity = Identity::Address(Rc::as_ptr(global).cast());
        let position = *self.positions.entry(identity).or_insert(self.nodes.len());
        if position == self.nodes.len() {
            self.nodes.push(Node::Global(self.exporter.global(self.vm, global)?, None));
        }
        let is_copied = matches!(&self.nodes[position], Node::Global(how, _) if how.copies_value);
        if is_read && is_copied && self.read_globals.insert(position) {
            let outer = self.via.replace(global.name.clone());
            let item = self.item(&global.get());
            self.via = outer;
            if let Node::Global(_, value) = &mut self.nodes[position] {
                *value = Some(item);
            }
        }
        Ok(position)
    }

    fn describe(&mut self, work: Work) -> Result<Node> {
        Ok(match work {
            Work::Value(value) => self.describe_value(&value)?,
            Work::Code(code) => Node::Code(Box::new(PortableCode::of(&code, self)?)),
            Work::Line(line) => Node::Line {
                file: (*line.file).into(),
                number: line.number,
                text: line.text.clone(),
            },
            Work::Builtin(builtin) => Node::Builtin(match builtin.recipe.clone() {
                Some(recipe) => {
                    let name = builtin.name.clone();
                    Box::new(move |_| Ok(Builtin::from_recipe(name.clone(), recipe.clone())))
                }
                None => self.exporter.builtin(self.vm, &builtin)?,
            }),
        })
    }

    fn describe_value(&mut self, value: &Value) -> Result<Node> {
        Ok(if let Some(symbol) = value.as_symbol() {
            Node::Symbol((*self.vm.symbol_name(symbol)).into())
        } else if let Some(text) = value.as_text() {
            Node::Text(text.as_str().into())
        } else if let Some(range) = value.as_range() {
            Node::Range([range.start, range.end, range.step].map(|part| part as i32))
        } else if let Some(range) = value.as_float_range() {
            Node::FloatRange([range.start, range.end, range.step])
        } else if let Some(list) = value.as_list() {
            Node::List(list.iter().map(|item| self.item(&item)).collect())
        } else if let Some(table) = value.as_table() {
            Node::Table(table.iter().map(|(k, v)| [self.item(&k), self.item(&v)]).collect())
        } else if let Some(variable) = value.as_variable() {
            Node::Variable(self.item(&variable.get()))
        } else if let Some(function) = value.as_function() {
            let slots = (0..).map_while(|index| function.slots().get(index));
            let mut captures: Vec<_> = slots.map(|slot| self.item(&slot)).collect();
            let saved = captures.split_off(function.code().captures);
            Node::Function { code: self.code(&function.shared_code()), captures, saved }
        } else {
            let (contents, rebuild) = self.exporter.value(self.vm, value)?;
            Node::Other(self.item(&contents), rebuild)
        })
    }
}
