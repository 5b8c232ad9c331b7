//! The engine's own instructions for the commonest words.

use crate::data::BOOL_TAG;
use crate::runtime::builtin::Operation;
use angort_engine::code::{Op, Primitive};
use angort_engine::number::{Arithmetic, Bitwise, Comparison};
use angort_engine::{Tag, Value};

/// Whether the result is a Float that has to be checked.
pub fn may_be_infinite(operation: Operation, tags: &[Tag]) -> bool {
    use Operation::{Add, Divide, Multiply, Square, SquareRoot, Subtract};
    match operation {
        Divide | SquareRoot => true,
        Add | Subtract | Multiply | Square => tags.contains(&Tag::DOUBLE),
        _ => false,
    }
}

/// For good values of these types.
pub fn ops(operation: Operation, tags: &[Tag]) -> Option<Vec<Op>> {
    use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
    use Primitive::{Checked, Compare, Convert};
    const INT: Tag = Tag::LONG;
    const FLOAT: Tag = Tag::DOUBLE;
    let just = |primitive| vec![Op::Apply(primitive)];
    let with = |n, op| vec![Op::Const(Value::long(n)), Op::Apply(Checked(op))];
    let length = [Primitive::Length, Convert(INT)].map(Op::Apply);
    Some(match (operation, tags) {
        (Operation::Add, [INT | FLOAT, INT | FLOAT]) => just(Checked(Add)),
        (Operation::Subtract, [INT | FLOAT, INT | FLOAT]) => just(Checked(Subtract)),
        (Operation::Multiply, [INT | FLOAT, INT | FLOAT]) => just(Checked(Multiply)),
        (Operation::Divide, [INT | FLOAT, INT | FLOAT]) => {
            [Convert(FLOAT), Checked(Divide)].map(Op::Apply).into()
        }
        (Operation::Quotient, [INT, INT]) => just(Checked(Divide)),
        (Operation::Remainder, [INT, INT]) => just(Checked(Remainder)),
        (Operation::Increment, [INT]) => with(1, Add),
        (Operation::Decrement, [INT]) => with(1, Subtract),
        (Operation::Negate, [INT]) => with(-1, Multiply),
        (Operation::Square, [INT | FLOAT]) => vec![Op::Dup, Op::Apply(Checked(Multiply))],
        (Operation::SquareRoot, [INT | FLOAT]) => just(Primitive::SquareRoot),
        (Operation::ToFloat, [INT]) => just(Convert(FLOAT)),
        (Operation::Less, [INT | FLOAT, INT | FLOAT]) => just(Compare(Comparison::Less)),
        (Operation::LessOrEqual, [INT | FLOAT, INT | FLOAT]) => {
            just(Compare(Comparison::LessOrEqual))
        }
        (Operation::Greater, [INT | FLOAT, INT | FLOAT]) => just(Compare(Comparison::Greater)),
        (Operation::GreaterOrEqual, [INT | FLOAT, INT | FLOAT]) => {
            just(Compare(Comparison::GreaterOrEqual))
        }
        (Operation::Equal, [INT, INT] | [FLOAT, FLOAT]) => just(Compare(Comparison::Equal)),
        (Operation::NotEqual, [INT, INT] | [FLOAT, FLOAT]) => just(Compare(Comparison::NotEqual)),
        (Operation::Not, [BOOL_TAG]) => just(Primitive::Not),
        (Operation::And, [BOOL_TAG, BOOL_TAG]) => just(Primitive::And),
        (Operation::Or, [BOOL_TAG, BOOL_TAG]) => just(Primitive::Or),
        (Operation::BitAnd, [INT, INT]) => just(Primitive::Bitwise(Bitwise::And)),
        (Operation::BitOr, [INT, INT]) => just(Primitive::Bitwise(Bitwise::Or)),
        (Operation::BitXor, [INT, INT]) => just(Primitive::Bitwise(Bitwise::Xor)),
        (Operation::Length, [Tag::LIST | Tag::TEXT]) => length.into(),
        (Operation::LengthKeeping, [Tag::LIST | Tag::TEXT]) => {
            [Op::Dup].into_iter().chain(length).collect()
        }
        (Operation::Nth, [Tag::LIST, INT]) => vec![Op::Swap, Op::Apply(Primitive::Get)],
        (Operation::First, [Tag::LIST]) => {
            vec![Op::Const(Value::long(0)), Op::Swap, Op::Apply(Primitive::Get)]
        }
        _ => return None,
    })
}
