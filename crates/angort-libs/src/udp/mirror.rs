//! Mirrored variables. A message is `time=SECONDS name=value ...`, ended by a zero byte.

use super::socket::{Socket, resolve};
use crate::waiting;
use angort::{Context, Error, Library, Result, Value};
use angort_engine::raw_bytes;
use std::cell::{Cell, RefCell};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::rc::Rc;
use std::time::{Duration, SystemTime};

/// So that a flood of messages cannot keep `poll` from returning.
const MOST_MESSAGES_IN_A_POLL: usize = 1024;

#[derive(Default)]
pub struct Mirror {
    link: RefCell<Option<Rc<Link>>>,
    variables: RefCell<Vec<Rc<Variable>>>,
    is_logging: Cell<bool>,
}

struct Link {
    socket: Socket,
    peer: SocketAddr,
}

#[derive(Default)]
struct Variable {
    name: String,
    value: Cell<f32>,
    is_sent: Cell<bool>,
    has_callback: Cell<bool>,
}

impl Variable {
    /// A callback is kept in a global. Held here, one that uses these words would never be freed.
    fn callback_name(&self) -> String {
        format!("udp$onchange:{}", self.name)
    }

    /// With six decimal places, unless that loses digits.
    fn assignment(&self) -> String {
        let (name, value) = (&self.name, self.value.get());
        let usual = format!("{value:.6}");
        if usual.parse() == Ok(value) {
            format!("{name}={usual}")
        } else {
            format!("{name}={value}")
        }
    }
}

impl Mirror {
    fn link(&self) -> Result<Rc<Link>> {
        let missing = || Error::new("ex$failed", "there is no link yet: use udp$start first");
        self.link.borrow().clone().ok_or_else(missing)
    }

    pub fn port(&self) -> Result<u16> {
        Ok(self.link()?.socket.address.port())
    }

    fn variable(&self, name: &str) -> Result<Rc<Variable>> {
        let found = self.variables.borrow().iter().find(|each| each.name == name).cloned();
        found.ok_or_else(|| Error::new("ex$notfound", format!("{name:?} is not a UDP variable")))
    }

    fn start(&self, cx: &mut Context, port: u16, host: &str, peer_port: u16) -> Result<()> {
        let peer = resolve(cx, host, peer_port, None)?;
        let local: IpAddr = match peer {
            _ if peer_port == 0 => peer.ip(),
            SocketAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            SocketAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        // The earlier link may have this very port.
        self.link.take();
        let socket = Socket::bind((local, port).into())?;
        let peer = if peer_port == 0 { socket.address } else { peer };
        self.link.replace(Some(Rc::new(Link { socket, peer })));
        self.variables.borrow().iter().for_each(|variable| variable.is_sent.set(false));
        Ok(())
    }

    fn add(&self, cx: &mut Context, name: &str) -> Result<()> {
        let is_separator = |c: char| c.is_whitespace() || "=$\0".contains(c);
        if name.is_empty() || name == "time" || name.contains(is_separator) {
            return Err(Error::new(
                "ex$failed",
                format!("a UDP variable cannot be called {name:?}"),
            ));
        } else if self.variable(name).is_ok() {
            return Ok(());
        } else if cx.global::<Value>(name).is_ok() {
            return Err(Error::new("ex$defined", format!("'{name}' already has a meaning")));
        }
        let variable = Rc::new(Variable { name: name.into(), ..Variable::default() });
        self.variables.borrow_mut().push(variable.clone());
        let read = variable.clone();
        let write = move |value: f32| {
            if variable.value.replace(value) != value {
                variable.is_sent.set(false);
            }
        };
        cx.declare("std", |lib| {
            let help = "A number that is mirrored over UDP.";
            lib.property(name.to_owned(), help, move || read.value.get(), write);
        });
        Ok(())
    }

    fn log(&self, cx: &mut Context, event: &str, peer: SocketAddr, text: &str) -> Result<()> {
        if !self.is_logging.get() {
            return Ok(());
        }
        cx.write_error(format!("udp: {event} {peer}: {text:?}\n").as_bytes())
    }

    fn write(&self, cx: &mut Context, text: &str) -> Result<()> {
        let link = self.link()?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        self.log(cx, "to", link.peer, text)?;
        link.socket.send(cx, &raw_bytes::encode(&format!("time={now:.6} {text}\0")), link.peer)
    }

    /// A bad pair is reported last, so that it costs none of the good ones.
    fn poll(&self, cx: &mut Context) -> Result<()> {
        let mut complaint = None;
        for _ in 0..MOST_MESSAGES_IN_A_POLL {
            cx.check_interrupt()?;
            let Some((data, sender)) = self.link()?.socket.receive(Duration::ZERO)? else { break };
            let text = raw_bytes::decode(&data);
            let text = text.split('\0').next().unwrap_or_default();
            self.log(cx, "from", sender, text)?;
            let pairs = text.split_whitespace().filter_map(|pair| pair.split_once('='));
            for (name, value) in pairs.filter(|(name, _)| *name != "time") {
                match self.assign(name, value) {
                    Ok(variable) if variable.has_callback.get() => {
                        let callback: Value = cx.global(&variable.callback_name())?;
                        cx.call::<()>(&callback, variable.value.get())?;
                    }
                    result => complaint = complaint.or(result.err()),
                }
            }
        }
        let variables = self.variables.borrow().clone();
        for variable in variables.iter().rev().filter(|variable| !variable.is_sent.get()) {
            self.write(cx, &variable.assignment())?;
            variable.is_sent.set(true);
        }
        complaint.map_or(Ok(()), Err)
    }

    fn assign(&self, name: &str, text: &str) -> Result<Rc<Variable>> {
        let variable = self.variable(name)?;
        let number = text.parse().ok().filter(|number: &f32| number.is_finite());
        variable.value.set(number.ok_or_else(|| {
            Error::new("ex$badparam", format!("received {text:?} for {name}, which is no number"))
        })?);
        Ok(variable)
    }
}

pub fn declare(lib: &mut Library, shared: &Rc<Mirror>) {
    let example = |code: &str| format!("0 '127.0.0.1' 0 udp$start `speed udp$addvar\n{code}");
    let echo = example("'speed=2' udp$write 60 udp$wait drop udp$poll ?speed .");
    let mirror = shared.clone();
    let help = "(port host peerport --) Listens on a port at every address, and chooses where to \
        send. With a peer port of 0 it listens at the host's address alone, and sends to itself.";
    lib.word("start", help, move |cx: &mut Context, port: u16, host: &str, peer_port: u16| {
        mirror.start(cx, port, host, peer_port)
    })
    .example("0 '127.0.0.1' 0 udp$start none udp$port 0 > .", "1");
    let mirror = shared.clone();
    let help =
        "(name --) Makes a mirrored variable, which holds a float, for use from the next line.";
    lib.word("addvar", help, move |cx: &mut Context, name: &str| mirror.add(cx, name))
        .example("`speed udp$addvar\n3 !speed ?speed .", "3.000000");
    let mirror = shared.clone();
    let help = "(--) Takes in the values that have arrived, and sends those that have changed. \
        Then throws if one had an unknown name or was no finite number.";
    lib.word("poll", help, move |cx: &mut Context| mirror.poll(cx))
        .example(echo.clone(), "2.000000");
    let mirror = shared.clone();
    let help = "(string --) Sends the text at once, after the time.";
    lib.word("write", help, move |cx: &mut Context, text: &str| mirror.write(cx, text))
        .example(echo, "2.000000");
    let mirror = shared.clone();
    let help =
        "(seconds -- bool) Waits that long, or for ever if none, for poll to have a message.";
    lib.word("wait", help, move |cx: &mut Context, seconds: Value| -> Result<bool> {
        let (link, timeout) = (mirror.link()?, waiting::timeout(cx, &seconds)?);
        let look = |_: &_, time| Ok(link.socket.has_data(time)?.then_some(()));
        Ok(waiting::until(cx, timeout, look)?.is_some())
    })
    .example(example("0 udp$wait ."), "0");
    let mirror = shared.clone();
    let help = "(function name --) Has poll call the function with each value that arrives.";
    lib.word("onchange", help, move |cx: &mut Context, function: Value, name: &str| {
        if !function.is_function() {
            return Err(cx.wanted("a function", &function));
        }
        let variable = mirror.variable(name)?;
        cx.set_global(&variable.callback_name(), function).map(|()| variable.has_callback.set(true))
    })
    .example(
        example("(.) `speed udp$onchange\n'speed=2' udp$write 60 udp$wait drop udp$poll"),
        "2.000000",
    );
    let mirror = shared.clone();
    let help = "(bool --) Whether to log the variables' messages on standard error.";
    lib.word("debug", help, move |on: bool| mirror.is_logging.set(on)).example("0 udp$debug", "");
}
