//! Timing and memory.

use std::time::{Duration, Instant};

pub type Contender<'a> = (&'a str, &'a mut dyn FnMut());

/// Times each contender in turn, many times over, so that a noisy moment hits all alike.
/// Gives each one's median seconds for a call.
pub fn race(contenders: &mut [Contender<'_>]) -> Vec<f64> {
    race_for(Duration::from_secs(3), contenders)
}

/// The same, for at least this long and five turns.
pub fn race_for(total: Duration, contenders: &mut [Contender<'_>]) -> Vec<f64> {
    const SLICE: Duration = Duration::from_millis(4);
    let time = |work: &mut dyn FnMut(), calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| work());
        start.elapsed() / calls
    };
    let calls: Vec<_> = contenders
        .iter_mut()
        .map(|(_, work)| {
            (SLICE.as_nanos() / time(work, 1).min(time(work, 1)).as_nanos().max(1)).max(1) as u32
        })
        .collect();
    let (mut samples, start) = (vec![Vec::new(); contenders.len()], Instant::now());
    while samples[0].len() < 5 || start.elapsed() < total {
        for (((_, work), calls), samples) in contenders.iter_mut().zip(&calls).zip(&mut samples) {
            samples.push(time(work, *calls));
        }
    }
    samples
        .iter_mut()
        .map(|samples| {
            samples.sort();
            samples[samples.len() / 2].as_secs_f64()
        })
        .collect()
}

/// Races, and prints each time with its ratio to the first.
pub fn report(title: &str, contenders: &mut [Contender<'_>]) {
    let times = race(contenders);
    println!("{title}");
    for ((name, _), time) in contenders.iter().zip(&times) {
        println!(
            "  {name:<22} {:>10.2?} {:>7.2}x",
            Duration::from_secs_f64(*time),
            time / times[0]
        );
    }
}

/// How far some work raises the process's resident memory at its peak, in MB. Linux only.
pub fn peak_growth(work: impl FnOnce()) -> f64 {
    let megabytes = |name: &str| {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        status
            .lines()
            .find_map(|line| {
                line.strip_prefix(name)?
                    .trim()
                    .strip_suffix(" kB")?
                    .parse::<f64>()
                    .ok()
            })
            .unwrap()
            * 1024.0
            / 1e6
    };
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let before = megabytes("VmRSS:");
    work();
    (megabytes("VmHWM:") - before).max(0.0)
}
