//! A port on loopback that admits one child.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::Command;

use super::streams::Link;

/// The variables that tell a child where to connect, and what to say first.
pub(super) const VARIABLES: [&str; 2] = ["TWINS_ADDRESS", "TWINS_TOKEN"];

/// How many connections may be yet to show the token. The oldest gives way.
const MOST_CALLERS: usize = 16;

pub(super) struct Door {
    listener: TcpListener,
    /// The token and a newline.
    password: Vec<u8>,
    callers: VecDeque<TcpStream>,
}

impl Door {
    /// Listens on a free port, and tells `command` how to get in.
    pub(super) fn open(command: &mut Command) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        // The standard library keys this hasher from the system's random source.
        let random = RandomState::new();
        let token = format!("{:016x}{:016x}", random.hash_one(0), random.hash_one(1));
        let password = format!("{token}\n").into_bytes();
        command.envs(VARIABLES.into_iter().zip([listener.local_addr()?.to_string(), token]));
        Ok(Self { listener, password, callers: VecDeque::new() })
    }

    /// The connection that has shown the token, if one has by now. It never waits.
    pub(super) fn admit(&mut self) -> io::Result<Option<Link>> {
        if let Ok((caller, _)) = self.listener.accept() {
            caller.set_nonblocking(true)?;
            self.callers.truncate(MOST_CALLERS - 1);
            self.callers.push_front(caller);
        }
        let mut said = vec![0; self.password.len()];
        for mut caller in std::mem::take(&mut self.callers) {
            match caller.peek(&mut said) {
                Ok(length) if said[..length] == self.password => {
                    caller.set_nonblocking(false)?;
                    caller.set_nodelay(true)?;
                    caller.read_exact(&mut said)?;
                    return Link::new(caller.try_clone()?, caller).map(Some);
                }
                Ok(length) if (1..said.len()).contains(&length) => self.callers.push_back(caller),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.callers.push_back(caller);
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
