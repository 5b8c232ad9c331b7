//! Definitions in progress, and their locals.
//!
//! A closure is a list of the values that it captured, and its code gets that list as a parameter.

use super::nesting;
use super::reader::unclosed;
use crate::runtime::code::{Definition, Instr, Local};
use crate::runtime::dictionary::{Id, Side};
use crate::runtime::reader::{Compiler, Draft, Purpose, Slot};
use crate::runtime::{charge_permanently, fail};
use crate::syntax::Place;
use angort_engine::Result;
use angort_engine::code::Primitive;
use foldhash::HashMap;

/// The local that holds a method's receiver, or a block's own closure.
const RECEIVER: Local = 0;

impl Compiler<'_> {
    pub fn begin(&mut self, purpose: Purpose, owner: Option<(Id, Side)>) {
        let mut draft = Draft {
            purpose,
            definition: Definition::default(),
            owner,
            captures: Vec::new(),
            assigns_to_captures: false,
            last_ending: None,
            opener: self.reader.last_name.clone(),
            controls: self.reader.controls.len(),
            was_compiling: std::mem::replace(&mut self.reader.is_compiling, true),
            slots: HashMap::default(),
            declared: self
                .reader
                .drafts
                .last()
                .map(|outer| outer.declared.clone())
                .unwrap_or_default(),
        };
        match draft.purpose {
            Purpose::Block => draft.definition.locals.push(None),
            _ if owner.is_some() => _ = draft.declare("self"),
            _ => {}
        }
        self.reader.drafts.push(draft);
    }

    pub fn draft(&mut self) -> Result<&mut Draft> {
        let outside = || fail("can only be used inside a definition").about_word();
        self.reader.drafts.last_mut().ok_or_else(outside)
    }

    /// Ends the innermost definition, and goes back to the state before it.
    pub fn finish(&mut self) -> Result<Draft> {
        if let Some((_, opener)) = self.open_controls().last() {
            return Err(unclosed(opener.as_ref()));
        }
        let definition = &self.draft()?.definition;
        if !nesting::is_well_nested(definition) {
            let rule = "each jump needs a target, loops must nest, and nothing may jump into one";
            return Err(
                fail("this definition's control structures are tangled").with_help(rule.to_owned())
            );
        }
        let bytes = definition.code.len() * size_of::<(Instr, Option<Place>)>() + 128;
        if !matches!(self.draft()?.purpose, Purpose::TopLevel) {
            charge_permanently(self.vm, bytes)?;
        }
        let mut draft = self.reader.drafts.pop().expect("it has just been checked");
        self.reader.is_compiling = draft.was_compiling;
        draft.definition.is_built_in = self.reader.is_built_in;
        if let (Purpose::Function(..) | Purpose::Method(_), Some(opener)) =
            (&draft.purpose, &draft.opener)
        {
            let mut sources = self.reader.sources.iter().rev();
            let lines = sources.find_map(|nested| nested.source.lines_since(&opener.line));
            draft.definition.lines = lines.unwrap_or(std::slice::from_ref(&opener.line)).to_vec();
        }
        if draft.has_receiver() {
            draft.definition.params.push(RECEIVER);
        }
        Ok(draft)
    }

    pub fn emit(&mut self, code: impl IntoIterator<Item = Instr>) -> Result<()> {
        let place = self.place();
        let draft = self.draft()?;
        draft.definition.code.extend(code.into_iter().map(|instr| (instr, place.clone())));
        let bytes = draft.definition.code.len() * size_of::<(Instr, Option<Place>)>();
        self.vm.heap().check_room(bytes)
    }

    pub fn temporary(&mut self) -> Result<Local> {
        let locals = &mut self.draft()?.definition.locals;
        locals.push(None);
        Ok(locals.len() - 1)
    }

    /// Compiles a pop into a new temporary.
    pub fn stash(&mut self) -> Result<Local> {
        let local = self.temporary()?;
        self.emit([Instr::Set(local)]).map(|()| local)
    }

    /// Finds a local, capturing it if it belongs to a definition around this block. One that the
    /// block `overwrites` before any use is the block's own.
    pub fn slot(&mut self, name: &str, overwrites: bool) -> Option<Slot> {
        let drafts = &mut self.reader.drafts;
        let mut home =
            drafts.len().checked_sub(1).filter(|last| drafts[*last].may_see_local(name))?;
        while !drafts[home].slots.contains_key(name) {
            home = home.checked_sub(1).filter(|_| drafts[home].sees_outer_locals())?;
        }
        if overwrites && home + 1 < drafts.len() {
            return Some(Slot::Local(drafts.last_mut()?.declare(name)));
        }
        let outermost = drafts[home].slots[name];
        Some(drafts[home + 1..].iter_mut().fold(outermost, |outer, block| {
            let slot = Slot::Captured(block.captures.len() as u32);
            block.captures.push(outer);
            block.definition.captures.push(name.into());
            block.slots.insert(name.into(), slot);
            slot
        }))
    }

    /// Reads the name of a local that is about to be set.
    pub fn assigned_slot(&mut self, overwrites: bool) -> Result<Slot> {
        self.draft()?;
        let name = self.name()?;
        if let Some(slot) = self.slot(name.text(), overwrites).filter(|_| name.text() != "self") {
            return Ok(slot);
        }
        if self
            .reader
            .drafts
            .iter()
            .all(|draft| matches!(draft.purpose, Purpose::TopLevel | Purpose::Block))
        {
            return Ok(Slot::Local(self.draft()?.declare(name.text())));
        }
        let help = format!("declare it at the start of the definition: | {} |", name.text());
        Err(fail(format!("'{}' is not a local", name.text())).with_help(help).at(&name.span()))
    }

    pub fn get(&mut self, slot: Slot) -> Result<()> {
        match slot {
            Slot::Local(local) => self.emit([Instr::Get(local)]),
            Slot::Captured(at) => {
                self.emit([Instr::Get(RECEIVER), Instr::AS_LIST, Instr::Apply(Primitive::Nth(at))])
            }
        }
    }

    pub fn set(&mut self, slot: Slot) -> Result<()> {
        match slot {
            Slot::Local(local) => self.emit([Instr::Set(local)]),
            Slot::Captured(at) => {
                self.draft()?.assigns_to_captures = true;
                let store = Instr::Apply(Primitive::Set);
                self.emit([Instr::integer(at.into()), Instr::Get(RECEIVER), Instr::AS_LIST, store])
            }
        }
    }

    /// The receiver, and the class or property of the method being compiled.
    pub fn receiver(&mut self) -> Result<(Slot, Id, Side)> {
        let slot = self.slot("self", false);
        let owner = self.reader.drafts.iter().rev().find_map(|draft| draft.owner);
        let found = slot.zip(owner).map(|(slot, (class, side))| (slot, class, side));
        found.ok_or_else(|| fail("can only be used inside a method").about_word())
    }
}
