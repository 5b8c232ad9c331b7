//! `udp`: datagrams, and variables that a monitor on another machine mirrors.

mod mirror;
mod socket;

use crate::record::record;
use crate::{bytes, waiting};
use angort::{Context, Library, Result, Value};
use mirror::Mirror;
use socket::{Socket, resolve};
use std::rc::Rc;

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("Datagrams, and variables that are mirrored by name=value messages.");
    let mirror = Rc::new(Mirror::default());
    mirror::declare(lib, &mirror);
    let open = "'127.0.0.1' 0 udp$open !S";
    let round_trip =
        format!("{open}\n'hi' '127.0.0.1' ?S udp$port ?S udp$send\n60 ?S udp$recv ?`text .");
    let help = "(host port -- socket) Listens at one of this machine's addresses, or at all for \
        '0.0.0.0'. Port 0 is any that is free. The socket closes with its last reference.";
    lib.word("open", help, |cx: &mut Context, host: &str, port: u16| {
        Socket::bind(resolve(cx, host, port, None)?)
    })
    .example(format!("{open} ?S type ."), "udpsocket");
    let help = "(socket -- port) The port that a socket listens on, or for none that of start.";
    lib.word("port", help, move |cx: &mut Context, value: Value| match value.borrow::<Socket>() {
        Some(socket) => Ok(socket.address.port()),
        None if value.is_none() => mirror.port(),
        None => Err(cx.wanted("a socket or none", &value)),
    })
    .example(format!("{open} ?S udp$port 0 > ."), "1");
    let help = "(data host port socket --) Sends a string, or a list of bytes, as one datagram.";
    lib.word(
        "send",
        help,
        |cx: &mut Context, data: Value, host: &str, port: u16, from: &Socket| {
            let (data, to) = (bytes::of(cx, &data)?, resolve(cx, host, port, Some(from))?);
            from.send(cx, &data, to)
        },
    )
    .example(round_trip.clone(), "hi");
    let help = "(seconds socket -- hash) The next datagram's text, bytes, host and port, or none \
        if there is none in that time. A time of none waits for ever.";
    lib.word("recv", help, receive).example(round_trip, "hi");
    Ok(())
}

fn receive(cx: &mut Context, seconds: Value, socket: &Socket) -> Result<Option<angort::Hash>> {
    let timeout = waiting::timeout(cx, &seconds)?;
    let Some((data, sender)) = waiting::until(cx, timeout, |_, time| socket.receive(time))? else {
        return Ok(None);
    };
    let fields = [
        ("text", bytes::text(cx, &data)?),
        ("bytes", cx.value(data)?),
        ("host", cx.value(sender.ip().to_string())?),
        ("port", cx.value(sender.port())?),
    ];
    record(cx, fields).map(Some)
}
