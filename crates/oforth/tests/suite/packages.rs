//! The packages that reach outside: sockets against the standard library's, logs, and the sandbox.

use crate::runner::{interpret, run_with, sandboxed, with_little_memory, with_workers, words};
use angort_frontend::{Config, Frontend};
use angort_oforth::{Oforth, Settings};
use socket2::{Domain, Socket, Type};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

fn output(program: &str, workers: usize) -> String {
    words(&run_with(program, Config::default(), with_workers(workers)))
}

fn listener() -> (TcpListener, u16) {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

#[test]
fn a_client_exchanges_bytes_and_lines_with_another_server() {
    let (listener, port) = listener();
    let server = std::thread::spawn(move || {
        let (mut stream, mut request) = (listener.accept().unwrap().0, Vec::new());
        stream.read_to_end(&mut request).unwrap();
        stream.write_all(b"\xff\0\xc3caf\xc3\xa9\r\nlast").unwrap();
        request
    });
    let program = format!(
        r#""localhost" {port} TCPSocketClient new const: S
        S connectMode( TCPSocket.IPV4, null ) .  S "n=" << 7 << cr  2 255 Buffer newWith S snd .
        S closeOutput  Buffer new dup 3 S receiveWith . . .  S map( #yourself ) ."#
    );
    assert_eq!(output(&program, 1), "1 1 1 3 [255, 0, 195] [café, last]");
    assert_eq!(server.join().unwrap(), b"n=7\n\xff\xff");
}

#[test]
fn a_server_answers_one_client_while_another_is_silent() {
    for workers in [1, 3] {
        let mut oforth = Oforth::with_settings(&Config::default(), with_workers(workers));
        let program = r#"0 TCPSocketServer new const: Listener
            : answer( request )  request text "stop" == ifTrue: [ Listener close ]
               request reply( request text reverse " " + request connection socket host + ) ;
            Listener #[ apply( #answer ) ] TCPServer new start  Listener port"#;
        interpret(&mut oforth, program).unwrap();
        let port = oforth.vm().stack.pop().unwrap().as_integer().unwrap() as u16;
        let clients = std::thread::spawn(move || {
            let connect = || TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap();
            let ask = |mut stream: TcpStream, request: &str| {
                stream.write_all(request.as_bytes()).unwrap();
                BufReader::new(stream).lines().next().unwrap().unwrap()
            };
            let mut slow = connect();
            slow.write_all(b"st").unwrap();
            [ask(connect(), "abc\n"), ask(slow, "op\r\n")]
        });
        oforth.finish().unwrap();
        assert_eq!(clients.join().unwrap(), ["cba 127.0.0.1", "pots 127.0.0.1"]);
    }
}

#[test]
fn failures_of_sockets_say_why() {
    // Bound, so that the port is ours, and not listening.
    let deaf = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    deaf.bind(&SocketAddr::from((Ipv4Addr::LOCALHOST, 0)).into()).unwrap();
    let port = deaf.local_addr().unwrap().as_socket().unwrap().port();
    let program = format!(
        "\"127.0.0.1\" {port} TCPSocketClient new dup connect . . open? . System.lastError ."
    );
    assert_eq!(output(&program, 1), format!("0 refused 0 {}", libc::ECONNREFUSED));

    let (listener, port) = listener();
    let taken = output(&format!("\"localhost\" {port} TCPSocketServer newAt"), 1);
    assert!(taken.starts_with(&format!("error: cannot listen on 127.0.0.1:{port}: ")), "{taken}");

    let server = std::thread::spawn(move || {
        let mut stream = listener.accept().unwrap().0;
        stream.read_exact(&mut [0]).unwrap();
        Socket::from(stream).set_linger(Some(Duration::ZERO)).unwrap();
    });
    let program =
        format!("\"127.0.0.1\" {port} TCPSocketClient new dup connect . 1 << receiveLine . .");
    assert_eq!(output(&program, 1), "1 0 reset");
    server.join().unwrap();
}

#[test]
fn connecting_to_a_server_whose_queue_is_full_times_out() {
    let (listener, port) = listener();
    let listener = Socket::from(listener);
    listener.listen(0).unwrap();
    let program = format!(
        r#"begin "127.0.0.1" {port} TCPSocketClient new dup connectMode( TCPSocket.IPV4, 20000 ) not
        until . open? . clr"#
    );
    assert_eq!(output(&program, 1), "timeout 0");
}

#[test]
fn an_endless_line_meets_the_memory_limit() {
    let (listener, port) = listener();
    std::thread::spawn(move || {
        std::io::copy(&mut std::io::repeat(b'x'), &mut listener.accept().unwrap().0)
    });
    let program = format!("\"127.0.0.1\" {port} TCPSocketClient new dup connect drop receiveLine");
    let output = run_with(&program, with_little_memory(), Settings::default());
    assert!(output.contains("out of memory"), "{output}");
}

#[test]
fn a_time_limit_ends_a_wait_for_a_socket_which_stays_usable() {
    let mut oforth = Oforth::with_settings(&Config::default(), Settings::default());
    interpret(&mut oforth, "TCPSocket newPair const: A const: B").unwrap();
    oforth.vm().set_time_limit(Some(Duration::from_millis(30))).unwrap();
    assert!(interpret(&mut oforth, "A receive( 1 )").unwrap_err().message.contains("time"));
    oforth.vm().set_time_limit(None).unwrap();
    interpret(&mut oforth, "clr #[ B 7 << drop ] & A receive( 1 ) drop >integer").unwrap();
    assert_eq!(oforth.vm().stack.pop().unwrap().as_integer(), Some(7));
}

#[test]
fn a_log_has_every_entry_of_every_task_whole_and_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    std::fs::write(&path, "earlier\n").unwrap();
    let program = format!(
        r#"{path:?} Logger new const: Log
        : write( task )  | i |  600 loop: i [ Log log( [ task, i ] ) ] task ;
        3 seq mapParallel( #write ) drop  Log logDebug( 0 )  Log logError( "two\nlines\r" )
        Log close  Log log( 1 )"#
    );
    assert_eq!(output(&program, 3), "error: this Logger is closed");
    let log = std::fs::read_to_string(path).unwrap();
    let entries =
        log.strip_prefix("earlier\n").and_then(|log| log.strip_suffix("\n    lines\\r\n"));
    let entries =
        entries.unwrap().lines().map(|line| line.split_at("2000-01-01 00:00:00,000".len()));
    let (times, texts): (Vec<_>, Vec<_>) = entries.unzip();
    assert!(times.iter().all(|time| time.parse::<jiff::civil::DateTime>().is_ok()));
    assert_eq!(texts[1800..], [" ERROR two"]);
    for task in 1..=3 {
        let own = texts.iter().filter_map(|text| text.strip_prefix(&format!(" INFO [{task}, ")));
        assert!(own.map(String::from).eq((1..=600).map(|number| format!("{number}]"))));
    }
    let file = output("\"unused\" File new Logger new", 1);
    assert!(file.contains("wanted a file's name"), "{file}");
    let absent = folder.path().join("absent/log");
    assert!(output(&format!("{absent:?} Logger new"), 1).starts_with("error: cannot open"));
}

#[test]
fn a_sandbox_has_only_the_packages_that_stay_inside() {
    let in_sandbox = |program: &str| words(&run_with(program, sandboxed(), Settings::default()));
    assert_eq!(
        in_sandbox("[ tcp, ffi, libc, logger ] map( #words ) .  console words ."),
        "[[], [], [], []] [#SHOWSTACK, #System.Console, #PROMPT, #.show, #.l, #defaultPrompt]"
    );
    let program = "System.Console .  0 Date new .  \"[1]\" Json parse .  Emitter new close";
    assert_eq!(in_sandbox(program), "null 1970-01-01 00:00:00,000 [1]");
    let mut oforth = Oforth::with_settings(&sandboxed(), Settings::default());
    for name in ["Console", "System.In", "DynLib", "DynProc"] {
        assert!(
            interpret(&mut oforth, name)
                .unwrap_err()
                .message
                .contains("is not available in a sandbox")
        );
    }
}
