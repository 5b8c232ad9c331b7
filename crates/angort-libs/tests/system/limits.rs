use crate::{exception, interpreter};
use angort::{ErrorKind, Options};

#[test]
fn a_sandbox_reaches_nothing() {
    let mut angort = interpreter(Options::new().sandboxed());
    for code in [
        "sys$cwd",
        "'.' sys$chdir",
        "sys$getpid",
        "sys$fork",
        "1 sys$wait",
        "[] 'false' sys$exec",
        "'' [] 'true' sys$execpipe",
        "'true' sys$system",
        "['true'] sys$run",
        "['true'] [%] sys$runwith",
        "0 '127.0.0.1' 0 udp$start",
        "'127.0.0.1' 0 udp$open",
        "9600 '/dev/ptmx' serial$init",
        "0 () thread$create",
    ] {
        assert_eq!(exception(&mut angort, code), "ex$notsup", "{code}");
    }
    assert_eq!(angort.eval::<f64>("require 'stats.ang' drop\n[1,2] stats$mean").unwrap(), 1.5);
}

#[test]
fn every_wait_can_be_interrupted() {
    for (setting, wait) in [
        ("", "600 sys$sleep"),
        ("", "['sleep', 600] sys$run"),
        ("0 '127.0.0.1' 0 udp$start", "none udp$wait"),
        ("'127.0.0.1' 0 udp$open", "none swap udp$recv"),
        ("9600 '/dev/ptmx' serial$init", "serial$read"),
        ("[0 (thread$waitrecv) thread$create]", "thread$join"),
        ("0 (thread$waitrecv) thread$create", "thread$waitrecv"),
    ] {
        let mut angort = interpreter(Options::new());
        angort.run(setting).unwrap();
        let interrupter = angort.interrupter();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(10));
            interrupter.interrupt();
        });
        assert_eq!(angort.run(wait).unwrap_err().kind(), ErrorKind::Interrupted, "{wait}");
    }
}

#[test]
fn endless_output_meets_the_memory_limit() {
    let mut angort = interpreter(Options::new().max_memory(4 << 20));
    assert_eq!(exception(&mut angort, "['yes'] sys$run"), "ex$nomem");
}

#[test]
fn a_hosts_word_is_named_as_what_a_thread_lacks() {
    let mut angort = interpreter(Options::new());
    angort.library("rover").word("halt", "(--)", || ());
    let error = angort.run("0 (rover$halt) thread$create").unwrap_err();
    assert_eq!(error.message(), "'rover$halt' exists only in the interpreter that declared it");
}

#[test]
fn data_and_code_of_any_depth_cross_to_a_thread() {
    let mut angort = interpreter(Options::new());
    let nested = format!("{}7{}", "(".repeat(20_000), ")".repeat(20_000));
    let code = format!(
        "[] 100000 each {{[swap]}} (drop {nested} 20000 each {{@}}) thread$create
        dup [swap] thread$join thread$retval"
    );
    assert_eq!(angort.eval::<i32>(&code).unwrap(), 7);
}
