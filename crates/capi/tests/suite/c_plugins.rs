use crate::workshop::{C, HELLO, SHARED, Workshop, expect, tiers};

#[test]
fn hello_greets() {
    let workshop = Workshop::new();
    workshop.compile(C, HELLO, "hello.angso", SHARED);
    for options in tiers() {
        let mut angort = workshop.interpreter(options);
        angort.run("`hello library import").unwrap();
        expect(
            &mut angort,
            &[
                ("'Zoë' hello `you hello$hello", "Hello, Zoë! Hello, you!"),
                ("3 hello", "ex$badparam: 'hello' wanted a string..."),
                ("hello", "ex$stackunderflow..."),
            ],
        );
        let library = angort.documentation().pop().unwrap();
        assert_eq!(library.summary, "Greetings.");
        assert_eq!(library.words[0].help, "(name -- greeting) Greets someone.");
    }
}

#[test]
fn a_c_type_works_and_misuse_is_an_error() {
    let workshop = Workshop::new();
    workshop.compile(C, "crates/capi/tests/fixtures/cell.c", "cell.angso", SHARED);
    let misuse = "ex$library: misuse of the C interface...";
    for options in tiers() {
        let mut angort = workshop.interpreter(options);
        angort.run("`cell library import").unwrap();
        expect(
            &mut angort,
            &[
                ("1 cell type 1 cell tostr dup len swap trim", "`cell 75 integer cell"),
                ("1 cell 2 cell < 1 cell 2 cell >=", "1 0"),
                ("1 cell 2 <", "ex$badparam: '<' wanted a cell..."),
                ("7 cell each {i}", "7 7"),
                ("cell$count 1 cell cell$count swap drop cell$count", "0 1 0"),
                ("1 cell dup dup !`x drop cell$count gc cell$count", "1 0"),
                ("cell", "ex$stackunderflow..."),
                ("cell$count", "0"),
                ("5 1 cell neg", misuse),
                ("[] remember recall", misuse),
                ("nulltext", misuse),
                ("late", misuse),
                ("destroy", misuse),
                ("twice", misuse),
                ("unsized", misuse),
                ("latin1", "ex$badconv..."),
                // Left for the next interpreter's count to show that it was finalized.
                ("1 cell dup dup !`x !Kept", ""),
            ],
        );
    }
}
