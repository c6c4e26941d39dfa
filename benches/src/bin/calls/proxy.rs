//! A TCP proxy on loopback that makes a server seem far away.
//!
//! It uses threads, because Tokio's timer is no finer than the delay itself.

use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::mpsc;
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

/// What each round trip gains. Requests bear all of it, since one sleep overshoots less than two.
pub const DELAY: Duration = Duration::from_millis(1);

/// Serves until the program ends.
pub fn start(server: String) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    spawn(move || {
        for client in listener.incoming() {
            relay(client.unwrap(), TcpStream::connect(&server).unwrap()).unwrap();
        }
    });
    address
}

fn relay(mut from_client: TcpStream, mut from_server: TcpStream) -> io::Result<()> {
    from_client.set_nodelay(true)?;
    from_server.set_nodelay(true)?;
    let (mut to_client, mut to_server) = (from_client.try_clone()?, from_server.try_clone()?);
    // A chunk's delay counts from its own arrival, so that pipelined requests wait side by side.
    let (sender, waiting) = mpsc::channel();
    spawn(move || {
        each_chunk(&mut from_client, |chunk| {
            sender
                .send((Instant::now() + DELAY, chunk.to_vec()))
                .is_ok()
        });
    });
    spawn(move || {
        for (due, chunk) in waiting {
            sleep(due.saturating_duration_since(Instant::now()));
            if to_server.write_all(&chunk).is_err() {
                break;
            }
        }
        to_server.shutdown(Shutdown::Both)
    });
    spawn(move || {
        each_chunk(&mut from_server, |chunk| to_client.write_all(chunk).is_ok());
        to_client.shutdown(Shutdown::Both)
    });
    Ok(())
}

/// Ends when the stream does, or when a chunk is not taken.
fn each_chunk(stream: &mut TcpStream, mut take: impl FnMut(&[u8]) -> bool) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length @ 1..) = stream.read(&mut buffer) {
        if !take(&buffer[..length]) {
            break;
        }
    }
}
