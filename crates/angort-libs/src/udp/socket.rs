//! A socket that never blocks beyond the time that it is given.

use crate::waiting::{self, failure, unless_blocked};
use angort::{Context, HostType, Result};
use angort_engine::interruptible;
use rustix::event::PollFlags;
use std::net::{SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::Duration;

const LARGEST_DATAGRAM: usize = 1 << 16;

pub struct Socket {
    socket: UdpSocket,
    pub address: SocketAddr,
}

impl HostType for Socket {
    const NAME: &str = "udpsocket";
}

/// Of a name's addresses, prefers one that `from` can reach, or else IPv4.
pub fn resolve(
    cx: &mut Context,
    host: &str,
    port: u16,
    from: Option<&Socket>,
) -> Result<SocketAddr> {
    cx.require_access("use the network")?;
    if let Ok(address) = host.parse() {
        return Ok(SocketAddr::new(address, port));
    }
    let action = || format!("find the host '{host}'");
    let wants_v6 = from.is_some_and(|socket| socket.address.is_ipv6());
    // A name server may take many seconds to answer.
    let place = (host.to_owned(), port);
    let found = interruptible::on_thread(cx.vm(), move || place.to_socket_addrs())?;
    let found = found.map_err(|error| failure(&action(), error))?;
    let best = found.min_by_key(|address| address.is_ipv6() != wants_v6);
    best.ok_or_else(|| failure(&action(), "it has no address"))
}

impl Socket {
    pub fn bind(address: SocketAddr) -> Result<Socket> {
        let bound = UdpSocket::bind(address).and_then(|socket| {
            socket.set_nonblocking(true)?;
            socket.set_broadcast(address.is_ipv4())?;
            Ok(Socket { address: socket.local_addr()?, socket })
        });
        bound.map_err(|error| failure(&format!("listen on {address}"), error))
    }

    pub fn send(&self, cx: &mut Context, data: &[u8], to: SocketAddr) -> Result<()> {
        let sent = waiting::until(cx, None, |_, time| {
            waiting::is_ready(&self.socket, PollFlags::OUT, time)?;
            unless_blocked(self.socket.send_to(data, to))
                .map_err(|error| failure(&format!("send to {to}"), error))
        });
        sent.map(drop)
    }

    pub fn has_data(&self, time: Duration) -> Result<bool> {
        waiting::is_ready(&self.socket, PollFlags::IN, time)
    }

    pub fn receive(&self, time: Duration) -> Result<Option<(Vec<u8>, SocketAddr)>> {
        if !self.has_data(time)? {
            return Ok(None);
        }
        let mut data = vec![0; LARGEST_DATAGRAM];
        let received = unless_blocked(self.socket.recv_from(&mut data));
        let received = received.map_err(|error| failure("receive a datagram", error))?;
        Ok(received.map(|(length, sender)| (data[..length].to_vec(), sender)))
    }
}

#[test]
fn a_socket_may_send_to_a_broadcast_address() {
    let bound = Socket::bind(([127, 0, 0, 1], 0).into()).unwrap();
    assert!(bound.socket.broadcast().unwrap());
}
