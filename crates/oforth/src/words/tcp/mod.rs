//! The package `tcp`. A socket object's first attribute holds its [`Endpoint`].

mod endpoint;
mod inbox;

use super::resource::{finish, may_wait, refuse};
use super::{action, fixed, waiting};
use crate::runtime::dictionary::known;
use crate::runtime::values::{self, Shared, boolean, or_null};
use crate::runtime::{HasWorker, buffers, fail, mutability, wanted};
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use endpoint::{Endpoint, Outcome};
use inbox::Amount;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;

enum Family {
    V4,
    V6,
    Both,
}

words! {
    ": _newEndpoint" => fixed(0, |vm, _| Ok(values::share(vm, known::OBJECT, Arc::new(Endpoint::default()))));
    ": _socketOpen?" => fixed(1, |vm, a| Ok(boolean(endpoint(vm, &a[0])?.is_open())));
    ": _socketClose" => action(1, |vm, a| endpoint(vm, &a[0]).map(|endpoint| endpoint.close()));
    ": _socketCloseOutput" => action(1, |vm, a| endpoint(vm, &a[0]).map(|endpoint| endpoint.close_output()));
    ": _socketPort" => fixed(1, |vm, a| Ok(or_null(endpoint(vm, &a[0])?.local_port().map(|port| Value::long(port.into())))));
    ": _peerHost" => fixed(1, |vm, a| vm.heap().text(&endpoint(vm, &a[0])?.peer().0));
    ": _peerPort" => fixed(1, |vm, a| Ok(Value::long(endpoint(vm, &a[0])?.peer().1.into())));
    ": _setPeer" => action(3, set_peer);
    ": _listenEverywhere" => action(4, listen_everywhere);
    ": _listenAt" => action(3, listen_at);
    ": _acceptInto" => waiting(accept);
    ": _lookUpPeer" => action(2, look_up);
    ": _connectPeer" => waiting(connect);
    ": _sendFrom" => waiting(send);
    ": _receiveBytes" => waiting(|vm| receive_bytes(vm, false));
    ": _receiveSome" => waiting(|vm| receive_bytes(vm, true));
    ": _receiveLine" => waiting(|vm| receive(vm, 3, Amount::Line));
}

pub fn endpoint_in(socket: &Value) -> Option<Arc<Endpoint>> {
    let handle = socket.view_marked::<List>()?.get(0)?;
    values::foreign::<Shared>(&handle)?.0.clone().downcast().ok()
}

fn endpoint(vm: &Vm, socket: &Value) -> Result<Arc<Endpoint>> {
    endpoint_in(socket).ok_or_else(|| wanted(vm, "an initialized socket", socket))
}

fn receiver(vm: &Vm) -> Result<Arc<Endpoint>> {
    endpoint(vm, vm.stack.peek(0)?)
}

fn port(vm: &Vm, value: &Value) -> Result<u16> {
    let port = value.as_integer().and_then(|n| n.try_into().ok());
    port.ok_or_else(|| wanted(vm, "a port from 0 to 65535", value))
}

fn family(vm: &Vm, mode: &Value) -> Result<Family> {
    match mode.as_integer() {
        Some(1) => Ok(Family::V4),
        Some(2) => Ok(Family::V6),
        Some(3) => Ok(Family::Both),
        _ => Err(wanted(vm, "TCPSocket.IPV4, TCPSocket.IPV6 or TCPSocket.IPALL", mode)),
    }
}

fn failure(vm: &mut Vm, action: &str, error: io::Error) -> Error {
    vm.worker_mut().last_error = error.raw_os_error().unwrap_or(0);
    fail(format!("cannot {action}: {error}"))
}

/// Ends an attempt, unless it is to be repeated.
fn conclude<T>(
    vm: &mut Vm,
    inputs: usize,
    outcome: Outcome<T>,
    succeed: impl FnOnce(&mut Vm, T) -> Result<bool>,
) -> Result<bool> {
    let error = match outcome {
        Outcome::NotYet => return Ok(false),
        Outcome::Done(result) => return succeed(vm, result),
        Outcome::Refused(why) => return refuse(vm, inputs, why),
        Outcome::Failed(error) => error,
    };
    vm.worker_mut().last_error = error.raw_os_error().unwrap_or(0);
    let why = match error.kind() {
        ErrorKind::ConnectionRefused => "refused",
        ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted => "reset",
        ErrorKind::BrokenPipe | ErrorKind::NotConnected => "closed",
        ErrorKind::HostUnreachable | ErrorKind::NetworkUnreachable | ErrorKind::TimedOut => {
            "unreachable"
        }
        _ => "failed",
    };
    refuse(vm, inputs, why)
}

fn conclude_with_true(vm: &mut Vm, inputs: usize, outcome: Outcome<()>) -> Result<bool> {
    conclude(vm, inputs, outcome, |vm, ()| finish(vm, inputs, [boolean(true)]))
}

/// `host port socket --`
fn set_peer(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let host = buffers::text(vm, &args[0])?.to_string();
    let port = port(vm, &args[1])?;
    endpoint(vm, &args[2]).map(|endpoint| endpoint.set_peer(host, port))
}

/// `port backlog mode socket --`
fn listen_everywhere(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let port = port(vm, &args[0])?;
    let endpoint = endpoint(vm, &args[3])?;
    let backlog = values::size(vm, &args[1])?.try_into().unwrap_or(i32::MAX);
    let v4 = || endpoint.listen((Ipv4Addr::UNSPECIFIED, port).into(), backlog, true);
    let v6 = |also_v4| endpoint.listen((Ipv6Addr::UNSPECIFIED, port).into(), backlog, also_v4);
    let listening = match family(vm, &args[2])? {
        Family::V4 => v4(),
        Family::V6 => v6(false),
        // The machine may lack IPv6.
        Family::Both => v6(true)
            .or_else(|error| if error.kind() == ErrorKind::AddrInUse { Err(error) } else { v4() }),
    };
    listening.map_err(|error| failure(vm, &format!("listen on port {port}"), error))
}

/// `address port socket --`
fn listen_at(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let ip: Option<IpAddr> = match &*buffers::text(vm, &args[0])? {
        "localhost" => Some(Ipv4Addr::LOCALHOST.into()),
        text => text.parse().ok(),
    };
    let ip = ip.ok_or_else(|| wanted(vm, "an IP address or \"localhost\"", &args[0]))?;
    let address = SocketAddr::new(ip, port(vm, &args[1])?);
    let listening = endpoint(vm, &args[2])?.listen(address, libc::SOMAXCONN, false);
    listening.map_err(|error| failure(vm, &format!("listen on {address}"), error))
}

/// `client limit socket -- true | why false`
fn accept(vm: &mut Vm) -> Result<bool> {
    let client = endpoint(vm, vm.stack.peek(2)?)?;
    let may_wait = may_wait(vm)?;
    let outcome = receiver(vm)?.accept(vm, &client, may_wait)?;
    conclude_with_true(vm, 3, outcome)
}

/// `mode socket --`
fn look_up(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let started = endpoint(vm, &args[1])?.look_up(match family(vm, &args[0])? {
        Family::V4 => SocketAddr::is_ipv4,
        Family::V6 => SocketAddr::is_ipv6,
        Family::Both => |_| true,
    });
    started.map_err(|error| failure(vm, "look up the host", error))
}

/// `limit socket -- true | why false`
fn connect(vm: &mut Vm) -> Result<bool> {
    let may_wait = may_wait(vm)?;
    let outcome = receiver(vm)?.connect(vm, may_wait)?;
    conclude_with_true(vm, 2, outcome)
}

/// `buffer sent limit socket -- true | why false`, where `sent` grows with each attempt.
fn send(vm: &mut Vm) -> Result<bool> {
    let buffer = vm.stack.peek(3)?.clone();
    let may_wait = may_wait(vm)?;
    let mut sent = values::size(vm, vm.stack.peek(2)?)?;
    let outcome = buffers::with_outgoing(vm, &buffer, |vm, bytes| {
        receiver(vm)?.send(vm, bytes, &mut sent, may_wait)
    })?;
    let place = vm.stack.len() - 3;
    vm.stack.values_mut()[place] = values::count(sent);
    conclude_with_true(vm, 4, outcome)
}

/// `buffer count limit socket -- count true | why false`
fn receive_bytes(vm: &mut Vm, may_be_fewer: bool) -> Result<bool> {
    let is_text = buffers::as_text(vm.stack.peek(3)?).is_some();
    let count = values::size(vm, vm.stack.peek(2)?)?;
    receive(vm, 4, Amount::Bytes { count, is_text, may_be_fewer })
}

/// Adds to the buffer that is the deepest input.
fn receive(vm: &mut Vm, inputs: usize, amount: Amount) -> Result<bool> {
    let buffer = vm.stack.peek(inputs - 1)?.clone();
    let may_wait = may_wait(vm)?;
    // Found out now, before anything is taken from the socket.
    buffers::bytes(vm, &buffer).and_then(|_| mutability::check_mutable(&buffer))?;
    let outcome = receiver(vm)?.receive(vm, amount, may_wait)?;
    conclude(vm, inputs, outcome, |vm, bytes| {
        buffers::append(vm, &buffer, &bytes)?;
        finish(vm, inputs, [values::count(bytes.len()), boolean(true)])
    })
}
