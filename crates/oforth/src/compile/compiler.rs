//! What each kind of name does, and the control stack.

use crate::runtime::code::{Body, Instr, Label, Native};
use crate::runtime::dictionary::{Id, Kind, known};
use crate::runtime::reader::{Compiler, Control, Draft, Purpose, Receiver};
use crate::runtime::values;
use crate::runtime::{HasWorker, fail, literals, numbers, sandbox};
use crate::syntax::{self, Place};
use angort_engine::code::Primitive;
use angort_engine::error::suggest;
use angort_engine::{Error, Result, Value};

impl Compiler<'_> {
    pub fn place(&self) -> Option<Place> {
        self.reader.last_name.clone().filter(|_| !self.reader.is_built_in)
    }

    pub fn label(&mut self) -> Label {
        self.reader.labels = self.reader.labels.wrapping_add(1);
        self.reader.labels
    }

    /// Compiles or performs an instruction, as the state demands.
    pub fn act(&mut self, instr: Instr) -> Result<()> {
        match self.probed(instr) {
            Some(code) => self.act_all(&code),
            None => self.act_all(&[instr]),
        }
    }

    fn act_all(&mut self, code: &[Instr]) -> Result<()> {
        if self.reader.is_compiling {
            return self.emit(code.iter().copied());
        }
        for instr in code {
            self.run(*instr);
        }
        Ok(())
    }

    /// Compiles or pushes a value.
    pub fn push(&mut self, value: Value) -> Result<()> {
        if !self.reader.is_compiling {
            return self.vm.push_checked(value);
        }
        let instr = literals::instr(self.vm, &value)?;
        self.emit([instr])
    }

    /// As [`Self::push`], for a value that is written out in the source.
    pub fn literal(&mut self, value: Value) -> Result<()> {
        self.reader.literals_in_a_row += 1;
        self.push(value)
    }

    pub fn open(&mut self, control: Control) {
        self.reader.controls.push((control, self.reader.last_name.clone()));
    }

    /// What the current definition has open, the innermost last.
    pub fn open_controls(&mut self) -> &mut [(Control, Option<Place>)] {
        let base = self.reader.drafts.last().map_or(0, |draft| draft.controls);
        self.reader.controls.get_mut(base..).unwrap_or_default()
    }

    /// Takes the innermost control if `accept` does.
    pub fn close<T>(&mut self, accept: impl FnOnce(Control) -> Result<T, Control>) -> Result<T> {
        let is_any_open = !self.open_controls().is_empty();
        let top = self.reader.controls.pop_if(|_| is_any_open);
        let Some((control, opener)) = top else {
            return Err(fail("has nothing to end here").about_word());
        };
        accept(control).map_err(|control| {
            let what = opener.as_ref().map_or(String::new(), |place| {
                format!(" the '{}' on line {}", place.text(), place.line.number)
            });
            self.reader.controls.push((control, opener));
            fail(format!("cannot end{what}")).about_word()
        })
    }

    pub fn find(&self, name: &str) -> Option<Id> {
        let dictionary = self.vm.dictionary();
        match self.reader.is_built_in {
            true => dictionary.built_in(name).map(|id| dictionary.unalias(id)),
            false => dictionary.find(name, self.reader.package),
        }
    }

    /// Reads a name and finds its word.
    pub fn word(&mut self) -> Result<Id> {
        let name = self.name()?;
        self.find(name.text()).ok_or_else(|| self.unknown(name.text()).at(&name.span()))
    }

    pub fn unknown(&self, name: &str) -> Error {
        if let Some(message) = name.chars().next().and_then(angort_engine::error::curly_quote) {
            return fail(message);
        }
        if let Err(error) = sandbox::check_name(self.vm, name) {
            return error;
        }
        let words = self.vm.dictionary().visible_names(self.reader.package);
        let locals = self.reader.drafts.iter().flat_map(|draft| draft.names());
        let help = suggest(name, locals.chain(words.iter().map(String::as_str)));
        fail(format!("'{name}' is not defined")).with_help(help)
    }

    pub fn interpret(&mut self, name: &str) -> Result<()> {
        if self.reader.is_compiling
            && let Some(slot) = self.slot(name, false)
        {
            return self.get(slot);
        }
        if self.get_variable(name)? {
            return Ok(());
        }
        if let Some(word) = self.find(name) {
            return self.interpret_word(word);
        }
        if let Some(number) = numbers::parse(self.vm, name)? {
            return self.literal(number);
        }
        let end = syntax::possible_ends(name).find(|end| self.has_meaning(&name[..*end]));
        match (end, self.reader.sources.last_mut(), &mut self.reader.last_name) {
            (Some(end), Some(nested), Some(place)) if place.text() == name => {
                place.bytes.end = place.bytes.start + end;
                nested.source.position.byte = place.bytes.end;
                self.interpret(&name[..end])
            }
            _ => Err(self.unknown(name)),
        }
    }

    /// Compiles or pushes one of the debugger's variables, if there is one with this name.
    pub fn get_variable(&mut self, name: &str) -> Result<bool> {
        let Some(index) = self.reader.variables.iter().position(|(it, _)| **it == *name) else {
            return Ok(false);
        };
        // It may be mutable, so it cannot be compiled as a literal.
        let get = Native::Fixed(1, |vm, args| {
            let reader = vm.worker_mut().tasks.reader().as_ref();
            let variable = reader.and_then(|it| it.variables.get(args[0].bits() as usize));
            let gone = || fail("was a variable of a call in the debugger").about_word();
            variable.map(|(_, value)| value.clone()).ok_or_else(gone)
        });
        self.act_all(&[Instr::integer(index as i64), Instr::Native(get)])?;
        Ok(true)
    }

    fn has_meaning(&mut self, name: &str) -> bool {
        let drafts = &self.reader.drafts;
        let may_be_local = drafts.last().is_some_and(|draft| draft.may_see_local(name));
        (may_be_local && drafts.iter().rev().any(|draft| draft.has_local(name)))
            || self.reader.variables.iter().any(|(it, _)| **it == *name)
            || self.find(name).is_some()
            || numbers::parse(self.vm, name).is_ok_and(|number| number.is_some())
    }

    pub fn interpret_word(&mut self, word: Id) -> Result<()> {
        let dictionary = self.vm.dictionary();
        let (immediate, has_receiver) = match dictionary[word].kind {
            Kind::Function { routine, is_immediate } => {
                (is_immediate.then(|| dictionary.routines[routine].body.clone()), false)
            }
            Kind::Method { .. } => (None, true),
            Kind::Variable { is_assigned: false } => {
                drop(dictionary);
                return self.unassigned_variable(word);
            }
            Kind::Constant(_) | Kind::Variable { .. } => {
                drop(dictionary);
                return self.act(Instr::Call(word));
            }
            _ => {
                drop(dictionary);
                return self.act(Instr::word(word));
            }
        };
        drop(dictionary);
        match immediate {
            Some(Body::Native(Native::Reading(read))) => return self.read_with(word, read),
            Some(_) => self.run(Instr::Call(word)),
            None => self.call(Instr::Call(word), has_receiver)?,
        }
        Ok(())
    }

    /// `V at` or `x V put` on a variable that is still null can only be meant in the old way, in
    /// which the name stood for the variable. It is given an object that answers those two.
    fn unassigned_variable(&mut self, word: Id) -> Result<()> {
        let is_old_use = self.peek().is_some_and(|next| match next.text() {
            "at" => !next.line.text[next.bytes.end..].trim_start().starts_with('('),
            other => other == "put",
        });
        if is_old_use {
            let value = Instr::Call(word);
            let is_set = self.label();
            let is_null = Instr::Apply(Primitive::Is(values::NULL_TAG));
            let test = [value, is_null, Instr::Branch { when: false, to: is_set }];
            let set =
                [Instr::Call(known::NEW_HOLDER), Instr::SetVariable(word), Instr::Label(is_set)];
            test.into_iter().chain(set).try_for_each(|instr| self.act(instr))?;
        }
        self.act(Instr::Call(word))
    }

    /// Makes a call now, or after its arguments if parentheses follow.
    pub fn call(&mut self, call: Instr, has_receiver: bool) -> Result<()> {
        if !self.accept('(') {
            return self.act(call);
        }
        let receiver = match (has_receiver, self.reader.is_compiling) {
            (false, _) => None,
            (true, false) => Some(Receiver::Value(self.vm.stack.pop()?)),
            (true, true) => Some(Receiver::Local(self.stash()?)),
        };
        self.open(Control::Arguments { call, receiver });
        Ok(())
    }

    pub fn end_call(&mut self, call: Instr, receiver: Option<Receiver>) -> Result<()> {
        match receiver {
            Some(Receiver::Local(local)) => self.emit([Instr::Get(local)])?,
            Some(Receiver::Value(value)) => self.push(value)?,
            None => {}
        }
        self.act(call)
    }

    /// Makes sure that there is a definition for a control structure to be compiled into.
    pub fn need_definition(&mut self) {
        if !self.reader.is_compiling {
            self.begin(Purpose::TopLevel, None);
        }
    }

    /// Performs a control structure outside any definition, once it is whole.
    pub(super) fn end_top_level_structure(&mut self) -> Result<()> {
        let is_top_level = |draft: &Draft| matches!(draft.purpose, Purpose::TopLevel);
        if self.reader.drafts.last().is_some_and(is_top_level)
            && self.open_controls().is_empty()
            && self.reader.pending.code.is_empty()
            && !self.peek().is_some_and(|next| matches!(next.text(), "else:" | "when:"))
        {
            self.reader.pending = self.finish()?.definition;
        }
        Ok(())
    }

    pub fn pop_word(&mut self, class: Id) -> Result<Id> {
        let value = self.vm.stack.pop()?;
        values::word_of_class(self.vm, &value, class)
    }

    pub fn pop_name(&mut self) -> Result<String> {
        let value = self.vm.stack.pop()?;
        values::name(self.vm, &value)
    }

    pub fn define(&mut self, name: &str, kind: Kind) -> Result<Id> {
        crate::runtime::charge_permanently(self.vm, name.len() + 256)?;
        self.vm.dictionary().define(name, self.reader.package, kind)
    }
}
