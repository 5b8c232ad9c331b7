use crate::workshop::{C, CPP, SHARED, Workshop, expect, repository};
use angort_abi::{Api, CONSTANTS, Plugin, Type};

#[test]
fn the_header_matches_the_rust_declarations() {
    let structs = [
        ("angort_api", size_of::<Api>(), Api::OFFSETS),
        ("angort_type", size_of::<Type>(), Type::OFFSETS),
        ("angort_plugin", size_of::<Plugin>(), Plugin::OFFSETS),
    ];
    let mut facts: Vec<_> =
        CONSTANTS.iter().map(|(name, n)| (format!("ANGORT_{name}"), *n)).collect();
    for (name, size, offsets) in structs {
        facts.push((format!("sizeof({name})"), size));
        facts.extend(offsets.iter().map(|(field, at)| (format!("offsetof({name}, {field})"), *at)));
    }
    let checks = facts.iter().enumerate().map(|(line, (expression, value))| {
        format!("typedef char check{line}[(size_t){expression} == {value}u ? 1 : -1];\n")
    });
    let workshop = Workshop::new();
    let source =
        workshop.write("layout.c", format!("#include <angort.h>\n{}", checks.collect::<String>()));
    for language in [C, ["c++", "-std=c++11"], CPP] {
        workshop.compile(language, &source, "layout.o", &["-c"]);
    }
}

#[test]
fn the_plugins_in_the_docs_work() {
    let page = std::fs::read_to_string(repository().join("docs/plugins.md")).unwrap();
    let block = |fence: &str| page.split(fence).nth(1).unwrap().split("```").next().unwrap();
    let workshop = Workshop::new();
    workshop.compile(C, workshop.write("tally.c", block("```c\n")), "tally.angso", SHARED);
    workshop.compile(CPP, workshop.write("ported.cpp", block("```cpp\n")), "ported.angso", SHARED);
    let mut angort = workshop.interpreter(Default::default());
    angort.run("`tally library import `ported library import").unwrap();
    expect(
        &mut angort,
        &[
            ("tally dup bump dup bump tostr", "tally of 2"),
            ("1 bump", "ex$badparam: 'bump' wanted a tally..."),
            ("'ab' 3 repeated", "ababab"),
            ("'ab' -1 repeated", "ex$outofrange..."),
        ],
    );
}
