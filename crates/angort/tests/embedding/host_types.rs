//! Rust types as script values.

use crate::{assert_fails, tiers, tiers_with, value_of};
use angort::{Context, HostType, Interpreter, Operator, Options, Result, Value};
use std::rc::Rc;

struct Pair([f64; 2]);

impl HostType for Pair {
    const NAME: &str = "pair";

    fn display(&self) -> Option<String> {
        Some(format!("{:?}", self.0))
    }

    fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        let parts = |value: &Value| value.borrow::<Pair>().map(|pair| pair.0);
        let parts = |at| operands.get(at).and_then(|v| parts(v).or(v.as_f64().map(|x| [x, x])));
        match (op, parts(0), parts(1)) {
            (Operator::Add, Some(a), Some(b)) => cx.value(Pair([a[0] + b[0], a[1] + b[1]])),
            (Operator::Negate, Some(a), _) => cx.value(Pair(a.map(|x| -x))),
            (Operator::Equal, Some(a), Some(b)) => cx.value(a == b),
            (Operator::Compare, Some(a), Some(b)) => cx.value(a[0] - b[0]),
            _ => return Ok(None),
        }
        .map(Some)
    }

    fn is_iterable(&self) -> bool {
        true
    }

    fn item(&mut self, index: usize, _: &mut Context) -> Result<Option<Value>> {
        Ok(self.0.get(index).copied().map(Value::from))
    }

    fn length(&self) -> Option<usize> {
        Some(2)
    }

    fn get(&self, key: &Value, cx: &mut Context) -> Result<Option<Value>> {
        Ok(Some(self.0[cx.get::<usize>(key)?].into()))
    }

    fn set(&mut self, key: &Value, value: &Value, cx: &mut Context) -> Result<bool> {
        self.0[cx.get::<usize>(key)?] = cx.get(value)?;
        Ok(true)
    }
}

fn with_pairs() -> impl Iterator<Item = Interpreter> {
    tiers().map(|mut angort: Interpreter| {
        let mut words = angort.library("user");
        words.host_type::<Pair>();
        words.word("pair", "", |x: f64, y: f64| Pair([x, y]));
        words.word("copyto", "", |from: &Pair, to: &mut Pair| to.0 = from.0);
        angort
    })
}

#[test]
fn a_host_type_prints_iterates_and_has_operators() {
    let cases = [
        ("1 2 pair", "[1.0, 2.0]"),
        ("1 2 pair type", "pair"),
        ("1 2 pair 3 4 pair + neg", "[-4.0, -6.0]"),
        ("10 1 2 pair +", "[11.0, 12.0]"),
        ("0 0 pair 3000 each {1 2 pair +}", "[3000.0, 6000.0]"),
        ("[1 2 pair dup =, 1 2 pair 1 3 pair !=, 2 0 pair 1 0 pair <] show", "[1,1,0]"),
        ("[2 0 pair, 1 5 pair] dup sort fst", "[1.0, 5.0]"),
        ("1 2 pair !P [] ?P each {?P each {i j * toint,}} show", "[1,2,2,4]"),
        ("3 4 pair (toint) map show", "[3,4]"),
        ("1 2 pair !P 7 0 ?P set 0 ?P get toint ?P len +", "9"),
        ("1 2 pair (|p/pair:| ?p)@", "[1.0, 2.0]"),
    ];
    for mut angort in with_pairs() {
        for (code, text) in cases {
            assert_eq!(value_of::<String>(&mut angort, &format!("{code} tostr")), text, "{code}");
        }
    }
}

#[test]
fn misuse_of_a_host_type_is_an_exception() {
    for mut angort in with_pairs() {
        assert_fails(angort.run("1 2 pair 2 /"), "'/' cannot be applied to a pair");
        assert_fails(angort.run("5 1 2 pair copyto"), "'copyto' wanted a pair");
        assert_fails(angort.run("5 (|p/pair:|)@"), "ex$badparam");
        assert_fails(angort.run("1 2 pair dup copyto"), "already in use");
        assert_fails(angort.run("1 2 pair !P 9 ?P get"), "ex$panic");
        assert_fails(angort.run("0 9 ?P set"), "ex$panic");
        assert_eq!(value_of::<f64>(&mut angort, "3 4 pair ?P copyto 1 ?P get"), 4.0);
    }
}

struct Holder {
    held: Value,
    bytes: usize,
    _alive: Rc<()>,
}

impl HostType for Holder {
    const NAME: &str = "holder";

    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.held);
    }

    fn clear(&mut self) {
        self.held = Value::NONE;
    }

    fn extra_bytes(&self) -> usize {
        self.bytes
    }
}

/// Gives a count of the holders that exist.
fn add_holders(angort: &mut Interpreter) -> impl Fn() -> usize + use<> {
    let alive = Rc::new(());
    let (weak, mut words) = (Rc::downgrade(&alive), angort.library("user"));
    words.word("holder", "", move |bytes: usize| Holder {
        held: Value::NONE,
        bytes,
        _alive: weak.upgrade().unwrap(),
    });
    words.word("hold", "", |value: Value, holder: &mut Holder| holder.held = value);
    words.word("held", "", |holder: &Holder| holder.held.clone());
    move || Rc::strong_count(&alive) - 1
}

#[test]
fn cycles_through_host_types_are_freed() {
    for mut angort in tiers() {
        let holders = add_holders(&mut angort);
        angort.run("0 !autogc 0 holder drop").unwrap();
        assert_eq!(holders(), 0);
        angort.run(":knot |:h| 0 holder !h [?h, (?h)] ?h hold ?h ; 0 holder dup hold").unwrap();
        angort.run("500 each {knot drop} knot !Kept").unwrap();
        let in_rust: Value = value_of(&mut angort, "knot");
        assert_eq!(holders(), 503);
        angort.run("gc").unwrap();
        assert_eq!(holders(), 2);
        assert_eq!(value_of::<i32>(&mut angort, "?Kept held len"), 2);
        assert_eq!(in_rust.borrow::<Holder>().unwrap().held.as_list().unwrap().len(), 2);
        drop((in_rust, angort));
        assert_eq!(holders(), 0);
    }
}

#[test]
fn a_long_chain_of_host_objects_is_dropped_without_recursion() {
    for mut angort in tiers() {
        let holders = add_holders(&mut angort);
        angort.run("none 100000 each {0 holder swap over hold} drop").unwrap();
        assert_eq!(holders(), 0);
    }
}

#[test]
fn host_objects_count_against_the_memory_limit() {
    for mut angort in tiers_with(Options::new().max_memory(8 << 20)) {
        let holders = add_holders(&mut angort);
        angort.run("100 each {1000000 holder drop}").unwrap();
        assert_fails(angort.run("[] !L {1000000 holder ?L push}"), "ex$nomem");
        assert_eq!(holders(), 8);
    }
}
