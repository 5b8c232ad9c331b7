mod debugger;
mod embedding;
mod hot_loops;
mod limits;
mod random;
mod reference;
mod scopes;
mod scripts;
mod setup;
mod system;
mod traces;

#[test]
fn imports_run_one_way() {
    let order =
        ["data", "syntax", "runtime", "compile", "evaluate", "words", "semantics", "interpreter"];
    angort_testkit::check_layers("crates/listack/src/lib.rs", &order);
}
