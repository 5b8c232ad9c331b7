//! What compiled code does for each combination of types that turns up.

use super::translate::{self, Translator, fixed, open};
use super::{EMPTY, Ending};
use crate::data::word::Word;
use crate::data::{BOOL_TAG, plain};
use crate::queue::control::Control;
use crate::runtime::dispatch::Choice;
use crate::runtime::{HasRuntime, errors, variables};
use crate::words::{self, Body, Variant, math};
use angort_engine::code::{Global, Method, Op, Primitive, Role, Selector};
use angort_engine::number::{Arithmetic, Bitwise, Comparison};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::rc::Rc;

#[derive(Clone)]
pub enum Purpose {
    /// Runs a word, whose result may be about to replace a local variable.
    Word {
        word: Word,
        replaced: Option<Rc<Global>>,
    },
    /// Only checks that a word has this variant, given that literals with these tags will follow.
    Expect {
        word: Word,
        variant: &'static Variant,
        tags: Vec<Tag>,
    },
    /// Only checks that a word will give one result and do nothing else.
    ExpectPure(Word),
    ExpectBool,
}

/// Each place in the code has a selector of its own.
pub struct Send {
    pub selector: Rc<Selector>,
    purpose: Purpose,
}

pub fn send(vm: &mut Vm, arity: usize, purpose: Purpose) -> Op {
    let sends = &mut vm.runtime_mut().cache.sends;
    let selector = Selector::new("", sends.len(), arity);
    sends.push(Send { selector: selector.clone(), purpose });
    Op::Send(selector)
}

/// Inline code does not spread badness, so it refuses marked operands where they would matter.
pub fn can_inline(variant: &Variant, tags: &[Tag]) -> bool {
    use Control::{Case, Dip, Eval, Keep, When};
    matches!(variant.body, Body::Control(Eval | Dip | Keep | When { .. } | Case { .. }))
        || tags.iter().all(|tag| plain(*tag) == *tag)
}

pub fn resolve(vm: &mut Vm, selector: &Selector, found: &[Tag]) -> Result<Method> {
    let runtime = vm.runtime();
    let is_expected = match runtime.cache.sends[selector.id].purpose.clone() {
        Purpose::Word { word, replaced } => {
            return match runtime.dictionary.choose(word, found).ok_or_else(errors::redo)? {
                Choice::Definition(body) => definition(vm, word, &body).map(Method::Function),
                Choice::Builtin(variant) => builtin(vm, word, variant, found, replaced),
            };
        }
        Purpose::Expect { word, variant, tags } => {
            let choice = runtime.dictionary.choose(word, &[found, &tags].concat());
            matches!(choice, Some(Choice::Builtin(chosen)) if std::ptr::eq(chosen, variant))
                && can_inline(variant, found)
        }
        Purpose::ExpectPure(word) => matches!(
            runtime.dictionary.choose(word, found),
            Some(Choice::Builtin(Variant { body: Body::Pure(_), .. }))
        ),
        Purpose::ExpectBool => found == [BOOL_TAG],
    };
    // Giving a value the tag that it has does nothing; for numbers, `Convert` is interpreted faster.
    let top = found.last().filter(|_| is_expected).ok_or_else(errors::redo)?;
    let same = if top.is_number() { Primitive::Convert } else { Primitive::Retag };
    Ok(Method::Primitive(same(*top)))
}

pub fn definition(vm: &mut Vm, word: Word, body: &Value) -> Result<Value> {
    if vm.runtime().cache.is_full() {
        return Err(errors::redo());
    }
    super::action(vm, body, Ending::Definition, Some(word))
}

fn builtin(
    vm: &mut Vm,
    word: Word,
    variant: &'static Variant,
    found: &[Tag],
    replaced: Option<Rc<Global>>,
) -> Result<Method> {
    let (name, inputs) = (vm.symbol_name(word.name()), variant.signature.len());
    let tags = &found[found.len() - inputs..];
    let inline = || match variant.body {
        Body::Is(test) => Some(vec![Op::Const(Value::flag(test(tags[0])))]),
        _ => shortcut(&name, tags),
    };
    let gives_float = matches!(&*name, "/" | "sqrt")
        || matches!(&*name, "+" | "-" | "*" | "sqr") && tags.contains(&Tag::DOUBLE);
    Ok(match (inline().as_deref(), &variant.body) {
        (Some([Op::Apply(primitive)]), _) if !gives_float => Method::Primitive(*primitive),
        (Some(_), _) => {
            Method::Function(translate::function(vm, &Role::Builtin(name.clone()), |t| {
                t.word = word;
                t.site(EMPTY, EMPTY);
                t.code.emit_all(inline().unwrap_or_default());
                if gives_float {
                    check_finite(t);
                }
            })?)
        }
        (_, Body::Control(_) | Body::Rewrite(_) | Body::Skip(_)) => return Err(errors::redo()),
        (_, Body::Pure(_) | Body::Exact(_)) => Method::Builtin(fixed(inputs, move |vm, args| {
            let replaced = replaced.iter().filter(|_| matches!(variant.body, Body::Pure(_)));
            replaced.for_each(|cell| variables::release(cell, args));
            variant.compute(vm, args)
        })),
        _ => Method::Builtin(open(|vm| variant.run(vm))),
    })
}

fn check_finite(t: &mut Translator) {
    let (to, fits) = (t.code.label(), Primitive::Compare(Comparison::LessOrEqual));
    let complain = fixed(1, |vm, args| {
        let result = math::finite(vm, f64::from_bits(args[0].bits()));
        words::with_default_result(vm, result)
    });
    t.code.emit_all([Op::Dup, Op::Apply(Primitive::Magnitude), Op::Const(Value::double(f64::MAX))]);
    t.code.emit_all([Op::Apply(fits), Op::Branch { when: true, to }]);
    t.code.emit_all([Op::Builtin(complain), Op::Label(to)]);
}

/// The engine's own operations for a word on good values of these types.
fn shortcut(name: &str, tags: &[Tag]) -> Option<Vec<Op>> {
    use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
    use Primitive::{Checked, Compare, Convert};
    const INT: Tag = Tag::LONG;
    const FLOAT: Tag = Tag::DOUBLE;
    let just = |primitive| vec![Op::Apply(primitive)];
    let with = |n, op| vec![Op::Const(Value::long(n)), Op::Apply(Checked(op))];
    let length = [Primitive::Length, Convert(INT)].map(Op::Apply);
    Some(match (name, tags) {
        ("+", [INT | FLOAT, INT | FLOAT]) => just(Checked(Add)),
        ("-", [INT | FLOAT, INT | FLOAT]) => just(Checked(Subtract)),
        ("*", [INT | FLOAT, INT | FLOAT]) => just(Checked(Multiply)),
        ("/", [INT | FLOAT, INT | FLOAT]) => {
            [Convert(FLOAT), Checked(Divide)].map(Op::Apply).into()
        }
        ("//", [INT, INT]) => just(Checked(Divide)),
        ("%", [INT, INT]) => just(Checked(Remainder)),
        ("inc", [INT]) => with(1, Add),
        ("dec", [INT]) => with(1, Subtract),
        ("negate", [INT]) => with(-1, Multiply),
        ("sqr", [INT | FLOAT]) => vec![Op::Dup, Op::Apply(Checked(Multiply))],
        ("sqrt", [INT | FLOAT]) => just(Primitive::SquareRoot),
        (">float", [INT]) => just(Convert(FLOAT)),
        ("<", [INT | FLOAT, INT | FLOAT]) => just(Compare(Comparison::Less)),
        ("<=", [INT | FLOAT, INT | FLOAT]) => just(Compare(Comparison::LessOrEqual)),
        (">", [INT | FLOAT, INT | FLOAT]) => just(Compare(Comparison::Greater)),
        (">=", [INT | FLOAT, INT | FLOAT]) => just(Compare(Comparison::GreaterOrEqual)),
        ("=" | "==", [INT, INT] | [FLOAT, FLOAT]) => just(Compare(Comparison::Equal)),
        ("!=" | "!==", [INT, INT] | [FLOAT, FLOAT]) => just(Compare(Comparison::NotEqual)),
        ("not", [BOOL_TAG]) => just(Primitive::Not),
        ("and", [BOOL_TAG, BOOL_TAG]) => just(Primitive::And),
        ("or", [BOOL_TAG, BOOL_TAG]) => just(Primitive::Or),
        ("bit_and", [INT, INT]) => just(Primitive::Bitwise(Bitwise::And)),
        ("bit_or", [INT, INT]) => just(Primitive::Bitwise(Bitwise::Or)),
        ("bit_xor", [INT, INT]) => just(Primitive::Bitwise(Bitwise::Xor)),
        ("len", [Tag::LIST | Tag::TEXT]) => length.into(),
        ("len*", [Tag::LIST | Tag::TEXT]) => [Op::Dup].into_iter().chain(length).collect(),
        ("nth", [Tag::LIST, INT]) => vec![Op::Swap, Op::Apply(Primitive::Get)],
        ("first", [Tag::LIST]) => {
            vec![Op::Const(Value::long(0)), Op::Swap, Op::Apply(Primitive::Get)]
        }
        _ => return None,
    })
}
