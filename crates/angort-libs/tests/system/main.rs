//! The libraries that reach outside the interpreter, with this test as the other end.

mod limits;
mod serial;
mod threads;
mod udp;

use angort::{Interpreter, Options};

fn interpreter(options: Options) -> Interpreter {
    let mut angort: Interpreter = options.build();
    angort_libs::install(&mut angort);
    angort.run("[`sys, `udp, `serial] each {i library drop}").unwrap();
    angort
}

fn exception(angort: &mut Interpreter, code: &str) -> String {
    angort.run(code).expect_err(code).exception().unwrap_or_default().into()
}
