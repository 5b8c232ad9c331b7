//! What compiled code does for each combination of types that turns up.

use super::function::{self, fixed, open};
use super::operations;
use super::translate::Translator;
use crate::data::word::Word;
use crate::data::{BOOL_TAG, plain};
use crate::runtime::builtin::{self, Body, Variant};
use crate::runtime::cache::{Purpose, Send};
use crate::runtime::dispatch::Choice;
use crate::runtime::queue::control::Control;
use crate::runtime::unit::Ending;
use crate::runtime::{HasRuntime, errors, variables};
use angort_engine::code::{Global, Method, Op, Primitive, Role, Selector};
use angort_engine::number::Comparison;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::rc::Rc;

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
        Purpose::Word { word, replaced, ending } => {
            return match runtime.dictionary.choose(word, found).ok_or_else(errors::redo)? {
                Choice::Definition(body) => definition(vm, word, &body).map(Method::Function),
                Choice::Builtin(variant) => {
                    let tags = &found[found.len() - variant.signature.len()..];
                    match inline(vm, word, variant, tags, ending)? {
                        Some(method) => Ok(method),
                        None => rust_call(variant, replaced),
                    }
                }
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
    super::action(vm, body, Ending::Definition(word.name()))
}

/// A method made of the engine's own operations, if it has them for these types.
fn inline(
    vm: &mut Vm,
    word: Word,
    variant: &Variant,
    tags: &[Tag],
    ending: Ending,
) -> Result<Option<Method>> {
    let operation = vm.runtime().dictionary.variants(word).1.and_then(|builtin| builtin.operation);
    let ops = || match variant.body {
        Body::Is(test) => Some(vec![Op::Const(Value::flag(test(tags[0])))]),
        _ => operations::ops(operation?, tags),
    };
    let may_be_infinite = operation.is_some_and(|it| operations::may_be_infinite(it, tags));
    match ops().as_deref() {
        None => return Ok(None),
        Some([Op::Apply(primitive)]) if !may_be_infinite => {
            return Ok(Some(Method::Primitive(*primitive)));
        }
        Some(_) => {}
    }
    // A tail call of this function drops its caller's frame, so it keeps the caller's ending.
    let function = function::make(vm, &Role::Builtin(vm.symbol_name(word.name())), ending, |t| {
        t.word = word;
        t.site(t.last, t.last);
        t.code.emit_all(ops().unwrap_or_default());
        if may_be_infinite {
            check_finite(t);
        }
    })?;
    Ok(Some(Method::Function(function)))
}

fn rust_call(variant: &'static Variant, replaced: Option<Rc<Global>>) -> Result<Method> {
    let inputs = variant.signature.len();
    Ok(Method::Builtin(match variant.body {
        Body::Control(_) | Body::Rewrite(_) | Body::Skip(_) => return Err(errors::redo()),
        Body::Pure(function) => fixed(inputs, move |vm, args| {
            if let Some(cell) = &replaced {
                variables::release(cell, args);
            }
            builtin::pure_result(vm, function, args)
        }),
        Body::Exact(function) => {
            fixed(inputs, move |vm, args| builtin::exact_result(vm, function, args))
        }
        _ => open(|vm| variant.run(vm)),
    }))
}

fn check_finite(t: &mut Translator) {
    let (to, fits) = (t.code.label(), Primitive::Compare(Comparison::LessOrEqual));
    let complain = fixed(1, |vm, args| {
        let result = errors::finite(vm, f64::from_bits(args[0].bits()));
        builtin::with_default_result(vm, result)
    });
    t.code.emit_all([Op::Dup, Op::Apply(Primitive::Magnitude), Op::Const(Value::double(f64::MAX))]);
    t.code.emit_all([Op::Apply(fits), Op::Branch { when: true, to }]);
    t.code.emit_all([Op::Builtin(complain), Op::Label(to)]);
}
