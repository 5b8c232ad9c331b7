//! Compiled code, instruction for instruction, so that all that lowering promised of it still
//! holds. What the tiers have learnt is left behind.

use super::Item;
use super::restore::Restored;
use super::take::Taker;
use crate::code::{Action, Code, Handler, Inst, LoopExtent, NamedVariable, Primitive, Role};
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::source::Span;
use crate::vm::tiering::Site;
use std::rc::Rc;

type Remake<T> = Box<dyn Fn(&Restored) -> T + Send + Sync>;

pub(super) struct PortableCode {
    /// The nodes that must be made first.
    pub needs: Vec<usize>,
    remake: Remake<Code>,
}

/// Notes each node that the code refers to.
struct Describer<'a, 'b> {
    taker: &'a mut Taker<'b>,
    needs: Vec<usize>,
}

impl PortableCode {
    pub fn of(code: &Code, taker: &mut Taker) -> Result<PortableCode> {
        let mut describer = Describer { taker, needs: Vec::new() };
        let remake = describer.code(code)?;
        Ok(PortableCode { needs: describer.needs, remake })
    }

    pub fn restore(&self, restored: &Restored, heap: &Heap) -> Rc<Code> {
        (self.remake)(restored).seal(heap)
    }
}

impl Describer<'_, '_> {
    fn need(&mut self, find: impl FnOnce(&mut Taker) -> usize) -> usize {
        let position = find(self.taker);
        self.needs.push(position);
        position
    }

    fn need_item(&mut self, find: impl FnOnce(&mut Taker) -> Item) -> Item {
        let item = find(self.taker);
        self.needs.extend(item.position());
        item
    }

    fn code(&mut self, code: &Code) -> Result<Remake<Code>> {
        let Code { params, locals, captures, is_generator, tail_calls, .. } = *code;
        let (role, loop_sites) = (role(&code.role), code.loop_sites.len());
        let insts: Vec<_> = code.insts.iter().map(|inst| self.inst(inst)).collect::<Result<_>>()?;
        let handlers: Vec<_> = code.handlers.iter().map(|handler| self.handler(handler)).collect();
        let constants: Vec<_> =
            code.constants.iter().map(|value| self.need_item(|taker| taker.item(value))).collect();
        let mut place = |span: &Span| (self.need(|t| t.line(&span.line)), span.bytes.clone());
        let spans: Vec<_> = code.spans.iter().map(|span| span.as_ref().map(&mut place)).collect();
        let loops: Vec<_> = code.loops.iter().map(copy_extent).collect();
        let variables: Vec<_> =
            code.variables.iter().map(|each| (each.name.to_string(), each.place)).collect();
        Ok(Box::new(move |made| Code {
            role: role(made),
            params,
            locals,
            captures,
            is_generator,
            tail_calls,
            insts: insts.iter().map(|inst| inst(made)).collect(),
            spans: (spans.iter().cloned())
                .map(|span| span.map(|(line, bytes)| Span { line: made.line(line), bytes }))
                .collect(),
            constants: constants.iter().map(|item| made.value(*item)).collect(),
            handlers: handlers.iter().map(|handler| handler(made)).collect(),
            loops: loops.iter().map(copy_extent).collect(),
            variables: (variables.iter())
                .map(|(name, place)| NamedVariable { name: name.as_str().into(), place: *place })
                .collect(),
            entry: Site::default(),
            loop_sites: (0..loop_sites).map(|_| Site::default()).collect(),
            has_tracked_constants: false,
            quick: Box::default(),
            feedback: Default::default(),
            _charge: None,
        }))
    }

    fn handler(&mut self, handler: &Handler) -> Remake<Handler> {
        let covers = handler.covers.clone();
        let Action::Catch { exception, target } = handler.action else {
            return Box::new(move |_| Handler {
                covers: covers.clone(),
                action: Action::LowerFloor,
            });
        };
        let exception = exception.map(|symbol| self.need_item(|taker| taker.symbol(symbol)));
        Box::new(move |made| {
            let exception = exception.map(|item| made.symbol(item));
            Handler { covers: covers.clone(), action: Action::Catch { exception, target } }
        })
    }

    fn inst(&mut self, inst: &Inst) -> Result<Remake<Inst>> {
        use {
            Inst::*,
            Primitive::{Field, SetField},
        };
        macro_rules! cases {
            (same: $($name:ident $(($($a:ident),*))? $({$($b:ident),*})?),*; $($rest:tt)*) => {
                match *inst {
                    $($rest)*
                    $($name $(($($a),*))? $({$($b),*})? => {
                        Box::new(move |_| $name $(($($a),*))? $({$($b),*})?)
                    })*
                }
            };
        }
        Ok(cases! {
            same: Enter, Move { from, to }, Dup, Swap, Over, Apply { op, args, to }, Update(args),
                Append(item), NewVariable(slot), GetVariable(place), SetVariable(place), This,
                Call(function), Return, Restore, Save, Jump(target), Repeat { target, site },
                Branch { test, when, target }, CompareBranch { test, args, when, target },
                StartLoop { source, slot }, Next { slot, done }, EndLoop { slot },
                CallersLoop { depth, part };
            Apply { op: op @ (Field(key) | SetField(key)), args, to } => {
                let key = self.need_item(|taker| taker.symbol(key));
                let op = if matches!(op, Field(_)) { Field } else { SetField };
                Box::new(move |made| Apply { op: op(made.symbol(key)), args, to })
            }
            Builtin(ref builtin) => {
                let builtin = self.need(|taker| taker.builtin(builtin));
                Box::new(move |made| Builtin(made.builtin(builtin)))
            }
            GetGlobal(ref global) => self.global(global, true, GetGlobal)?,
            RunGlobal(ref global) => self.global(global, true, RunGlobal)?,
            SetGlobal(ref global) => self.global(global, false, SetGlobal)?,
            Closure { ref code, ref captures } => {
                let (code, captures) = (self.need(|taker| taker.code(code)), captures.clone());
                Box::new(move |made| Closure { code: made.code(code), captures: captures.clone() })
            }
            Send(_) => return Err(Error::exception("ex$notsup", "cannot copy a method call")),
        })
    }

    fn global(
        &mut self,
        global: &Rc<crate::code::Global>,
        is_read: bool,
        inst: fn(Rc<crate::code::Global>) -> Inst,
    ) -> Result<Remake<Inst>> {
        let position = self.taker.global(global, is_read)?;
        self.needs.push(position);
        Ok(Box::new(move |made| inst(made.global(position))))
    }
}

fn copy_extent(extent: &LoopExtent) -> LoopExtent {
    LoopExtent { covers: extent.covers.clone(), ..*extent }
}

fn role(role: &Role) -> Remake<Role> {
    let named = |role: fn(Rc<str>) -> Role, name: String| -> Remake<Role> {
        Box::new(move |_| role(name.as_str().into()))
    };
    match role {
        Role::TopLevel => Box::new(|_| Role::TopLevel),
        Role::Anonymous => Box::new(|_| Role::Anonymous),
        Role::Word(name) => named(Role::Word, name.to_string()),
        Role::Builtin(name) => named(Role::Builtin, name.to_string()),
    }
}
