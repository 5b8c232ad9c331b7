//! Ending the tasks that wait for a channel which nothing else can reach.
//!
//! As in a cycle collector, an object is in use if it has more references than the waiting tasks
//! account for. So is all that it holds, and so is a task that waits for a channel in use. A
//! reference that is not followed counts as one from outside, which errs toward keeping a task.

use super::{Awaits, MAIN, Task, channel, scheduler};
use crate::runtime::HasWorker;
use angort_engine::Value;
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use foldhash::HashMap;
use std::sync::atomic::{Ordering, fence};

/// There is no search until a worker has this many tasks.
pub const FEWEST_TASKS: usize = 256;
/// Each new task pays for following this many references.
const REFERENCES_A_TASK: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Task(usize),
    Object(u64),
    Channel(usize),
}

#[derive(Default)]
struct Graph {
    /// Each with how many references to it have been seen.
    objects: HashMap<u64, (Value, usize)>,
    /// What is in use if the key is.
    keeps: HashMap<Node, Vec<Node>>,
    references: usize,
}

impl Graph {
    fn add(&mut self, task: Node, value: &Value) {
        let mut pending = vec![(task, value.clone())];
        while let Some((holder, value)) = pending.pop() {
            self.references += 1;
            let (list, channel) = (value.view_marked::<List>(), channel::address(&value));
            if list.is_none() && channel.is_none() {
                continue;
            }
            let node = Node::Object(value.bits());
            self.keeps.entry(holder).or_default().push(node);
            let (_, seen) = self.objects.entry(value.bits()).or_insert_with(|| (value.clone(), 0));
            *seen += 1;
            if *seen == 1 {
                pending.extend(list.into_iter().flat_map(List::iter).map(|item| (node, item)));
                self.keeps.entry(node).or_default().extend(channel.map(Node::Channel));
            }
        }
    }

    /// The objects and channels that something other than the tasks refers to.
    fn roots(&self) -> Vec<Node> {
        let mut roots = Vec::new();
        let mut handles = HashMap::<usize, (&Value, usize)>::default();
        for (value, seen) in self.objects.values() {
            // The graph holds one reference itself.
            if value.reference_count() != seen + 1 {
                roots.push(Node::Object(value.bits()));
            }
            if let Some(address) = channel::address(value) {
                handles.entry(address).or_insert((value, 0)).1 += 1;
            }
        }
        for node in self.keeps.keys() {
            if let Node::Channel(address) = node
                && handles
                    .get(address)
                    .is_none_or(|(one, seen)| channel::has_other_users(one, *seen))
            {
                roots.push(*node);
            }
        }
        roots
    }
}

/// The channel without which a task can never run again.
fn only_hope(task: &Task) -> Option<usize> {
    let (channel, waker) = task.channel.as_ref()?;
    let is_stuck = task.awaits == Awaits::Task && task.deadline.is_none() && !waker.is_stale();
    is_stuck.then_some(*channel)
}

/// Searches once the tasks have doubled, so that the work is in proportion to those started.
pub fn discard_if_due(vm: &mut Vm) {
    let tasks = &mut vm.worker_mut().tasks;
    if tasks.slots.len() - tasks.free_slots.len() < tasks.next_search {
        return;
    }
    let mut graph = Graph::default();
    let mut waiting = Vec::new();
    for (slot, task) in tasks.slots.iter().enumerate().filter(|(slot, _)| *slot != MAIN) {
        let Some((task, channel)) = task.as_ref().and_then(|it| Some((it, only_hope(it)?))) else {
            continue;
        };
        waiting.push(slot);
        graph.keeps.entry(Node::Channel(channel)).or_default().push(Node::Task(slot));
        graph.keeps.entry(Node::Task(slot)).or_default();
        for value in task.fiber.iter().flat_map(|fiber| fiber.values()).chain(&task.variables) {
            graph.add(Node::Task(slot), value);
        }
    }
    let mut in_use = graph.roots();
    // Another worker may have woken a task, and only then let go of the channel.
    fence(Ordering::Acquire);
    let is_woken = |slot: &&usize| tasks.slots[**slot].as_deref().and_then(only_hope).is_none();
    in_use.extend(waiting.iter().filter(is_woken).map(|slot| Node::Task(*slot)));
    while let Some(node) = in_use.pop() {
        in_use.extend(graph.keeps.remove(&node).unwrap_or_default());
    }
    waiting.retain(|slot| graph.keeps.contains_key(&Node::Task(*slot)));
    for slot in waiting {
        // Otherwise its removal would wake it.
        if let Some(task) = &mut tasks.slots[slot] {
            task.awaits = Awaits::Nothing;
        }
        scheduler::remove(tasks, slot);
    }
    let left = tasks.slots.len() - tasks.free_slots.len();
    tasks.next_search = left + left.max(FEWEST_TASKS).max(graph.references / REFERENCES_A_TASK);
}
