//! `serial`: one serial port at a time.

mod buffer;
mod port;

pub use buffer::Buffer;

use crate::waiting::{self, Timeout};
use angort::{Context, Error, Library, Result, Value};
use angort_engine::raw_bytes;
use port::Port;
use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;

#[derive(Default)]
struct Serial {
    port: RefCell<Option<Port>>,
    timeout: Cell<Timeout>,
}

impl Serial {
    fn port(&self) -> Result<RefMut<'_, Port>> {
        RefMut::filter_map(self.port.borrow_mut(), Option::as_mut)
            .map_err(|_| Error::new("ex$notready", "no serial port is open: use serial$init first"))
    }

    fn open(&self, cx: &mut Context, baud: u32, device: &str) -> Result<bool> {
        cx.require_access("open devices")?;
        self.port.take();
        match Port::open(device, baud) {
            Ok(port) => self.port.replace(Some(port)),
            Err(error) => {
                let message = format!("cannot open '{device}' at {baud} baud: {error}\n");
                return cx.write_error(&raw_bytes::encode(&message)).map(|()| false);
            }
        };
        Ok(true)
    }
}

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary(
        "One serial port at a time, with 8 bits, no parity and one stop bit. The examples open a \
        new pseudo-terminal, which has nothing to say.",
    );
    let example = |code: &str| format!("9600 '/dev/ptmx' serial$init drop\n{code}");
    let shared = Rc::new(Serial::default());
    let serial = shared.clone();
    let help = "(baud device -- bool) Opens a port in place of any other, and tells whether it \
        could. If not, the reason goes to standard error.";
    lib.word("init", help, move |cx: &mut Context, baud: u32, device: &str| {
        serial.open(cx, baud, device)
    })
    .example("9600 '/dev/ptmx' serial$init .", "1");
    let serial = shared.clone();
    lib.word("close", "(--) Closes the port, if it is open.", move || drop(serial.port.take()))
        .example(example("serial$close"), "");
    let serial = shared.clone();
    let help = "(seconds --) Limits each later read or write. None, as at first, is no limit.";
    lib.word("timeout", help, move |cx: &mut Context, seconds: Value| {
        waiting::timeout(cx, &seconds).map(|timeout| serial.timeout.set(timeout))
    })
    .example("0.5 serial$timeout", "");
    let serial = shared.clone();
    let help = "(-- string) The next line, without its line feed. At the timeout it gives none, \
        and keeps what has come for next time.";
    lib.word("read", help, move |cx: &mut Context| {
        let line = serial.port()?.read_line(cx, serial.timeout.get())?;
        line.map(|line| crate::bytes::text(cx, &line)).transpose()
    })
    .example(example("0 serial$timeout serial$read ."), "NONE");
    let serial = shared.clone();
    let help = "(string --) Sends text, adding no line end. Throws ex$timeout at the timeout.";
    lib.word("write", help, move |cx: &mut Context, text: &str| {
        serial.port()?.write(cx, serial.timeout.get(), &raw_bytes::encode(text))
    })
    .example(example("'go' serial$write"), "");
    let serial = shared.clone();
    let help = "(count -- bool buffer) Reads that many bytes. At the timeout it gives false, and \
        those that came.";
    lib.word("rx", help, move |cx: &mut Context, count: usize| -> Result<(bool, Buffer)> {
        let bytes = serial.port()?.read(cx, serial.timeout.get(), count)?;
        Ok((bytes.len() == count, Buffer(bytes)))
    })
    .example(example("0 serial$timeout 4 serial$rx len . ."), "0\n0");
    lib.word(
        "tx",
        "(buffer --) As write, for a buffer.",
        move |cx: &mut Context, data: &Buffer| {
            shared.port()?.write(cx, shared.timeout.get(), &data.0)
        },
    )
    .example(example("[1,500] 'bi' serial$pack serial$tx"), "");
    buffer::declare(lib);
    Ok(())
}
