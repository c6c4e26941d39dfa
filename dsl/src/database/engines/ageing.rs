//! When a pooled connection is too old to use, and when it must be tested first.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use deadpool::managed::{Hook, HookError, Manager, Metrics, Pool, PoolBuilder, QueueMode};

use crate::database::lease::PATIENCE;
use crate::database::options::Options;
use crate::error::{Error, Result};

/// The limits on the age of a pool's connections.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ages {
    pub(super) idle_timeout: Duration,
    pub(super) max_lifetime: Duration,
    /// So many idle connections stay, however long they have been idle.
    pub(super) kept_idle: usize,
    /// The time between two searches for old connections. By default it follows the limits.
    pub(super) interval: Option<Duration>,
}

impl Ages {
    pub(super) fn of(options: &Options) -> Self {
        Self {
            idle_timeout: options.idle_timeout.unwrap_or(Duration::from_secs(10 * 60)),
            max_lifetime: options.max_lifetime.unwrap_or(Duration::from_secs(30 * 60)),
            kept_idle: 0,
            interval: None,
        }
    }

    /// Makes the pool, and starts the task that closes its old connections while nobody calls.
    pub(super) fn apply<M: Manager + 'static>(self, builder: PoolBuilder<M>) -> Result<Pool<M>> {
        let pool = builder
            // The connection that was used last is taken first. So under a light load one stays fresh, and the others run out.
            .queue_mode(QueueMode::Lifo)
            .pre_recycle(Hook::sync_fn(move |_, metrics| {
                match metrics.age() < self.max_lifetime {
                    true => Ok(()),
                    false => Err(HookError::message("it is past `max_lifetime`")),
                }
            }))
            .build()
            .map_err(|error| Error::configuration(error.to_string()))?;
        let interval = self
            .interval
            .unwrap_or(self.idle_timeout.min(self.max_lifetime) / 4)
            .clamp(Duration::from_millis(10), Duration::from_secs(30));
        let weak = pool.weak();
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(interval).await;
                let Some(pool) = weak.upgrade() else { return };
                let mut spare = pool.status().available.saturating_sub(self.kept_idle);
                pool.retain(|_, metrics| {
                    let is_old = metrics.age() >= self.max_lifetime
                        || (spare > 0 && metrics.last_used() >= self.idle_timeout);
                    spare = spare.saturating_sub(usize::from(is_old));
                    !is_old
                });
            }
        });
        Ok(pool)
    }
}

/// Tests a connection that has been idle, since a proxy or a NAT may have forgotten it without telling either end.
#[derive(Clone)]
#[cfg_attr(not(any(feature = "postgres", feature = "mysql")), allow(dead_code))]
pub(super) struct IdleTest {
    limit: Duration,
    /// When a test last got no answer.
    unanswered: Arc<Mutex<Option<Instant>>>,
}

#[cfg_attr(not(any(feature = "postgres", feature = "mysql")), allow(dead_code))]
impl IdleTest {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            limit: PATIENCE.min(options.acquire_timeout / 3),
            unanswered: Arc::default(),
        }
    }

    /// Whether a connection may be used. `ping` is awaited only if that is in doubt.
    pub(super) async fn passes(&self, metrics: &Metrics, ping: impl Future<Output = bool>) -> bool {
        const TRUSTED: Duration = Duration::from_secs(1);
        let idle = metrics.last_used();
        if idle < TRUSTED {
            return true;
        }
        let unanswered = || {
            self.unanswered
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        // Those that were idle then are likely to be lost too, and to wait for each would use up the caller's time.
        if unanswered().is_some_and(|then| then.elapsed() < idle) {
            return false;
        }
        let answer = tokio::time::timeout(self.limit, Box::pin(ping)).await;
        answer
            .inspect_err(|_| *unanswered() = Some(Instant::now()))
            .unwrap_or(false)
    }
}
