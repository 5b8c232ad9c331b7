//! Budgets, redefinition, interrupts and threads.

use crate::{TIERS, assert_fails, tiers, value_of};
use angort::{Budget, ErrorKind, Interpreter, Options, Progress};
use std::sync::mpsc::channel;
use std::time::Duration;

#[test]
fn a_program_runs_a_tick_at_a_time_on_fresh_state() {
    for mut angort in tiers::<Vec<i32>>() {
        angort.library("user").word("emit", "", |seen: &mut Vec<i32>, n: i32| seen.push(n));
        angort.with(&mut vec![]).start("plan", ":go 5000 each {i emit} ;\ngo\n-1 emit");
        let (mut all, mut progress) = (Vec::new(), Progress::Suspended);
        while progress == Progress::Suspended {
            let mut seen = Vec::new();
            progress = angort.with(&mut seen).resume(Budget::Steps(100)).unwrap();
            assert!(seen.len() <= 101, "{} in one tick", seen.len());
            all.extend(seen);
        }
        assert!(all.into_iter().eq((0..5000).chain([-1])));
    }
}

#[test]
fn any_budget_suspends_an_endless_program_and_makes_progress() {
    let times = [Duration::ZERO, Duration::from_millis(1)].map(Budget::Time);
    for mut angort in tiers::<()>() {
        for budget in times.into_iter().chain([Budget::Steps(0), Budget::Steps(1000)]) {
            angort.with(&mut ()).start("spin", "0 !N {!+N}");
            for _ in 0..10 {
                assert_eq!(angort.with(&mut ()).resume(budget).unwrap(), Progress::Suspended);
            }
            assert!(value_of::<i32>(&mut angort, "?N") > 0, "{budget:?}");
        }
        angort.with(&mut ()).cancel();
        assert_eq!(angort.with(&mut ()).resume(Budget::Unlimited).unwrap(), Progress::Finished);
    }
}

#[test]
fn a_word_can_be_redefined_under_a_suspended_program() {
    for mut angort in tiers::<()>() {
        let mut host = ();
        let mut session = angort.with(&mut host);
        session.start("plan", ":gain 1 ;\n:main {gain !Seen ?Done ifleave} 'old' ;\n'mine' main");
        for (definition, seen) in [("", "1"), (":gain 2.5 ;", "2.500000"), (":gain 'x' ;", "x")] {
            session.run(definition).unwrap();
            assert_eq!(session.resume(Budget::Steps(50_000)).unwrap(), Progress::Suspended);
            assert_eq!(session.eval::<String>("?Seen tostr").unwrap(), seen);
        }
        assert_fails(session.run(":gain oops ;"), "unknown word");
        assert_fails(session.run("drop"), "ex$stackunderflow");
        session.run(":main 'new' ; 1 !Done 'litter'").unwrap();
        assert_eq!(session.resume(Budget::Unlimited).unwrap(), Progress::Finished);
        session.run("+ main + !Result").unwrap();
        assert_eq!(session.eval::<String>("?Result").unwrap(), "mineoldnew");
    }
}

#[test]
fn code_beside_a_suspended_program_cannot_see_its_loops() {
    for mut angort in tiers::<()>() {
        angort.with(&mut ()).start("plan", "try 100 each {{}} catchall endtry");
        assert_eq!(angort.with(&mut ()).resume(Budget::Steps(50)).unwrap(), Progress::Suspended);
        assert_fails(angort.run("i"), "ex$noiterloop");
        assert_eq!(angort.with(&mut ()).resume(Budget::Steps(50)).unwrap(), Progress::Suspended);
    }
}

#[test]
fn an_error_ends_the_program_but_not_the_interpreter() {
    for mut angort in tiers::<()>() {
        angort.with(&mut ()).start("plan", ":kept 42 ;\n1 0 /\n:lost 1 ;");
        assert_fails(angort.with(&mut ()).resume(Budget::Unlimited), "ex$divzero");
        assert_eq!(angort.with(&mut ()).resume(Budget::Unlimited).unwrap(), Progress::Finished);
        assert_eq!(value_of::<i32>(&mut angort, "kept"), 42);
        assert_fails(angort.run("lost"), "unknown word");
    }
}

#[test]
fn another_thread_interrupts_what_no_handler_can_catch() {
    let endless = ["{}", "{try {} catchall endtry}", "[% `toString ({})] .", "[] '{}' eval"];
    for mut angort in tiers::<()>() {
        let (interrupter, (started, starts)) = (angort.interrupter(), channel());
        angort.library("user").word("started", "", move || started.send(()).unwrap());
        let watchdog =
            std::thread::spawn(move || starts.iter().for_each(|()| interrupter.interrupt()));
        for code in endless {
            let error = angort.run(&format!("started {code}")).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Interrupted, "{code}");
            assert_eq!(value_of::<i32>(&mut angort, "6 7 *"), 42);
        }
        drop(angort);
        watchdog.join().unwrap();
    }
}

#[test]
fn many_interpreters_run_side_by_side() {
    let work = |n: i64| {
        let mut angort: Interpreter = Options::new().jit(TIERS[n as usize % TIERS.len()]).build();
        angort.context().set_global("Step", n).unwrap();
        value_of::<i64>(&mut angort, ":add ?Step + ; 0 50000 each {add [] dup push}")
    };
    let threads: Vec<_> = (0..12).map(|n| std::thread::spawn(move || work(n))).collect();
    for (n, thread) in (0..).zip(threads) {
        assert_eq!(thread.join().unwrap(), n * 50_000);
    }
}
