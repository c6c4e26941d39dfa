//! Lets the callers that share one client take turns.
//!
//! A client has no room for a lock of ours, so its address picks one from a fixed set.

use std::future::poll_fn;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};

use tokio_postgres::Client;

/// The clients that are held, by address, and who waits for each.
type Held = Vec<(usize, Vec<Waker>)>;

fn lock(address: usize) -> MutexGuard<'static, Held> {
    static LOCKS: [Mutex<Held>; 256] = [const { Mutex::new(Vec::new()) }; 256];
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(address);
    #[allow(clippy::indexing_slicing, reason = "a byte is below 256")]
    LOCKS[usize::from(hash as u8)]
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

/// Waits until nobody holds the client, and runs `queue` while no other thread can.
async fn when_free<T>(address: usize, mut queue: impl FnMut(&mut Held) -> T) -> T {
    poll_fn(|context| {
        let mut held = lock(address);
        match held.iter_mut().find(|(client, _)| *client == address) {
            Some((_, waiting)) => {
                if !waiting.iter().any(|waker| waker.will_wake(context.waker())) {
                    waiting.push(context.waker().clone());
                }
                Poll::Pending
            }
            None => Poll::Ready(queue(&mut held)),
        }
    })
    .await
}

/// Runs `queue`, which hands statements to the client, so that no other caller's come between them.
pub(super) async fn in_turn<T>(client: &Client, queue: impl FnMut() -> T) -> T {
    let mut queue = queue;
    when_free(std::ptr::from_ref(client).addr(), |_| queue()).await
}

/// While this lives, other calls on the client wait. Otherwise they would land in our transaction, and be rolled back with it.
pub(crate) struct Hold(usize);

impl Hold {
    pub(super) async fn take(client: &Client) -> Self {
        let address = std::ptr::from_ref(client).addr();
        when_free(address, |held| held.push((address, Vec::new()))).await;
        Self(address)
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let released: Vec<_> = lock(self.0)
            .extract_if(.., |(client, _)| *client == self.0)
            .collect();
        released
            .into_iter()
            .flat_map(|(_, waiting)| waiting)
            .for_each(Waker::wake);
    }
}
