//! Checks the jumps of a definition, which a program's own immediate words may have made.

use crate::runtime::code::{Definition, Instr, Label};
use foldhash::{HashMap, HashSet};

/// Whether it is what the engine accepts: jumps go forward, loops and `try:` blocks nest, and
/// nothing jumps into one.
pub fn is_well_nested(definition: &Definition) -> bool {
    let instrs = || definition.code.iter().map(|(instr, _)| *instr);
    let loop_start = |instr| if let Instr::Repeat(label) = instr { Some(label) } else { None };
    let loop_starts: HashSet<Label> = instrs().filter_map(loop_start).collect();
    let mut first_jumps = HashMap::default();
    let mut placed = HashSet::default();
    // Where each open region starts, and its label if it is a loop.
    let mut regions: Vec<(usize, Option<Label>)> = Vec::new();
    for (at, instr) in instrs().enumerate() {
        let is_sound = match instr {
            Instr::Label(label) => {
                let from = first_jumps.remove(&label).unwrap_or(at);
                let is_inside = regions.last().is_none_or(|(start, _)| from > *start);
                if loop_starts.contains(&label) {
                    regions.push((at, Some(label)));
                }
                is_inside && placed.insert(label)
            }
            Instr::Jump(to) | Instr::Branch { to, .. } => {
                first_jumps.entry(to).or_insert(at);
                true
            }
            Instr::Try => {
                regions.push((at, None));
                true
            }
            Instr::EndTry(handler) => {
                first_jumps.entry(handler).or_insert(at);
                regions.pop().is_some_and(|(_, label)| label.is_none())
            }
            Instr::Repeat(start) => regions.pop().is_some_and(|(_, label)| label == Some(start)),
            Instr::Get(local) | Instr::Set(local) => local < definition.locals.len(),
            _ => true,
        };
        if !is_sound {
            return false;
        }
    }
    first_jumps.is_empty() && regions.is_empty()
}
