//! What several states have in common, where control flow meets.

use super::state::{Hold, Place, State, Type, Val, machine_type};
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
    }
}

#[derive(Clone, PartialEq)]
pub struct Shape {
    slots: Vec<Outline>,
    stack: Vec<Outline>,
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
                self.stack.drain(..self.stack.len().saturating_sub(state.stack.len()));
                (self.top, self.room) = (None, 0);
            }
            self.memory.retain(|(at, _)| state.recall(*at).is_some());
            self.pairs(state).for_each(|(outline, val)| outline.absorb(&val));
            self.forget_varying();
            self.top = self.top.filter(|top| *top == state.top);
            self.room = self.room.min(state.room);
        }
        *self != before
    }

    /// Expects whatever differs from `state` to keep changing.
    pub fn vary_from(&mut self, state: &State) {
        self.pairs(state).for_each(|(outline, val)| outline.vary_from(&val));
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
        let slots = self.slots.iter_mut().zip(state.slots.iter().copied());
        let stack = self.stack.iter_mut().rev().zip(state.stack.iter().rev().copied());
        let memory = self.memory.iter_mut().filter_map(|(at, o)| Some((o, state.recall(*at)?)));
        slots.chain(stack).chain(memory)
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
        let memory = shape.memory.iter().map(|(at, outline)| (*at, val(outline))).collect();
        (block, State { slots, stack, memory, top, room: shape.room })
    }

    /// Finishes edges with a jump to the block made for a shape that has absorbed them.
    pub fn connect(&mut self, edges: Vec<Edge>, shape: &Shape, target: ir::Block) {
        for Edge { block, state } in edges {
            self.switch_to(block, state);
            self.flush(shape.stack.len());
            let state = self.state.clone();
            let mut args = Vec::from_iter(shape.top.is_none().then_some(state.top));
            let held =
                shape.slots.iter().chain(&shape.stack).zip(state.slots.iter().chain(&state.stack));
            for (outline, val) in held {
                if outline.hold == Hold::Owned && val.hold != Hold::Owned {
                    self.retain(*val);
                }
                self.pass(outline, *val, &mut args);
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
    let (Place::Variable(object)
    | Place::Capture(object, _)
    | Place::Shape(object)
    | Place::Field(object, _)) = place
    else {
        return true;
    };
    state.slots.iter().any(|val| val.data == object)
}
