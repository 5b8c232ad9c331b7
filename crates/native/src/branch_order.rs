//! Orders each branch's targets so that the one which stays in the loop comes second.
//!
//! Cranelift visits a branch's second target first. Once it has visited a block outside a loop it
//! hoists nothing more from that loop, and it also lays the block out in the middle of the loop.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData};

pub fn favour_loops(context: &mut Context) {
    context.flowgraph();
    context.compute_loop_analysis();
    let (function, loops) = (&mut context.func, &context.loop_analysis);
    for block in function.layout.blocks().collect::<Vec<_>>() {
        let (Some(innermost), Some(branch)) =
            (loops.innermost_loop(block), function.layout.last_inst(block))
        else {
            continue;
        };
        let InstructionData::Brif { opcode, arg, blocks: [first, second] } =
            function.dfg.insts[branch]
        else {
            continue;
        };
        let stays =
            |to: ir::BlockCall| loops.is_in_loop(to.block(&function.dfg.value_lists), innermost);
        if stays(first) && !stays(second) {
            let arg = negated(&mut FuncCursor::new(function).at_inst(branch), arg);
            function.dfg.insts[branch] =
                InstructionData::Brif { opcode, arg, blocks: [second, first] };
        }
    }
    // Their orders no longer match the function's.
    context.cfg.clear();
    context.domtree.clear();
    context.loop_analysis.clear();
}

fn negated(cursor: &mut FuncCursor<'_>, condition: ir::Value) -> ir::Value {
    let dfg = &cursor.func.dfg;
    match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
        Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
            cursor.ins().icmp(cond.complement(), a, b)
        }
        // Not every processor's backend has the unordered comparisons.
        Some(InstructionData::FloatCompare { cond, args: [a, b], .. })
            if cfg!(target_arch = "x86_64") =>
        {
            cursor.ins().fcmp(cond.complement(), a, b)
        }
        _ => cursor.ins().icmp_imm_u(IntCC::Equal, condition, 0),
    }
}
