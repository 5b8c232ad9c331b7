//! What Oforth's and Listack's scripts cannot check of their words for the operating system:
//! exit statuses, the environment, named pipes and limits.

use crate::workplace::{LISTACK, OFORTH, Ran, Workplace};

fn run(program: &str, options: &[&str], code: &str) -> Ran {
    let place = Workplace::new(&[]);
    Ran::from(&mut place.command("mkfifo", &["pipe"])).ok();
    Ran::from(place.code(program, options, code).env("GREETING", "grüß dich"))
}

#[test]
fn a_program_chooses_its_status_and_keeps_its_output() {
    let cases = [
        (OFORTH, &[][..], "1 print 3 System.exit 2 print", 3),
        (OFORTH, &["--W3"], "1 print #[ 255 System.exit ] & 60000 sleep 2 print", 255),
        (LISTACK, &[], "1 print exit_with: 3 2 print", 3),
        (LISTACK, &[], "1 print drop exit_with: 0 2 print", 0),
        (LISTACK, &[], "1 print exit_with: -1 2 print", 1),
    ];
    for (program, options, code, status) in cases {
        let ran = run(program, options, code);
        assert_eq!((ran.status, &*ran.output), (Some(status), "1"), "{code}");
    }
}

#[test]
fn an_exit_does_not_hide_a_lost_write() {
    let code = r#""/dev/full" File new dup open( File.WRITE ) 1 << 0 System.exit"#;
    run(OFORTH, &[], code).fails(1, "cannot write to /dev/full");
}

#[test]
fn listack_reads_the_environment() {
    assert_eq!(run(LISTACK, &[], "get_env: 'GREETING' print").ok(), "grüß dich");
}

#[test]
fn an_unseeded_sequence_is_new_on_each_run() {
    let draw = || run(LISTACK, &[], "random print").ok();
    assert_ne!(draw(), draw());
}

#[test]
fn every_wait_ends_at_the_time_limit() {
    let cases = [
        (LISTACK, "sleep: 1.0e300"),
        (LISTACK, "read_file: 'pipe'"),
        (LISTACK, "write_file: 'pipe' 'x'"),
        (OFORTH, r#"[ "sleep", "1000" ] System.run"#),
        (OFORTH, r#""exec sleep 1000" cmd"#),
    ];
    for (program, code) in cases {
        run(program, &["--timeout", "0.2"], code).fails(1, "time limit");
    }
}

#[test]
fn endless_data_meets_the_memory_limit() {
    let cases = [
        (LISTACK, "read_file: '/dev/zero'"),
        (LISTACK, "write_file: 'a' (\"\\n\" * 1_000_000) read_lines: 'a'"),
        (OFORTH, r#"[ "yes" ] System.run"#),
        (OFORTH, r#""" [ "sh", "-c", "exec yes >&2" ] System.runWith"#),
        (OFORTH, r#""/dev/zero" File new dup open( File.READ ) readLine"#),
        (OFORTH, "1.5 100000000 >fixed"),
    ];
    for (program, code) in cases {
        run(program, &["--max-memory", "8"], code).fails(1, "memory");
    }
}

#[test]
fn a_named_pipe_carries_more_than_it_holds() {
    let place = Workplace::new(&[]);
    Ran::from(&mut place.command("mkfifo", &["pipe"])).ok();
    let mut writer =
        place.code(LISTACK, &[], "write_file: 'pipe' ('x' * 300_000)").spawn().unwrap();
    let read = Ran::from(&mut place.code(LISTACK, &[], "read_file: 'pipe' len print"));
    assert!(writer.wait().unwrap().success());
    assert_eq!(read.ok(), "300000");
}
