//! A TCP proxy on loopback that stands for a network, which can lose connections or lead to another server.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

pub struct Proxy {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    target_port: u16,
    /// The text at which the next connection that sends it goes silent.
    trigger: Option<&'static str>,
    connections: Vec<Arc<Connection>>,
}

struct Connection {
    client: TcpStream,
    server: TcpStream,
    /// A silent connection stays open at both ends, and nothing crosses it.
    is_silent: AtomicBool,
}

impl Proxy {
    pub fn start(target_port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let state = Arc::new(Mutex::new(State { target_port, ..State::default() }));
        let shared = state.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let mut state = shared.lock().unwrap();
                let Ok(server) = TcpStream::connect(("127.0.0.1", state.target_port)) else { continue };
                let connection = Arc::new(Connection { client, server, is_silent: AtomicBool::new(false) });
                state.connections.push(connection.clone());
                for is_from_client in [true, false] {
                    let (connection, shared) = (connection.clone(), shared.clone());
                    std::thread::spawn(move || connection.copy(is_from_client, &shared));
                }
            }
        });
        Self { port, state }
    }

    /// Makes the next connection whose client sends some text go silent, just before that text.
    pub fn silence_at(&self, text: &'static str) {
        self.state.lock().unwrap().trigger = Some(text);
    }

    pub fn has_silenced(&self) -> bool {
        self.state.lock().unwrap().trigger.is_none()
    }

    /// Makes every open connection go silent, and sends new ones to a port.
    pub fn fail_over_to(&self, target_port: u16) {
        let mut state = self.state.lock().unwrap();
        state.target_port = target_port;
        for connection in &state.connections {
            connection.is_silent.store(true, Ordering::Relaxed);
        }
    }
}

impl Connection {
    fn copy(&self, is_from_client: bool, state: &Mutex<State>) {
        let (mut from, mut to) =
            if is_from_client { (&self.client, &self.server) } else { (&self.server, &self.client) };
        let _ = to.set_nodelay(true);
        let mut buffer = vec![0; 1 << 16];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            if self.is_silent.load(Ordering::Relaxed) {
                return;
            }
            let bytes = &buffer[..count];
            let end = if is_from_client { state.lock().unwrap().fire_trigger(bytes) } else { None };
            self.is_silent.fetch_or(end.is_some(), Ordering::Relaxed);
            if to.write_all(&bytes[..end.unwrap_or(count)]).is_err() {
                break;
            }
        }
        if !self.is_silent.load(Ordering::Relaxed) {
            let _ = to.shutdown(Shutdown::Both);
        }
    }
}

impl State {
    /// Returns where the trigger starts in some bytes, and clears it if it is there.
    fn fire_trigger(&mut self, bytes: &[u8]) -> Option<usize> {
        let text = self.trigger?.as_bytes();
        let start = bytes.windows(text.len()).position(|window| window == text)?;
        self.trigger = None;
        Some(start)
    }
}
