//! One socket, which any task may use. No call here blocks.

use super::inbox::{Amount, Inbox};
use crate::runtime::lock;
use crate::runtime::tasks::poller::{self, Direction};
use angort_engine::Result;
use angort_engine::vm::Vm;
use socket2::{Domain, Socket, Type};
use std::io::{self, ErrorKind, PipeReader};
use std::net::{IpAddr, Shutdown, SocketAddr, ToSocketAddrs};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::Duration;

/// After so many reads, other tasks get their turn.
const READS_IN_ATTEMPT: usize = 64;

pub enum Outcome<T> {
    Done(T),
    /// Why, as the name of a symbol.
    Refused(&'static str),
    Failed(io::Error),
    /// The task will be woken.
    NotYet,
}

const CLOSED: &str = "closed";
const TIMEOUT: &str = "timeout";

#[derive(Default)]
enum Phase {
    #[default]
    Closed,
    /// The pipe ends when the answer is there.
    LookingUp(PipeReader, Receiver<Vec<SocketAddr>>),
    /// With the addresses to try next, the first last.
    Connecting(Socket, Vec<SocketAddr>),
    Connected(Socket),
    Listening(Socket),
}

impl Phase {
    fn file(&self) -> Option<BorrowedFd<'_>> {
        match self {
            Phase::Closed => None,
            Phase::LookingUp(pipe, _) => Some(pipe.as_fd()),
            Phase::Connecting(socket, _) | Phase::Connected(socket) | Phase::Listening(socket) => {
                Some(socket.as_fd())
            }
        }
    }

    fn change_to(&mut self, next: Phase) {
        if let Some(file) = self.file() {
            poller::release(file);
        }
        *self = next;
    }
}

#[derive(Default)]
struct State {
    phase: Phase,
    inbox: Inbox,
    peer: (String, u16),
}

#[derive(Default)]
pub struct Endpoint(Mutex<State>);

fn wait<T>(vm: &mut Vm, file: impl AsFd, to: Direction, may_wait: bool) -> Result<Outcome<T>> {
    match may_wait {
        true => poller::watch(vm, file, to).map(|()| Outcome::NotYet),
        false => Ok(Outcome::Refused(TIMEOUT)),
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

fn open_for(address: SocketAddr) -> io::Result<Socket> {
    prepared(Socket::new(Domain::for_address(address), Type::STREAM, None)?)
}

fn prepared(socket: Socket) -> io::Result<Socket> {
    socket.set_nonblocking(true)?;
    // A reply is often written in pieces, which would otherwise wait for one another.
    _ = socket.set_tcp_nodelay(true);
    Ok(socket)
}

/// Starts on the first address that does not fail at once.
fn dial(mut addresses: Vec<SocketAddr>) -> io::Result<Phase> {
    let address = addresses.pop().ok_or(ErrorKind::NotFound)?;
    let started = open_for(address).and_then(|socket| match socket.connect(&address.into()) {
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => Err(error),
        _ => Ok(socket),
    });
    match started {
        Err(_) if !addresses.is_empty() => dial(addresses),
        started => Ok(Phase::Connecting(started?, addresses)),
    }
}

impl Endpoint {
    pub fn peer(&self) -> (String, u16) {
        lock(&self.0).peer.clone()
    }

    pub fn set_peer(&self, host: String, port: u16) {
        lock(&self.0).peer = (host, port);
    }

    pub fn local_port(&self) -> Option<u16> {
        let (Phase::Connected(socket) | Phase::Listening(socket)) = &lock(&self.0).phase else {
            return None;
        };
        Some(socket.local_addr().ok()?.as_socket()?.port())
    }

    pub fn is_open(&self) -> bool {
        matches!(lock(&self.0).phase, Phase::Connected(_) | Phase::Listening(_))
    }

    pub fn close(&self) {
        let mut state = lock(&self.0);
        state.phase.change_to(Phase::Closed);
        state.inbox = Inbox::default();
    }

    pub fn close_output(&self) {
        if let Phase::Connected(socket) = &lock(&self.0).phase {
            // It fails only if the connection is already over.
            _ = socket.shutdown(Shutdown::Write);
        }
    }

    pub fn is_ready(&self, vm: &mut Vm, direction: Direction, would_wait: bool) -> Result<bool> {
        let state = lock(&self.0);
        let (Phase::Connected(socket) | Phase::Listening(socket)) = &state.phase else {
            return Ok(true);
        };
        let is_ready = direction == Direction::Read && !state.inbox.is_empty()
            || poller::is_ready(socket, direction, Duration::ZERO);
        if would_wait && !is_ready {
            poller::watch(vm, socket, direction)?;
        }
        Ok(is_ready)
    }

    pub fn listen(&self, address: SocketAddr, backlog: i32, also_ipv4: bool) -> io::Result<()> {
        let socket = open_for(address)?;
        socket.set_reuse_address(true)?;
        if address.is_ipv6() {
            socket.set_only_v6(!also_ipv4)?;
        }
        socket.bind(&address.into())?;
        socket.listen(backlog)?;
        lock(&self.0).phase.change_to(Phase::Listening(socket));
        Ok(())
    }

    pub fn accept(&self, vm: &mut Vm, client: &Endpoint, may_wait: bool) -> Result<Outcome<()>> {
        let state = lock(&self.0);
        let Phase::Listening(listener) = &state.phase else { return Ok(Outcome::Refused(CLOSED)) };
        let (socket, address) = match listener
            .accept()
            .and_then(|(socket, from)| Ok((prepared(socket)?, from)))
        {
            Ok(accepted) => accepted,
            Err(error) if is_passing(&error) || error.kind() == ErrorKind::ConnectionAborted => {
                return wait(vm, listener, Direction::Read, may_wait);
            }
            Err(error) => return Ok(Outcome::Failed(error)),
        };
        drop(state);
        client.close();
        let peer = address.as_socket().map(|at| (at.ip().to_canonical().to_string(), at.port()));
        let phase = Phase::Connected(socket);
        let peer = peer.unwrap_or_default();
        *lock(&client.0) = State { phase, peer, inbox: Inbox::default() };
        Ok(Outcome::Done(()))
    }

    /// Starts to look for the peer's addresses, unless it is connected.
    pub fn look_up(&self, is_wanted: fn(&SocketAddr) -> bool) -> io::Result<()> {
        let mut state = lock(&self.0);
        if let Phase::Connected(_) = state.phase {
            return Ok(());
        }
        let ((ended, ending), (answer, answered)) = (io::pipe()?, channel());
        let peer = state.peer.clone();
        let is_numeric = state.peer.0.parse::<IpAddr>().is_ok();
        let look_up = move || {
            let found = peer.to_socket_addrs().into_iter().flatten().filter(is_wanted);
            _ = answer.send(found.rev().collect());
            drop(ending);
        };
        if is_numeric {
            look_up();
        } else {
            std::thread::Builder::new().name("look-up".into()).spawn(look_up)?;
        }
        state.phase.change_to(Phase::LookingUp(ended, answered));
        Ok(())
    }

    /// Carries on from [`Endpoint::look_up`].
    pub fn connect(&self, vm: &mut Vm, may_wait: bool) -> Result<Outcome<()>> {
        let phase = &mut lock(&self.0).phase;
        let outcome = loop {
            let next = match phase {
                Phase::Connected(_) => return Ok(Outcome::Done(())),
                Phase::Closed | Phase::Listening(_) => return Ok(Outcome::Refused(CLOSED)),
                Phase::LookingUp(ended, answered) => match answered.try_recv() {
                    Err(TryRecvError::Empty) => break wait(vm, ended, Direction::Read, may_wait)?,
                    Ok(addresses) if !addresses.is_empty() => dial(addresses),
                    _ => break Outcome::Refused("unknownHost"),
                },
                Phase::Connecting(socket, others) => {
                    if !poller::is_ready(&*socket, Direction::Write, Duration::ZERO) {
                        break wait(vm, socket, Direction::Write, may_wait)?;
                    }
                    match socket.take_error().unwrap_or_else(Some) {
                        Some(error) if others.is_empty() => Err(error),
                        Some(_) => dial(std::mem::take(others)),
                        None => match std::mem::take(phase) {
                            Phase::Connecting(socket, _) => Ok(Phase::Connected(socket)),
                            other => Ok(other),
                        },
                    }
                }
            };
            match next {
                Ok(next) => phase.change_to(next),
                Err(error) => break Outcome::Failed(error),
            }
        };
        if !matches!(outcome, Outcome::NotYet) {
            phase.change_to(Phase::Closed);
        }
        Ok(outcome)
    }

    /// Sends what follows the first `sent` bytes, and keeps count.
    pub fn send(
        &self,
        vm: &mut Vm,
        bytes: &[u8],
        sent: &mut usize,
        may_wait: bool,
    ) -> Result<Outcome<()>> {
        let Phase::Connected(socket) = &lock(&self.0).phase else {
            return Ok(Outcome::Refused(CLOSED));
        };
        while *sent < bytes.len() {
            match socket.send(&bytes[*sent..]) {
                Ok(count) => *sent += count,
                Err(error) if is_passing(&error) => {
                    return wait(vm, socket, Direction::Write, may_wait);
                }
                Err(error) => return Ok(Outcome::Failed(error)),
            }
        }
        Ok(Outcome::Done(()))
    }

    pub fn receive(&self, vm: &mut Vm, amount: Amount, may_wait: bool) -> Result<Outcome<Vec<u8>>> {
        let State { phase, inbox, .. } = &mut *lock(&self.0);
        let Phase::Connected(socket) = phase else { return Ok(Outcome::Refused(CLOSED)) };
        for reads in 0.. {
            if let Some(bytes) = inbox.take(amount) {
                return Ok(Outcome::Done(bytes));
            }
            if reads == READS_IN_ATTEMPT {
                break;
            }
            vm.heap().check_text(inbox.len())?;
            match inbox.read_from(socket) {
                Ok(0) if inbox.is_empty() => return Ok(Outcome::Refused(CLOSED)),
                Ok(0) => return Ok(Outcome::Done(inbox.take_rest())),
                Ok(_) => {}
                Err(error) if is_passing(&error) => break,
                Err(error) => return Ok(Outcome::Failed(error)),
            }
        }
        match (!may_wait).then(|| inbox.take(amount.or_fewer())).flatten() {
            Some(bytes) => Ok(Outcome::Done(bytes)),
            None => wait(vm, socket, Direction::Read, may_wait),
        }
    }
}
