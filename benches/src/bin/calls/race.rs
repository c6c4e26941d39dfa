//! Times one call of several libraries, which take turns so that a noisy moment hits all alike.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU32, Ordering};
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::try_join_all;
use tokio::runtime::Handle;

use crate::proxy;
use crate::work::Call;

pub type Outcome<T = usize> = Result<T, dsl::BoxError>;

const TASKS: usize = 16;
const FEWEST_TURNS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Alone,
    Busy,
    Far,
}

impl Condition {
    pub const ALL: [Self; 3] = [Self::Alone, Self::Busy, Self::Far];

    pub fn name(self) -> &'static str {
        ["alone", "busy", "far"][self as usize]
    }

    pub fn meaning(self) -> String {
        match self {
            Self::Alone => "1 task".into(),
            Self::Busy => format!("{TASKS} tasks, time ÷ calls"),
            Self::Far => format!("1 task, {:?} more for each round trip", proxy::DELAY),
        }
    }

    /// sqlx pings a connection in the background when it is returned. This untimed pause lets that end before the next call.
    fn pause(self) -> Duration {
        Duration::from_millis(1)
            + if self == Self::Far {
                proxy::DELAY
            } else {
                Duration::ZERO
            }
    }

    /// The number of calls in a turn, if each takes this long. Many tasks need many calls to reach a steady pace.
    fn calls_in_turn(self, each: Duration) -> i64 {
        let (turn, fewest, most) = match self {
            Self::Busy => (0.025, 10 * TASKS as i64, 20_000),
            Self::Alone | Self::Far => (0.01, 1, 4),
        };
        ((turn / each.as_secs_f64()) as i64).clamp(fewest, most)
    }
}

/// One library's pool or connections.
pub trait Client: Send + Sync + 'static {
    /// Its calls never wait as futures, so they get threads instead of tasks.
    const BLOCKS: bool = false;

    /// Gives what `Call::expected` describes. The task's number is for clients that have no pool.
    fn call(&self, call: Call, number: i64, task: usize) -> impl Future<Output = Outcome> + Send;
}

/// Makes the calls with these numbers, and gives samples of a call's time.
type Turn = dyn Fn(&Handle, Condition, Call, Range<i64>) -> Vec<Duration>;

pub struct Contender(Box<Turn>);

impl Contender {
    pub fn new<C: Client>(client: C) -> Self {
        let client = Arc::new(client);
        Self(Box::new(
            move |runtime, condition, call, numbers| match condition {
                Condition::Busy => vec![together(runtime, &client, call, numbers)],
                _ => one_by_one(runtime, client.clone(), call, numbers, condition.pause()),
            },
        ))
    }
}

async fn checked<C: Client>(client: &C, call: Call, number: i64, task: usize, expected: usize) {
    let outcome = client.call(call, number, task).await;
    assert!(
        outcome.as_ref().is_ok_and(|rows| *rows == expected),
        "{call:?} by {} gave {outcome:?} instead of {expected}",
        std::any::type_name::<C>()
    );
}

fn one_by_one<C: Client>(
    runtime: &Handle,
    client: Arc<C>,
    call: Call,
    numbers: Range<i64>,
    pause: Duration,
) -> Vec<Duration> {
    let work = async move {
        let (mut samples, expected) = (Vec::new(), call.expected());
        for number in numbers {
            rest(pause, C::BLOCKS).await;
            let start = Instant::now();
            checked(&*client, call, number, 0, expected).await;
            samples.push(start.elapsed());
        }
        samples
    };
    match C::BLOCKS {
        true => work.now_or_never().unwrap(),
        // A server's handlers are spawned too. Outside the runtime, each wake would cross threads.
        false => runtime.block_on(runtime.spawn(work)).unwrap(),
    }
}

async fn rest(pause: Duration, blocks: bool) {
    if blocks {
        return std::thread::sleep(pause);
    }
    // Tokio rounds a sleep up twice, so that one of 1 ms would take 2.
    let start = Instant::now();
    while start.elapsed() < pause {
        tokio::time::sleep(Duration::from_micros(1)).await;
    }
}

/// The clock stops when the first task runs out of work. Otherwise a task that sleeps on SQLite's lock
/// would add its sleep to every short turn, which it would not do to a steady load.
fn together<C: Client>(
    runtime: &Handle,
    client: &Arc<C>,
    call: Call,
    numbers: Range<i64>,
) -> Duration {
    std::thread::sleep(Condition::Busy.pause());
    let counters = Arc::new((AtomicI64::new(numbers.start), AtomicU32::new(0)));
    let (end, expected) = (numbers.end, call.expected());
    let start = Instant::now();
    let tasks = (0..TASKS).map(|task| {
        let (client, counters) = (client.clone(), counters.clone());
        let work = async move {
            let (next, done) = &*counters;
            loop {
                let number = next.fetch_add(1, Ordering::Relaxed);
                if number >= end {
                    return (start.elapsed(), done.load(Ordering::Relaxed));
                }
                checked(&*client, call, number, task, expected).await;
                done.fetch_add(1, Ordering::Relaxed);
            }
        };
        match C::BLOCKS {
            true => runtime.spawn_blocking(|| work.now_or_never().unwrap()),
            false => runtime.spawn(work),
        }
    });
    let ends = runtime.block_on(try_join_all(tasks)).unwrap();
    let (time, calls) = ends.into_iter().min().unwrap();
    time / calls
}

/// Gives each contender's median seconds for a call. `prepare` runs untimed before each turn, and gets its calls' numbers.
pub fn race(
    runtime: &Handle,
    contenders: &[&Contender],
    condition: Condition,
    call: Call,
    length: Duration,
    prepare: impl Fn(Range<i64>),
) -> Vec<f64> {
    let mut paces = vec![Duration::MAX; contenders.len()];
    let mut next = 0;
    let mut round = |samples: &mut [Vec<Duration>]| {
        for ((contender, pace), samples) in contenders.iter().zip(&mut paces).zip(samples) {
            let numbers = next..next + condition.calls_in_turn(*pace);
            next = numbers.end;
            prepare(numbers.clone());
            let times = (contender.0)(runtime, condition, call, numbers);
            *pace = times[0];
            samples.extend(times);
        }
    };
    let mut samples = vec![Vec::new(); contenders.len()];
    // The first round opens connections and prepares statements, so it does not count.
    round(&mut samples.clone());
    let (start, mut turns) = (Instant::now(), 0);
    while turns < FEWEST_TURNS || start.elapsed() < length {
        round(&mut samples);
        turns += 1;
    }
    let median = |mut samples: Vec<Duration>| {
        samples.sort();
        samples[samples.len() / 2].as_secs_f64()
    };
    samples.into_iter().map(median).collect()
}
