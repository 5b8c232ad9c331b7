//! Follows the code as it is written: the stack's height, and which reads of variables are last.
//!
//! What it finds becomes the [`Plan`] for writing the function again, until the two agree.

use crate::runtime::effect::Effect;
use crate::runtime::unit::Variable;
use angort_engine::code::{Body, Builder, Label, Op};
use foldhash::{HashMap, HashSet};

/// Scopes and reads are numbered in the order of translation.
#[derive(Clone, Default, PartialEq)]
pub struct Plan {
    /// Scopes that something could tell from inline ones.
    pub real_scopes: HashSet<usize>,
    /// A bit for each letter that a scope uses, beyond its arguments.
    pub letters: HashMap<usize, u32>,
    /// Reads that lend their value.
    pub loans: HashSet<usize>,
}

#[derive(Clone, Default)]
struct Path {
    /// From the function's start.
    height: isize,
    /// The latest reads of variables that have not been overwritten since.
    reads: Vec<(usize, Variable)>,
    /// The heights of values that are known not to come straight from a variable.
    computed: Vec<isize>,
}

pub struct Tracker {
    pub builder: Builder,
    pub plan: Plan,
    /// `None` where the code cannot be reached.
    path: Option<Path>,
    labels: HashMap<Label, Path>,
    /// The open inline scopes, each with the height at which its stack starts.
    floors: Vec<(usize, isize)>,
    effect: Effect,
    read_count: usize,
    /// Reads that an update follows, and those whose variable may be wanted again.
    updated: HashSet<usize>,
    not_last: HashSet<usize>,
}

impl Tracker {
    pub fn new(builder: Builder, plan: Plan) -> Tracker {
        Tracker {
            builder,
            plan,
            path: Some(Path::default()),
            labels: HashMap::default(),
            floors: Vec::new(),
            effect: Effect::default(),
            read_count: 0,
            updated: HashSet::default(),
            not_last: HashSet::default(),
        }
    }

    pub fn finish(mut self) -> (Builder, Plan, Effect) {
        self.leave();
        self.plan.loans = &self.updated - &self.not_last;
        (self.builder, self.plan, self.effect)
    }

    pub fn label(&self) -> Label {
        self.builder.label()
    }

    /// The effect of a send is for the caller to [`Tracker::apply`].
    pub fn emit(&mut self, op: Op) {
        match &op {
            Op::Const(_) | Op::Get(_) | Op::GetGlobal(_) => self.apply(Effect::of(0, 1)),
            Op::Set(_) | Op::SetGlobal(_) | Op::Drop => self.apply(Effect::of(1, 0)),
            Op::Dup => self.apply(Effect::of(1, 2)),
            Op::Swap => self.apply(Effect::of(2, 2)),
            Op::Over => self.apply(Effect::of(2, 3)),
            Op::Apply(op) => self.apply(Effect::of(op.inputs(), op.has_output().into())),
            Op::Builtin(builtin) => self.apply(match builtin.body {
                Body::Fixed { inputs, has_output, .. } => Effect::of(inputs, has_output.into()),
                _ => Effect::opaque(),
            }),
            Op::Send(_) => {}
            Op::Branch { to, .. } => {
                self.apply(Effect::of(1, 0));
                self.reach(*to);
            }
            Op::Label(label) => {
                self.reach(*label);
                self.path = self.labels.get(label).cloned();
            }
            Op::Jump(label) | Op::Repeat(label) => {
                if matches!(op, Op::Repeat(_)) {
                    self.keep_variables(|_| true);
                }
                self.reach(*label);
                self.end_path();
            }
            Op::Return => self.leave(),
            _ => self.apply(Effect::opaque()),
        }
        self.builder.emit(op);
    }

    pub fn emit_all(&mut self, ops: impl IntoIterator<Item = Op>) {
        for op in ops {
            self.emit(op);
        }
    }

    pub fn apply(&mut self, effect: Effect) {
        if effect.is_opaque {
            self.keep_variables(|_| true);
            return self.lose_track();
        } else if effect.uses_names {
            self.keep_variables(|variable| matches!(variable, Variable::Named(_)));
        }
        let Some(path) = &mut self.path else { return };
        let lowest = path.height - effect.needs as isize;
        let needs = lowest.min(0).unsigned_abs();
        self.effect = self.effect.or(Effect { needs, change: None, ..effect });
        if effect.updates {
            self.updated.extend(path.reads.iter().map(|(read, _)| read));
        }
        path.computed.retain(|height| *height <= lowest);
        path.height += effect.change.unwrap_or(0);
        if self.floors.last().is_some_and(|(_, floor)| lowest < *floor) {
            self.lose_track();
        }
        if effect.change.is_none() {
            self.end_path();
        }
    }

    /// Notes that the top value is a new one, or a part of another.
    pub fn note_computed(&mut self) {
        if let Some(path) = &mut self.path {
            path.computed.push(path.height);
        }
    }

    /// Whether that holds for the deepest of so many values.
    pub fn is_computed(&self, count: usize) -> bool {
        self.path.as_ref().is_some_and(|it| it.computed.contains(&(it.height + 1 - count as isize)))
    }

    pub fn end_path(&mut self) {
        self.path = None;
    }

    /// Gives up on the open scopes, and on the function's effect.
    pub fn lose_track(&mut self) {
        if self.path.is_some() {
            self.plan.real_scopes.extend(self.floors.iter().map(|(scope, _)| scope));
            self.effect = Effect::opaque();
        }
    }

    fn reach(&mut self, label: Label) {
        let Some(path) = &self.path else { return };
        let known = self.labels.entry(label).or_insert_with(|| path.clone());
        for read in &path.reads {
            if !known.reads.contains(read) {
                known.reads.push(*read);
            }
        }
        known.computed.retain(|height| path.computed.contains(height));
        if known.height != path.height {
            self.lose_track();
        }
    }

    fn leave(&mut self) {
        self.keep_variables(|_| true);
        if !self.floors.is_empty() {
            self.lose_track();
        }
        let change = self.path.take().map(|path| path.height);
        self.effect = self.effect.or(Effect { change, ..Effect::default() });
    }

    pub fn raise_floor(&mut self, scope: usize) {
        self.floors.push((scope, self.path.as_ref().map_or(0, |path| path.height)));
    }

    /// Gives the number of values above it.
    pub fn lower_floor(&mut self) -> usize {
        let floor = self.floors.pop().zip(self.path.as_ref());
        floor.map_or(0, |((_, floor), path)| (path.height - floor).max(0) as usize)
    }

    fn take_reads(&mut self, chosen: impl Fn(Variable) -> bool) -> Vec<usize> {
        let Some(path) = &mut self.path else { return Vec::new() };
        path.reads.extract_if(.., |(_, variable)| chosen(*variable)).map(|it| it.0).collect()
    }

    fn keep_variables(&mut self, chosen: impl Fn(Variable) -> bool) {
        let reads = self.take_reads(chosen);
        self.not_last.extend(reads);
    }

    /// Notes that callers can see the variable, if they can.
    fn expose(&mut self, variable: Variable) {
        match variable {
            _ if self.path.is_none() => {}
            Variable::Inline(_) => {}
            Variable::Letter(_) => self.effect = Effect::opaque(),
            Variable::Named(_) => self.effect.uses_names = true,
        }
    }

    /// Notes a use that needs the variable's value.
    pub fn inspect(&mut self, variable: Variable) {
        self.expose(variable);
        self.keep_variables(|other| other == variable);
    }

    /// Notes a use that pushes the value, and tells whether it is to be lent.
    pub fn read(&mut self, variable: Variable) -> bool {
        self.inspect(variable);
        self.read_count += 1;
        if let Some(path) = &mut self.path {
            path.reads.push((self.read_count, variable));
        }
        self.plan.loans.contains(&self.read_count)
    }

    /// Notes that the value is discarded, and tells whether it may be on loan.
    pub fn overwrite(&mut self, variable: Variable) -> bool {
        self.expose(variable);
        let reads = self.take_reads(|other| other == variable);
        reads.iter().any(|read| self.plan.loans.contains(read))
    }
}
