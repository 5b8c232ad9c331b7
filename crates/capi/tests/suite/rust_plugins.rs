//! Each library is tried as a plugin and compiled in, and must behave the same.

#[path = "../../../../examples/plugins/complex/src/words.rs"]
mod complex;
#[path = "../fixtures/probe/src/words.rs"]
mod probe;

use crate::workshop::{Workshop, expect, tiers};
use angort::{ErrorKind, Interpreter, Library, Options, Result};

fn plugin(name: &str, options: Options) -> Interpreter {
    let workshop = Workshop::new();
    workshop.add_rust_plugin(name);
    let mut angort = workshop.interpreter(options);
    angort.run(&format!("`{name} library import")).unwrap();
    angort
}

fn each_way(name: &str, declare: fn(&mut Library) -> Result<()>, check: impl Fn(&mut Interpreter)) {
    let mut compiled_in = Interpreter::new();
    declare(&mut compiled_in.library(name).import()).unwrap();
    let plugins = tiers().map(|options| plugin(name, options));
    for mut angort in [compiled_in].into_iter().chain(plugins) {
        check(&mut angort);
        let has_leaked = angort.leak_detector();
        drop(angort);
        assert!(!has_leaked());
    }
}

#[test]
fn complex_numbers_have_operators() {
    each_way("complex", complex::declare, |angort| {
        expect(
            angort,
            &[
                ("1 2 complex 3 4 complex * tostr", "-5+10i"),
                ("1 2 complex 1 + tostr 1 I - tostr", "2+2i 1-1i"),
                ("2 4 complex 0 2 complex / neg tostr", "-2+1i"),
                ("3 4 complex abs toint I img toint I type", "5 1 `complex"),
                ("I I * -1 = I I !=", "1 0"),
                ("I (|z/complex:| ?z real toint)@", "0"),
                ("I 0 /", "ex$divzero: division by zero"),
                ("2 real", "ex$badparam: 'real' wanted a complex..."),
            ],
        );
        let words = angort.documentation().pop().unwrap().words;
        assert_eq!(words[1].example, Some(("3 4 complex$complex .".into(), "3+4i".into())));
    });
}

#[test]
fn values_cross_both_ways() {
    each_way("probe", probe::declare, |angort| {
        expect(
            angort,
            &[
                (
                    "1.9 2 3 4 numbers tostr !A type !B type !C type !D ?D ?C ?B ?A",
                    "1 `long `float `double 4294967295",
                ),
                ("1.5 spell", "ex$noiter..."),
                ("256 2 3 4 numbers", "ex$outofrange: 'numbers' wanted a number from 0 to 255..."),
                ("'a' `b none texts isnone swap type", "`a 1 `string"),
                ("'a' 'b' none texts", "ex$badparam: 'texts' wanted a symbol..."),
                ("0.0 dup about 0 0l about '' none about", "float 1 1 integer 0 0 string 1 0"),
                ("[] dup about none 1 about", "list 1 1 none 0 0"),
                ("[% 1 2, 3 4] invert dup 4 swap get swap len", "3 2"),
                ("[5] dup 2 place dup len swap last", "3 5"),
                ("(swap *) apply", "xxx"),
                ("(1 0 /) attempt () attempt isnone", "ex$divzero 1"),
                ("try (9 `mine throw) apply catch:mine drop endtry", "9"),
                ("21 !N `N double ?N", "42"),
                ("1 2 3 total", "6"),
                ("5 !level ?level", "5"),
                ("[1] stash drop [2] stash fst", "1"),
                ("9000000000000000000l reserve", "ex$nomem..."),
                ("refuse", "ex$no: not now"),
            ],
        );
        let workshop = Workshop::new();
        angort.set_output(std::fs::File::create(workshop.path("output")).unwrap());
        angort.run("1 3 range spell").unwrap();
        assert_eq!(std::fs::read_to_string(workshop.path("output")).unwrap(), "[1,2]7");
        assert!(angort.run("refuse").unwrap_err().report(false).contains("try later"));
        assert_eq!(angort.run("(quit) apply").unwrap_err().kind(), ErrorKind::Exit(0));
        let endless = angort.run(":again (drop drop again) apply; again").unwrap_err();
        assert_eq!(endless.exception(), Some("ex$stackoverflow"));
    });
}

#[test]
fn objects_are_collections_and_are_collected() {
    each_way("probe", probe::declare, |angort| {
        expect(
            angort,
            &[
                ("[1,'a'] bag dup tostr swap len", "bag of [\"integer\", \"string\"] 2"),
                ("[1,2] bag each {i}", "1 2"),
                ("[1,2] bag !B 7 0 ?B set 0 ?B get none !B", "7"),
                ("7 0 [] bag set", "ex$outofrange: no such place"),
                ("[1] dup shelf clone swap 2 swap push shelved", "[1]"),
                ("[] shelf clone", "ex$panic..."),
                ("plain dup clone about", "plain 1 1"),
                ("plain each {}", "ex$noiter..."),
                ("1 plain add", "ex$badparam: 'add' wanted a bag..."),
                ("[] bag dup pour", "ex$notready..."),
                ("[] bag dup add bags gc bags", "1 0"),
                ("[] bag !B [?B] ?B add gc ?B len none !B gc bags", "1 0"),
                ("none !B 20000 each {[?B] bag !B} none !B bags", "0"),
                ("[] bag dup dup add stash drop", ""),
            ],
        );
    });
}

#[test]
fn a_plugin_cannot_carry_a_value_between_interpreters() {
    let workshop = Workshop::new();
    workshop.add_rust_plugin("probe");
    let [mut one, mut other] = [(); 2].map(|()| workshop.interpreter(Options::new()));
    for angort in [&mut one, &mut other] {
        angort.run("`probe library import").unwrap();
    }
    one.run("(1) share").unwrap();
    expect(&mut other, &[("shared", "ex$library..."), ("callshared", "ex$library...")]);
    one.run("[(1)] share").unwrap();
    let copied = other.run("shelveshared clone").unwrap_err();
    assert!(copied.message().contains("another interpreter's"), "{copied:?}");
    one.run("none share").unwrap();
}

#[test]
fn a_panic_is_an_exception() {
    expect(
        &mut plugin("probe", Options::new()),
        &[("3 panic", "ex$panic: the plugin panicked: 3 is too many"), ("-3 panic 1", "1")],
    );
}

#[test]
fn the_plugin_in_the_docs_works() {
    let source = include_str!("../fixtures/probe/src/documented.rs");
    assert!(include_str!("../../../../docs/plugins.md").contains(source));
    each_way("probe", probe::declare, |angort| expect(angort, &[("3 4 hypot toint", "5")]));
}
