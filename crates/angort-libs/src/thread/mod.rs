//! `thread`: isolated interpreters that pass messages. Every value that crosses is a copy.

mod lock;
mod member;
mod monitor;
mod parcel;
mod spawn;

use crate::waiting;
use angort::{Context, Error, HostType, Interpreter, Library, Operator, Result, Value};
use lock::Lock;
use member::{Family, Thread};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
struct Handle(Arc<Thread>);

impl HostType for Handle {
    const NAME: &str = "thread";

    fn display(&self) -> Option<String> {
        Some(format!("<thread {}>", self.0.id))
    }

    fn operate(op: Operator, operands: &[Value], _: &mut Context) -> Result<Option<Value>> {
        let id = |at: usize| Some(operands.get(at)?.borrow::<Handle>()?.0.id);
        Ok((op == Operator::Equal).then(|| (id(0) == id(1)).into()))
    }
}

/// One interpreter's place among the threads.
#[derive(Clone)]
struct Seat {
    me: Arc<Thread>,
    family: Arc<Family>,
}

/// Held by an interpreter's words. The main one's takes the other threads with it.
struct Tenancy(Seat);

impl Drop for Tenancy {
    fn drop(&mut self) {
        if self.0.me.id == 0 {
            self.0.family.stop_all();
        }
    }
}

impl Seat {
    /// None stands for the main thread.
    fn thread(&self, cx: &Context, value: &Value) -> Result<Arc<Thread>> {
        match value.borrow::<Handle>() {
            Some(handle) => Ok(handle.0.clone()),
            None if value.is_none() => Ok(self.family.main.clone()),
            None => Err(cx.wanted("a thread or none", value)),
        }
    }
}

/// Programs use these words without `library`, since the original had them built in.
pub fn load<H: ?Sized>(angort: &mut Interpreter<H>) {
    let mut cx = angort.context();
    // This fails only for lack of memory, and then a script can still load it.
    _ = cx.global("std$library").and_then(|library| cx.call::<()>(&library, "thread"));
}

pub fn declare(lib: &mut Library) -> Result<()> {
    let family = Arc::new(Family::default());
    let finished = family.clone();
    lib.context().vm().console.on_finish(Box::new(move || Ok(finished.finish()?)));
    declare_for(lib, Seat { me: family.main.clone(), family })
}

fn declare_for(lib: &mut Library, seat: Seat) -> Result<()> {
    lib.summary(
        "Threads, each with its own interpreter, which share nothing and pass copies. \
        This library is always loaded.",
    );
    lib.host_type::<Handle>();
    lib.host_type::<Lock>();
    let tenancy = Rc::new(Tenancy(seat));
    declare_threads(lib, &tenancy);
    declare_messages(lib, &tenancy);
    declare_mutexes(lib, &tenancy);
    Ok(())
}

fn declare_threads(lib: &mut Library, tenancy: &Rc<Tenancy>) {
    let square = "7 (dup *) thread$create !T\n[?T] thread$join ?T thread$retval .";
    let here = tenancy.clone();
    let help = "(argument function -- thread) Calls the function in a new thread, with copies of \
        the argument and of the words, globals and captured variables that it reaches.";
    lib.word("create", help, move |cx: &mut Context, argument: Value, function: Value| {
        spawn::spawn(cx, &here.0.family, argument, function).map(Handle)
    })
    .example(square, "49");
    let here = tenancy.clone();
    let help = "(threads --) Waits for every thread in the list to end.";
    lib.word("join", help, move |cx: &mut Context, values: Vec<Value>| {
        let thread = |value: &Value| value.borrow::<Handle>().map(|handle| handle.0.clone());
        let threads = values.iter().map(|v| thread(v).ok_or_else(|| cx.wanted("a thread", v)));
        let threads: Vec<_> = threads.collect::<Result<_>>()?;
        threads.iter().try_for_each(|thread| here.0.me.join(cx, thread, None).map(drop))
    })
    .example(square, "49");
    let here = tenancy.clone();
    let help = "(seconds thread -- bool) Waits at most that long, and tells whether it has ended.";
    lib.word("wait", help, move |cx: &mut Context, seconds: Value, other: &Handle| {
        let timeout = waiting::timeout(cx, &seconds)?;
        here.0.me.join(cx, &other.0, timeout)
    })
    .example("0 none (thread$waitrecv) thread$create thread$wait .", "0");
    let help = "(thread -- value) What an ended thread left on top of its stack, or none. Throws \
        the exception that ended it, or ex$threadrunning if it has not ended.";
    let here = tenancy.clone();
    lib.word("retval", help, move |cx: &mut Context, Handle(thread): &Handle| {
        result_of(cx, &here.0.family, thread)
    })
    .example(square, "49");
    let help = "(thread --) Interrupts a thread, which then ends with none as its result.";
    lib.word("stop", help, |thread: &Handle| thread.0.stop())
        .example("none ({}) thread$create !T\n?T thread$stop 60 ?T thread$wait .", "1");
    let here = tenancy.clone();
    lib.word("cur", "(-- thread) This thread, or none for the main one.", move || {
        (here.0.me.id != 0).then(|| Handle(here.0.me.clone()))
    })
    .example("thread$cur .", "NONE");
    let here = tenancy.clone();
    let help = "(thread -- number) A thread's number, counting from 1, or none for none.";
    lib.word("id", help, move |cx: &mut Context, thread: Value| {
        here.0.thread(cx, &thread).map(|thread| Some(thread.id).filter(|id| *id != 0))
    })
    .example("none () thread$create thread$id .", "1");
}

fn result_of(cx: &mut Context, family: &Family, thread: &Thread) -> Result<Value> {
    let outcome = thread.state.lock().outcome.clone();
    if outcome.is_some() {
        family.losses.lock().remove(&thread.id);
    }
    let running =
        || Error::new("ex$threadrunning", format!("thread {} is still running", thread.id));
    let snapshot =
        outcome.ok_or_else(running)?.map_err(|error| {
            let place =
                error.location().map(|at| format!(" at {}:{}:{}", at.file, at.line, at.column));
            Error::new(error.exception().unwrap_or("ex$failed"), error.message())
                .with_help(format!("this ended thread {}{}", thread.id, place.unwrap_or_default()))
        })?;
    snapshot.restore(cx)
}

fn declare_messages(lib: &mut Library, tenancy: &Rc<Tenancy>) {
    let doubling = "none (drop thread$waitrecv 2 *) thread$create !T\n\
        21 ?T thread$send [?T] thread$join ?T thread$retval .";
    let here = tenancy.clone();
    let help = "(message thread --) Sends a copy to a thread, or for none to the main one. \
        Waits while eight messages are unread.";
    lib.word("send", help, move |cx: &mut Context, message: Value, to: Value| {
        let (to, message) = (here.0.thread(cx, &to)?, parcel::pack(cx, &message)?);
        to.deliver(cx, &here.0.me, message)
    })
    .example(doubling, "42");
    let here = tenancy.clone();
    let help = "(message thread -- bool) As send, but gives false where that would wait.";
    lib.word("sendnoblock", help, move |cx: &mut Context, message: Value, to: Value| {
        let (to, message) = (here.0.thread(cx, &to)?, parcel::pack(cx, &message)?);
        cx.flush().map(|()| to.offer(message))
    })
    .example("9 each {i none thread$sendnoblock p} nl", "111111110");
    let here = tenancy.clone();
    let receive = move |cx: &mut Context, seconds: Value| -> Result<Option<Value>> {
        let timeout = waiting::timeout(cx, &seconds)?;
        let message = here.0.me.receive(cx, &here.0.family, timeout)?;
        message.map(|message| message.restore(cx)).transpose()
    };
    let help =
        "(seconds -- message) This thread's next message, or none if none comes in that time.";
    lib.word("recv", help, receive.clone()).example("0 thread$recv .", "NONE");
    let help = "(-- message) Waits for this thread's next message.";
    lib.word("waitrecv", help, move |cx: &mut Context| receive(cx, Value::NONE))
        .example("21 (2 * none thread$send) thread$create !T\nthread$waitrecv .", "42");
}

fn declare_mutexes(lib: &mut Library, tenancy: &Rc<Tenancy>) {
    let example = "thread$mutex !M\n?M thread$lock 'mine' . ?M thread$unlock";
    let help = "(-- mutex) Makes a mutex. Its copies in other threads are the same mutex.";
    lib.word("mutex", help, Lock::default).example(example, "mine");
    let here = tenancy.clone();
    let help = "(mutex --) Waits until no other running thread holds it, and takes it. Locks nest.";
    lib.word("lock", help, move |cx: &mut Context, lock: &Lock| lock.acquire(cx, &here.0.me))
        .example(example, "mine");
    let here = tenancy.clone();
    lib.word("unlock", "(mutex --) Undoes one lock.", move |cx: &mut Context, lock: &Lock| {
        lock.release(cx, &here.0.me)
    })
    .example(example, "mine");
}
