use crate::{exception, interpreter};
use angort::Options;
use std::net::UdpSocket;
use std::time::Duration;

#[test]
fn variables_are_mirrored_to_and_from_a_monitor() {
    let monitor = UdpSocket::bind("127.0.0.1:0").unwrap();
    monitor.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let next = || {
        let mut data = [0; 2000];
        let length = monitor.recv(&mut data).unwrap();
        let (time, rest) = str::from_utf8(&data[..length]).unwrap().split_once(' ').unwrap();
        assert!(time.strip_prefix("time=").unwrap().parse::<f64>().unwrap() > 1e9);
        rest.strip_suffix('\0').unwrap().to_owned()
    };
    let mut angort = interpreter(Options::new());
    angort.call::<()>("udp$start", (0, "127.0.0.1", monitor.local_addr().unwrap().port())).unwrap();
    angort.run("`speed udp$addvar\nudp$poll udp$poll 0.00000001 !speed udp$poll").unwrap();
    assert_eq!([next(), next()], ["speed=0.000000", "speed=0.00000001"]);

    let port: u16 = angort.eval("none udp$port").unwrap();
    monitor.send_to(b"time=1 speed=2.5\0", ("127.0.0.1", port)).unwrap();
    assert_eq!(angort.eval::<f64>("60 udp$wait drop udp$poll ?speed").unwrap(), 2.5);

    for pair in ["speed=nan", "speed=inf", "speed=1e99"] {
        monitor.send_to(pair.as_bytes(), ("127.0.0.1", port)).unwrap();
        assert_eq!(exception(&mut angort, "60 udp$wait drop udp$poll"), "ex$badparam");
        assert_eq!(angort.eval::<f64>("?speed").unwrap(), 2.5);
    }

    // What arrived is not sent back, and text is neither a format nor cut short.
    angort.run("'%s%n' 200 * udp$write").unwrap();
    assert_eq!(next(), "%s%n".repeat(200));
}
