//! Small lists, records and ranges that stay in registers until something needs the object.
//!
//! One that is only read and dropped is never allocated. The rest are built in one go, when they
//! are stored, passed to other code, or meet something else where control flow joins. An exit hands
//! over the parts, and the engine builds the object.

use super::state::{Hold, Place, Unbuilt, Val};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::Tag;
use angort_engine::code::Primitive;
use angort_engine::heap::{Header, Items, List, Table};
use angort_engine::symbols::Symbol;
use angort_engine::vm::abi::{self, Form};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, condcodes::IntCC};

/// Each part takes a register or a spill slot.
const MOST_PARTS: usize = 40;

impl Translator<'_> {
    pub fn unbuilt(&self, val: Val) -> Option<&Unbuilt> {
        let Hold::Unbuilt(index) = val.hold else { return None };
        self.state.unbuilt[index].as_ref()
    }

    fn unbuilt_mut(&mut self, val: Val) -> Option<&mut Unbuilt> {
        let Hold::Unbuilt(index) = val.hold else { return None };
        self.state.unbuilt[index].as_mut()
    }

    fn postpone(&mut self, tag: Tag, form: Form, room: usize, parts: Vec<Val>) -> Val {
        let all = &mut self.state.unbuilt;
        let index = all.iter().position(Option::is_none).unwrap_or(all.len());
        all.resize(all.len().max(index + 1), None);
        all[index] = Some(Unbuilt { form, flags: 0, room, parts });
        Val::known(tag, self.zero, Hold::Unbuilt(index))
    }

    /// Translates a primitive that makes an unbuilt object, or can work on one.
    pub fn on_unbuilt(&mut self, op: Primitive) -> Option<Flow> {
        let result = match op {
            Primitive::NewList(room) => self.start(Tag::LIST, Form::List, room)?,
            Primitive::NewTable(room) => {
                self.start(Tag::TABLE, Form::Record { shape: Table::EMPTY_SHAPE }, room)?
            }
            Primitive::Range => self.start_range()?,
            _ => self.use_unbuilt(op)?,
        };
        Some(self.replace_operands(op.inputs(), result))
    }

    fn start(&mut self, tag: Tag, form: Form, room: u8) -> Option<Val> {
        let (room, in_use) = (usize::from(room), self.state.unbuilt.iter().flatten());
        let slots = room * form.slots_per_part();
        let fits = in_use.map(|other| other.room).sum::<usize>() + room <= MOST_PARTS;
        (fits && (1..=Items::MOST_INLINE).contains(&slots))
            .then(|| self.postpone(tag, form, room, Vec::new()))
    }

    /// Bets that the range does not go down.
    fn start_range(&mut self) -> Option<Val> {
        let (start, end) = (self.peek(1), self.peek(0));
        if start.tag()? != Tag::INT || end.tag()? != Tag::INT {
            return None;
        }
        let ascends = self.cursor.ins().icmp(IntCC::SignedLessThanOrEqual, start.data, end.data);
        self.bet_on(ascends)?;
        Some(self.postpone(Tag::RANGE, Form::Range, 2, vec![start, end]))
    }

    fn use_unbuilt(&mut self, op: Primitive) -> Option<Val> {
        let object = self.peek(0);
        let Unbuilt { form, flags, parts, .. } = self.unbuilt(object)?.clone();
        let (tag, none) = (object.tag()?, self.none());
        let position = match (op, tag, form) {
            (Primitive::Flags, ..) => return Some(self.integer(flags.into())),
            (Primitive::ChangeFlags { keep, add }, ..) => {
                self.unbuilt_mut(object)?.flags = flags & keep | add;
                return Some(none);
            }
            (Primitive::Length, Tag::LIST | Tag::TABLE, _) => {
                return Some(self.integer(parts.len() as i32));
            }
            (Primitive::Nth(index), Tag::LIST, _) => index as usize,
            (Primitive::Get | Primitive::Set, Tag::LIST, _) => {
                let key =
                    Some(self.peek(1)).filter(|key| key.tag().is_some_and(Tag::is_integer))?;
                self.known_integer(key.data)? as usize
            }
            (
                Primitive::Field(key) | Primitive::SetField(key),
                Tag::TABLE,
                Form::Record { shape },
            ) => self.request.heap.keys_of(shape).iter().position(|other| *other == key)?,
            _ => return None,
        };
        let old = *parts.get(position)?;
        if op.has_output() {
            return Some(old.lent_by(Hold::Heap));
        }
        // The old part takes the new one's place among the operands, and is dropped with them.
        let depth = op.inputs() - 1;
        self.build_operand(depth);
        let index = self.state.stack.len() - 1 - depth;
        let new = self.state.stack[index];
        self.state.stack[index] =
            std::mem::replace(&mut self.unbuilt_mut(object)?.parts[position], new);
        self.guard_exit = None;
        Some(none)
    }

    /// Moves the top value into the unbuilt list under it, or the record under its key.
    pub fn append_to_unbuilt(&mut self) -> Option<Flow> {
        self.build_operand(0);
        let under = self.peek(1);
        let (object, form) = if under.tag()? == Tag::LIST {
            (under, Form::List)
        } else {
            let record = *self.state.stack.iter().rev().nth(2)?;
            if under.tag()? != Tag::SYMBOL || record.tag()? != Tag::TABLE {
                return None;
            }
            let Form::Record { shape } = self.unbuilt(record)?.form else { return None };
            let key = Symbol(self.known_integer(under.data)? as u32);
            (record, Form::Record { shape: self.request.heap.shape_after(shape, key)? })
        };
        self.unbuilt(object).filter(|unbuilt| unbuilt.parts.len() < unbuilt.room)?;
        let part = self.pop();
        (1..form.slots_per_part()).for_each(|_| _ = self.pop());
        let unbuilt = self.unbuilt_mut(object)?;
        unbuilt.form = form;
        unbuilt.parts.push(part);
        Some(Flow::Continues)
    }

    /// Lets go of the parts, if nothing refers to the object any more.
    pub fn release_unbuilt(&mut self, val: Val) {
        let Hold::Unbuilt(index) = val.hold else { return };
        if self.state.held().any(|other| other.hold == val.hold) {
            return;
        }
        let Some(mut unbuilt) = self.state.unbuilt[index].take() else { return };
        // In the order that the heap would free them.
        unbuilt.parts.retain(|part| part.hold == Hold::Owned);
        for part in unbuilt.parts {
            self.release(part);
        }
    }

    pub fn build_operand(&mut self, depth: usize) {
        self.build(self.peek(depth));
    }

    pub fn build_operands(&mut self, count: usize) {
        (0..count).for_each(|depth| self.build_operand(depth));
    }

    /// For code that may count the live objects.
    pub fn build_all(&mut self) {
        let held: Vec<Val> = self.state.held().map(|val| *val).collect();
        for val in held {
            self.build(val);
        }
    }

    /// Makes the object, if the value is unbuilt, and puts it wherever the state has that value.
    pub fn build(&mut self, val: Val) {
        let Hold::Unbuilt(index) = val.hold else { return };
        let Some(unbuilt) = self.state.unbuilt[index].take() else { return };
        self.guard_exit = None;
        let object = self.allocate(&unbuilt);
        if unbuilt.flags != 0 {
            let flags = self.cursor.ins().iconst(I8, i64::from(unbuilt.flags));
            self.store(flags, object, Header::FLAGS_OFFSET);
        }
        let mut hold = Hold::Owned;
        for copy in self.state.held().filter(|copy| copy.hold == val.hold) {
            copy.data = object;
            copy.hold = std::mem::replace(&mut hold, Hold::Heap);
        }
    }

    fn allocate(&mut self, Unbuilt { form, room, parts, .. }: &Unbuilt) -> ir::Value {
        match *form {
            Form::Range => {
                let args = [self.vm, parts[0].data, parts[1].data];
                self.call_engine(abi::new_range as *const (), &args, Some(I64))
            }
            Form::List => {
                let list = self.new_collection(abi::new_list, *room);
                self.fill(list, List::ITEMS_OFFSET, parts);
                list
            }
            Form::Record { shape } => {
                let table = self.new_collection(abi::new_table, *room);
                let mut entries = Vec::new();
                for (key, part) in self.request.heap.keys_of(shape).into_iter().zip(parts) {
                    entries.extend([Val::scalar(Tag::SYMBOL, self.constant(key.0.into())), *part]);
                }
                self.fill(table, Table::ENTRIES_OFFSET, &entries);
                self.set_shape(table, shape, parts.len());
                table
            }
        }
    }

    pub fn new_collection(
        &mut self,
        make: extern "C" fn(&angort_engine::vm::Vm, usize) -> u64,
        room: usize,
    ) -> ir::Value {
        let args = [self.vm, self.constant(room as i64)];
        self.call_engine(make as *const (), &args, Some(I64))
    }

    /// Moves values into the inline slots of a new object.
    fn fill(&mut self, object: ir::Value, items: i32, values: &[Val]) {
        for (slot, val) in (0..).zip(values) {
            if val.hold != Hold::Owned {
                self.retain(*val);
            }
            self.store_value(*val, object, items + size_of::<Items>() as i32 + slot * VALUE_BYTES);
        }
        let len = self.cursor.ins().iconst(I32, values.len() as i64);
        self.store(len, object, items + Items::LEN_OFFSET);
    }

    /// For a record that has had a field inserted so many times.
    pub fn set_shape(&mut self, table: ir::Value, shape: u32, fields: usize) {
        let (shape, fields) = (self.integer(shape as i32), self.integer(fields as i32));
        self.store(shape.data, table, Table::SHAPE_OFFSET);
        self.store(fields.data, table, Table::INSERTIONS_OFFSET);
        self.state.remember(Place::Shape(table), shape);
    }
}
