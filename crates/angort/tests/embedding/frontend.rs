//! What the prompt, the debugger and the test runner ask of Angort.

use angort::LANGUAGE;
use angort_frontend::word::{Moment, Word};
use angort_frontend::{Config, Frontend};
use std::cell::RefCell;
use std::rc::Rc;

fn frontend() -> Box<dyn Frontend> {
    (LANGUAGE.new)(&Config::default())
}

/// The depth of the stack at each moment that a probe on the word is shown.
fn probed(name: &str, source: &str) -> Vec<(Moment, usize)> {
    let seen = Rc::new(RefCell::new(Vec::new()));
    let log = seen.clone();
    let mut angort = frontend();
    let word = Word { name: name.into(), ..Word::default() };
    angort.probe(&word, Rc::new(move |moment, stack| log.borrow_mut().push((moment, stack.len()))));
    angort.run_beside("test", source, &[]).unwrap();
    seen.take()
}

#[test]
fn a_probe_surrounds_each_use_however_it_is_written() {
    let once = |before, after| vec![(Moment::Before, before), (Moment::After, after)];
    assert_eq!(probed("+", "1 2 +"), once(2, 1));
    assert_eq!(probed("sqrt", "`m `math alias\n4 m$sqrt"), once(1, 1));
    assert_eq!(probed("future$slice", "`future nspace import\n'ab' 0 1 slice"), once(3, 1));
    assert_eq!(probed("autogc", "5 !autogc"), once(1, 0));
    assert_eq!(probed("[%", "[] [%]"), once(1, 2));
    assert_eq!(probed("sqrt", "?sqrt drop :sqrt 1; sqrt"), []);
}
