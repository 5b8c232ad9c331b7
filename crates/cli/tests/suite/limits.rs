//! Each limit, through the commands and on both tiers.

use crate::workplace::{ANGORT, COMMANDS, LISTACK, OFORTH, Ran, Workplace};

/// Runs a program as a file, on each tier.
fn on_each_tier(command: &str, options: &[&str], program: &str) -> [Ran; 2] {
    println!("{command}: {program:.200}");
    let place = Workplace::new(&[("program", program)]);
    ["--no-jit", "--jit-always"]
        .map(|tier| Ran::from(place.command(command, options).args([tier, "program"])))
}

/// The output shows that the engine stopped it, and not the command's last resort.
#[test]
fn the_time_limit_holds_inside_one_long_word() {
    let long_strings = "1 p 'x' 4000000 * dup 'a' + !A 'b' + !B [] 50000 each {?A, ?B,}";
    let long_list =
        "1 print 'x' 22 times {dup .+} dup + 'a' swap + 'b' 2 enlist 16 times {dup .concat}";
    let programs = [
        (ANGORT, format!("{long_strings} sort")),
        (ANGORT, format!("{long_strings} 'x' 4000000 * 'c' + swap in")),
        (ANGORT, "1 p 0 2000000000 range max".into()),
        (ANGORT, "1 p [] '1 drop ' 9000000 * eval".into()),
        (OFORTH, "1 print 3 160000000 pow".into()),
        (OFORTH, "1 print 200000000 1 bitLeft 1- print".into()),
        (OFORTH, "1 print 200000000 1 bitLeft 1- nsqrt".into()),
        (LISTACK, format!("{long_list} sort")),
        (LISTACK, "1 print true while {1 range 30000000 drop}".into()),
        (LISTACK, "1 print [1] 60 times {dup 2 enlist} dup .==".into()),
    ];
    std::thread::scope(|scope| {
        for (command, program) in &programs {
            scope.spawn(move || {
                let ran =
                    Ran::from(&mut Workplace::new(&[]).code(command, &["--timeout=0.2"], program));
                assert_eq!(ran.fails(1, "time limit of 0.2 s").output, "1", "{program}");
            });
        }
    });
}

#[test]
fn the_memory_limit_holds_for_one_giant_allocation_and_for_code() {
    for (command, program) in [
        (ANGORT, "try 'x' 2000000000 * catchall endtry"),
        (ANGORT, "try 0 2000000000 [] set catchall endtry"),
        (ANGORT, "0 {inc dup 'Name' swap + getglobal drop}"),
        (ANGORT, "'(' '1 sqrt ' 300 * + ')' + !S [] 5000 each {[] ?S eval,}"),
        (ANGORT, "'() #' 'x' 100000 * + !S [] 5000 each {[] ?S eval,}"),
        (ANGORT, "[] {[] 40 each {i,},}"),
        (ANGORT, "'x' 200 * !S [] {?S 1 +,}"),
        (ANGORT, "[] '1 ' 500000 * 'clear' + eval"),
        (OFORTH, ": f | e | try: e [ 2000000000 0 Array newWith ] when: [ ] ; f"),
        (OFORTH, "200000000 1 bitLeft"),
        (LISTACK, "1 range 2000000000"),
    ] {
        for ran in on_each_tier(command, &["--max-memory=2"], program) {
            ran.fails(1, "the memory limit is 2 MB");
        }
    }
}

#[test]
fn endless_recursion_gets_a_short_trace() {
    let programs = [":f f 1 ; f", ": f f 1 ; f", "def: 'again' [] {again nop} again"];
    for (command, program) in COMMANDS.into_iter().zip(programs) {
        for ran in on_each_tier(command, &[], program) {
            let ran = ran.fails(1, "more than 1000000 calls").fails(1, "more calls ...");
            assert!(ran.errors.lines().count() < 50, "{}", ran.errors);
        }
    }
}

#[test]
fn a_huge_name_gets_a_short_message() {
    let ran = Workplace::new(&[]).run(&["-e", "[] 'é' 100000 * eval"]).fails(1, "éé ... éé");
    assert!(ran.errors.len() < 5000);
}

#[test]
fn an_endless_stack_is_stopped() {
    let programs = ["{1 1 1 1}", ": f begin 1 1 1 1 again ; f", "true while {1 1 1 1}"];
    for (command, program) in COMMANDS.into_iter().zip(programs) {
        let ran = Ran::from(&mut Workplace::new(&[]).code(command, &[], program));
        ran.fails(1, "more than 16000000 values");
    }
}

/// A small Rust stack makes a modest depth as telling as one of millions.
fn with_a_small_stack(command: &str, program: &str) -> String {
    println!("{command}: {program:.200}");
    let place = Workplace::new(&[("program", program)]);
    let script = "ulimit -s 1024 && exec \"$0\" program";
    Ran::from(&mut place.command("sh", &["-c", script, command])).ok()
}

#[test]
fn source_nests_to_any_depth() {
    for (command, [start, open, close, end]) in [
        (ANGORT, ["", "(", ")@", " p"]),
        (ANGORT, ["", "[1] (drop ", ") map fst ", " p"]),
        (ANGORT, ["", "try 1 if ", " then catchall endtry ", " p"]),
        (OFORTH, [": f ", "1 ifTrue: [ ", " ] ", " ; f print"]),
        (OFORTH, ["", "[ ", " ] first ", " print"]),
        (LISTACK, ["", "({", "} eval)", " print"]),
    ] {
        let program = [start, &open.repeat(10_000), "7", &close.repeat(10_000), end].concat();
        assert_eq!(with_a_small_stack(command, &program), "7");
    }
}

#[test]
fn deep_and_cyclic_data_is_printed_compared_copied_and_freed() {
    for (command, program, output) in [
        (ANGORT, "[] 50000 each {[swap]} dup dup deepclone eq . show len .", "1\n100002\n"),
        (ANGORT, "() 50000 each {(|f:| (?f))@} drop [%] 50000 each {[%] swap 0 swap,} gc", ""),
        (ANGORT, "[1] dup dup push dup dup deepclone eq . show .", "1\n[1,[...]]\n"),
        (
            OFORTH,
            ": d null 50000 #[ 1 arrayWith ] times ; d d == . String new d << size .",
            "1 100004 ",
        ),
        (
            LISTACK,
            "[] 50000 times {1 enlist} dup dup .== println >string len println",
            "true\n100002\n",
        ),
    ] {
        assert_eq!(with_a_small_stack(command, program), output);
    }
    let cyclic = ": c Array new dup dup add ;";
    for use_it in ["c c ==", "String new c <<"] {
        for ran in on_each_tier(OFORTH, &["--max-memory=4"], &format!("{cyclic} {use_it}")) {
            ran.fails(1, "memory limit");
        }
    }
}

#[test]
#[cfg(all(target_os = "linux", feature = "native"))]
fn machine_code_is_never_writable() {
    let program = ":f 1 + ; 0 1000 each {f} drop\n'/proc/self/maps' io$readfilestr p";
    let maps = Workplace::new(&[]).run(&["--jit-always", "-lio", "-e", program]).ok();
    let regions: Vec<Vec<_>> = maps.lines().map(|line| line.split_whitespace().collect()).collect();
    let is_generated_code = |fields: &Vec<_>| fields[1] == "r-xp" && fields.len() == 5;
    assert!(regions.iter().any(is_generated_code), "{maps}");
    assert!(!regions.iter().any(|fields| fields[1].contains("wx")), "{maps}");
}
