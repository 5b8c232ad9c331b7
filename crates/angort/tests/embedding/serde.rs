//! Values to and from `serde`.

use crate::{assert_fails, failure, tiers, value_of};
use angort::{Interpreter, Options, Serde};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Order {
    Halt,
    Wait(f64),
    Turn(i8, char),
    Drive { speed: u16, lights: bool },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Plan {
    name: Option<String>,
    orders: Vec<Order>,
    #[serde(default)]
    limits: BTreeMap<String, (i64, f32)>,
}

#[derive(Serialize, Deserialize)]
struct Tree(Vec<Tree>);

#[test]
fn every_shape_goes_there_and_back() {
    let drive = Order::Drive { speed: 9, lights: true };
    let plan = Plan {
        name: None,
        orders: vec![Order::Halt, Order::Wait(0.5), Order::Turn(-3, 'é'), drive],
        limits: [("arm".into(), (i64::MIN, 1.5))].into(),
    };
    let shown = "[%`name NONE,`orders [`Halt,[%`Wait 0.500000],[%`Turn [-3,\"é\"]],\
        [%`Drive [%`speed 9,`lights 1]]],`limits [%\"arm\" [-9223372036854775808,1.500000]]]";
    for mut angort in tiers::<()>() {
        angort.library("user").word("same", "", |plan: Serde<Plan>| plan);
        assert_eq!(angort.call::<String>("show", Serde(&plan)).unwrap(), shown);
        assert_eq!(angort.call::<Serde<Plan>>("same", Serde(&plan)).unwrap().0, plan);
    }
}

#[test]
fn reading_takes_what_a_script_would_write() {
    let code = "[% 'name' `scout, `orders ['Halt', [% `Wait 2]], `extra (1)] dup dup !`me";
    let Serde(plan): Serde<Plan> = value_of(&mut Interpreter::new(), code);
    assert_eq!(plan.name.unwrap(), "scout");
    assert_eq!(plan.orders, [Order::Halt, Order::Wait(2.0)]);
}

#[test]
fn a_misfit_is_named_with_its_place() {
    let mut angort = Interpreter::new();
    angort.library("user").word("obey", "", |_: Serde<Plan>| ());
    assert_eq!(
        failure(angort.run("[% `orders [`Halt, [% `Drive [% `speed -1]]]] obey")),
        "ex$badparam: 'obey' cannot convert orders[1].Drive.speed: \
            invalid value: integer `-1`, expected u16"
    );
    let misfits = [
        ("`Fly", "unknown variant `Fly`"),
        ("0", "expected a symbol"),
        ("`Wait", "orders[0].Wait"),
        ("[% `Halt 1]", "orders[0].Halt"),
        ("[% `Halt none, `Wait 1]", "one key"),
        ("[% `Turn [1.5, 'x']]", "floating point"),
        ("[% `Turn [1, 'x', 2]]", "invalid length 3"),
        ("[% `Wait (1)]", "codeblock"),
        ("[% `Drive [% `speed 1]]", "missing field `lights`"),
        ("[% `Drive [% `speed 1, `lights 'no']]", "expected a boolean"),
    ];
    for (order, cause) in misfits {
        assert_fails(angort.run(&format!("[% `orders [{order}]] obey")), cause);
    }
    assert_fails(angort.context().value(Serde(u128::MAX)), "does not fit in a long");
    assert_fails(angort.context().value(Serde(BTreeMap::from([((1, 2), 3)]))), "key");
}

#[test]
fn depth_and_size_are_limited() {
    let mut angort: Interpreter = Options::new().max_memory(1 << 20).build();
    let Serde(tree): Serde<Tree> = value_of(&mut angort, "[] 63 each {[] swap,}");
    assert!(angort.context().value(Serde(&tree)).is_ok());
    assert_fails(angort.context().value(Serde(Tree(vec![tree]))), "128 levels");
    assert_fails(angort.eval::<Serde<Tree>>("[] 64 each {[] swap,}"), "128 levels");
    assert_fails(angort.eval::<Serde<Tree>>("[] dup dup push"), "cyclic");
    assert_fails(angort.eval::<Serde<Tree>>("[] 50 each {!T [?T,?T]}"), "ex$nomem");
}
