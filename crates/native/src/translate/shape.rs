//! What several states have in common, where control flow meets.

use super::state::{Hold, Place, State, Type, Unbuilt, Val, machine_type};
use super::{Edge, Translator};
use angort_engine::Tag;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, types};

/// One value of a [`Shape`].
#[derive(Clone, Copy, PartialEq)]
struct Outline {
    tag: Option<Tag>,
    hold: Hold,
    code: Option<usize>,
    /// The registers, where every state has the same ones and no block parameter is needed.
    fixed: Option<(Type, ir::Value)>,
}

impl Outline {
    fn of(val: &Val) -> Outline {
        Outline { tag: val.tag(), hold: val.hold, code: val.code, fixed: Some((val.ty, val.data)) }
    }

    fn absorb(&mut self, val: &Val) {
        // One that is still unbuilt has been matched with the state's.
        if matches!(self.hold, Hold::Unbuilt(_)) {
            return;
        }
        self.fixed = self.fixed.filter(|_| !matches!(val.hold, Hold::Unbuilt(_)));
        self.tag = self.tag.filter(|_| self.tag == val.tag());
        self.code = self.code.filter(|_| self.code == val.code);
        self.hold = self.hold.merge(val.hold);
        self.vary_from(val);
    }

    fn vary_from(&mut self, val: &Val) {
        self.fixed = self.fixed.filter(|fixed| *fixed == (val.ty, val.data));
    }

    /// Whether code would be faster for starting with this, and not with `val`.
    fn beats(&self, val: &Val) -> bool {
        // A local that is none at first is written before it is used.
        self.tag.is_some() && self.tag != val.tag() && val.tag() != Some(Tag::NONE)
            || self.code.is_some() && val.code.is_none()
            || matches!(self.hold, Hold::Unbuilt(_)) && !matches!(val.hold, Hold::Unbuilt(_))
    }
}

#[derive(Clone, PartialEq)]
pub struct Shape {
    slots: Vec<Outline>,
    stack: Vec<Outline>,
    unbuilt: Vec<Option<Unbuilt<Outline>>>,
    memory: Vec<(Place, Outline)>,
    top: Option<ir::Value>,
    room: usize,
}

impl Shape {
    /// There must be an edge.
    pub fn of(edges: &[Edge]) -> Shape {
        let first = &edges[0].state;
        let mut shape = Shape {
            slots: first.slots.iter().map(Outline::of).collect(),
            stack: first.stack.iter().map(Outline::of).collect(),
            unbuilt: first
                .unbuilt
                .iter()
                .map(|object| Some(object.as_ref()?.map(Outline::of)))
                .collect(),
            memory: first.memory.iter().map(|(at, val)| (*at, Outline::of(val))).collect(),
            top: Some(first.top),
            room: first.room,
        };
        shape.absorb(&edges[1..]);
        shape
    }

    /// Widens the shape to fit these too, and tells whether it changed.
    pub fn absorb(&mut self, edges: &[Edge]) -> bool {
        let before = self.clone();
        for Edge { state, .. } in edges {
            if self.stack.len() != state.stack.len() {
                // The deeper of the two will push its lowest values.
                let pushed = ..self.stack.len().saturating_sub(state.stack.len());
                let pushed: Vec<_> = self.stack.drain(pushed).collect();
                for outline in pushed {
                    self.expect_built(outline.hold);
                }
                self.top = None;
                self.room = 0;
            }
            for index in 0..self.unbuilt.len() {
                if self.counterpart(index, state).is_none() {
                    self.expect_built(Hold::Unbuilt(index));
                }
            }
            self.memory.retain(|(at, _)| state.recall(*at).is_some());
            self.pairs(state).for_each(|(outline, val)| outline.absorb(&val));
            self.forget_varying();
            self.top = self.top.filter(|top| *top == state.top);
            self.room = self.room.min(state.room);
        }
        *self != before
    }

    fn expect_built(&mut self, hold: Hold) {
        let Hold::Unbuilt(index) = hold else { return };
        self.unbuilt[index] = None;
        for outline in self.slots.iter_mut().chain(&mut self.stack).filter(|o| o.hold == hold) {
            outline.hold = Hold::Owned;
            outline.fixed = None;
        }
    }

    /// The object of a state that is like one of ours, and is in just the same places.
    fn counterpart<'a>(&self, index: usize, state: &'a State) -> Option<&'a Unbuilt> {
        let (ours, hold) = (self.unbuilt[index].as_ref()?, Hold::Unbuilt(index));
        let stack = self.stack.iter().rev().map(Some).chain(std::iter::repeat(None));
        let stack = stack.zip(state.stack.iter().rev());
        let mut places = self.slots.iter().map(Some).zip(&state.slots).chain(stack);
        let is_ours = |outline: Option<&Outline>| outline.is_some_and(|o| o.hold == hold);
        let theirs = places.clone().find(|(outline, _)| is_ours(*outline))?.1.hold;
        let Hold::Unbuilt(their_index) = theirs else { return None };
        let agrees = places.all(|(outline, val)| match outline {
            Some(outline) if outline.hold == hold => val.hold == theirs && val.tag() == outline.tag,
            _ => val.hold != theirs,
        });
        let object = state.unbuilt[their_index].as_ref();
        object.filter(|object| agrees && object.map(|_| ()) == ours.map(|_| ()))
    }

    /// The parts of the state's objects, in the order of ours.
    fn parts_in(&self, state: &State) -> Vec<Option<Val>> {
        let objects = self.unbuilt.iter().enumerate().filter_map(|(at, o)| Some((at, o.as_ref()?)));
        let parts = objects.flat_map(|(index, ours)| {
            let theirs = self.counterpart(index, state);
            (0..ours.parts.len()).map(move |at| Some(theirs?.parts[at]))
        });
        parts.collect()
    }

    /// Expects whatever differs from `state` to keep changing.
    pub fn vary_from(&mut self, state: &State) {
        let pairs =
            self.pairs(state).filter(|(outline, _)| !matches!(outline.hold, Hold::Unbuilt(_)));
        pairs.for_each(|(outline, val)| outline.vary_from(&val));
    }

    /// Only globals, which stand in for locals, are worth a block parameter.
    fn forget_varying(&mut self) {
        self.memory.retain(|(place, outline)| {
            matches!(place, Place::Global(_)) || outline.fixed.is_some()
        });
    }

    pub fn beats(&mut self, state: &State) -> bool {
        let remembers_more = self
            .memory
            .iter()
            .any(|(at, _)| state.recall(*at).is_none() && is_invariant(*at, state));
        remembers_more
            || self.stack.len() > state.stack.len()
            || self.pairs(state).any(|(outline, val)| outline.beats(&val))
    }

    /// Each outline with its value in a state, the stacks lined up at their tops.
    fn pairs<'a>(&'a mut self, state: &'a State) -> impl Iterator<Item = (&'a mut Outline, Val)> {
        let theirs = self.parts_in(state);
        let ours = self.unbuilt.iter_mut().flatten().flat_map(|object| &mut object.parts);
        let parts = ours.zip(theirs).filter_map(|(outline, val)| Some((outline, val?)));
        let slots = self.slots.iter_mut().zip(state.slots.iter().copied());
        let stack = self.stack.iter_mut().rev().zip(state.stack.iter().rev().copied());
        let memory = self.memory.iter_mut().filter_map(|(at, o)| Some((o, state.recall(*at)?)));
        slots.chain(stack).chain(parts).chain(memory)
    }
}

impl Translator<'_> {
    /// Makes a block that takes what varies in a shape, and the state on entry to it.
    pub fn block_for(&mut self, shape: &Shape) -> (ir::Block, State) {
        let block = self.block();
        let (dfg, zero) = (&mut self.cursor.func.dfg, self.zero);
        let top = shape.top.unwrap_or_else(|| dfg.append_block_param(block, types::I64));
        let mut val = |outline: &Outline| {
            let (ty, data) = outline.fixed.unwrap_or_else(|| {
                let mut param = |ty| dfg.append_block_param(block, ty);
                match outline.tag {
                    Some(Tag::NONE) => (Type::Known(Tag::NONE), zero),
                    Some(tag) => (Type::Known(tag), param(machine_type(Some(tag)))),
                    None => (Type::Any(param(types::I32)), param(types::I64)),
                }
            });
            Val { ty, data, hold: outline.hold, code: outline.code }
        };
        let slots = shape.slots.iter().map(&mut val).collect();
        let stack = shape.stack.iter().map(&mut val).collect();
        let unbuilt = shape.unbuilt.iter().map(|o| Some(o.as_ref()?.map(&mut val))).collect();
        let memory = shape.memory.iter().map(|(at, outline)| (*at, val(outline))).collect();
        (block, State { slots, stack, unbuilt, memory, top, room: shape.room })
    }

    /// Finishes edges with a jump to the block made for a shape that has absorbed them.
    pub fn connect(&mut self, edges: Vec<Edge>, shape: &Shape, target: ir::Block) {
        for Edge { block, state } in edges {
            self.switch_to(block, state);
            self.flush(shape.stack.len());
            let outlines = || shape.slots.iter().chain(&shape.stack);
            let held: Vec<Val> = self.state.held().map(|val| *val).collect();
            for (outline, val) in outlines().zip(held) {
                if !matches!(outline.hold, Hold::Unbuilt(_)) {
                    self.build(val);
                }
            }
            let state = self.state.clone();
            let mut args = Vec::from_iter(shape.top.is_none().then_some(state.top));
            let parts = shape.unbuilt.iter().flatten().flat_map(|object| &object.parts);
            let vals = state.slots.iter().chain(&state.stack).copied();
            let vals = vals.chain(shape.parts_in(&state).into_iter().flatten());
            for (outline, val) in outlines().chain(parts).zip(vals) {
                if outline.hold == Hold::Owned && val.hold != Hold::Owned {
                    self.retain(val);
                }
                self.pass(outline, val, &mut args);
            }
            for (at, outline) in &shape.memory {
                self.pass(outline, state.recall(*at).expect("the shape absorbed it"), &mut args);
            }
            let args: Vec<BlockArg> = args.into_iter().map(BlockArg::from).collect();
            self.cursor.ins().jump(target, &args);
        }
    }

    fn pass(&mut self, outline: &Outline, val: Val, args: &mut Vec<ir::Value>) {
        match (outline.fixed, outline.tag) {
            (Some(_), _) | (_, Some(Tag::NONE)) => {}
            (None, Some(_)) => args.push(val.data),
            (None, None) => args.extend([self.tag_of(val), self.bits_of(val)]),
        }
    }

    /// Continues from where these edges meet.
    pub fn join(&mut self, mut edges: Vec<Edge>) {
        if let [_] = edges[..]
            && let Some(Edge { block, state }) = edges.pop()
        {
            return self.switch_to(block, state);
        }
        let shape = Shape::of(&edges);
        let (block, state) = self.block_for(&shape);
        self.connect(edges, &shape, block);
        self.switch_to(block, state);
    }
}

/// Whether a place will be the same one in each pass of a loop that starts in this state.
fn is_invariant(place: Place, state: &State) -> bool {
    place.object().is_none_or(|object| state.slots.iter().any(|val| val.data == object))
}
