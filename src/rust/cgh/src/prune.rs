//! Drops the breakpoints that waves explain, and moves the others to their best places.

use std::ops::Range;

use crate::median::median;
use crate::noise::{Estimate, Misfit, Noise};
use crate::track::Track;
use fusedpath_solver::work::Monitor;
use fusedpath_solver::{memory, Result};

/// A place this much less likely than the best, in logs, has no say.
const NEGLIGIBLE: f64 = -20.0;
/// A breakpoint moves by at most this many probes.
const REACH: usize = 250;

/// A segment, filtered towards each of its ends.
struct Stretch {
    range: Range<usize>,
    forward: Misfit,
    backward: Misfit,
}

impl Stretch {
    /// Noise grows with the distance from the normal level, above all in deletions. So where two
    /// segments scatter more than the sample does, a jump between them is judged by their scatter.
    fn jump_score(&self, next: &Self, noise: Noise) -> f64 {
        let freedom = (next.range.end - self.range.start - 2).max(1) as f64;
        let scatter = (self.forward.least() + next.forward.least()) / freedom;
        noise.jump_score(self.forward, next.backward) / (scatter / noise.variance).max(1.0)
    }
}

/// Drops the weakest breakpoints until the squared z-score of each reaches `price`.
pub fn prune(
    track: &Track,
    bounds: &[usize],
    noise: Noise,
    price: f64,
    monitor: &Monitor,
) -> Result<Vec<usize>> {
    if bounds.len() == 2 {
        return Ok(bounds.to_vec());
    }
    memory::ensure(2 * bounds.len() * size_of::<Stretch>())?;
    let filter = |range: Range<usize>| Stretch {
        forward: noise.filter(track, range.clone()),
        backward: noise.filter(track, range.clone().rev()),
        range,
    };
    let mut stretches: Vec<_> = bounds.windows(2).map(|b| filter(b[0]..b[1])).collect();
    loop {
        monitor.check()?;
        let score = |pair: &[Stretch]| pair[0].jump_score(&pair[1], noise);
        let scores: Vec<_> = stretches.windows(2).map(score).collect();
        let mut dropped = (0..scores.len()).map(|i| scores[i] < price && is_weakest(&scores, i));
        stretches.dedup_by(|right, left| {
            let merge = dropped.next() == Some(true);
            if merge {
                *left = filter(left.range.start..right.range.end);
            }
            merge
        });
        if stretches.len() > scores.len() {
            let ends = stretches.iter().map(|stretch| stretch.range.end);
            return Ok([bounds[0]].into_iter().chain(ends).collect());
        }
    }
}

/// The jump at each breakpoint.
pub fn jumps<'a>(
    track: &'a Track,
    bounds: &'a [usize],
    noise: Noise,
) -> impl Iterator<Item = Estimate> + 'a {
    bounds.windows(3).map(move |at| {
        let left = noise.filter(track, at[0]..at[1]);
        noise.jump(left, noise.filter(track, (at[1]..at[2]).rev()))
    })
}

/// Dropping a breakpoint changes its neighbours' scores, so the stronger wait for the next pass.
fn is_weakest(scores: &[f64], index: usize) -> bool {
    let below_previous = index == 0 || scores[index] < scores[index - 1];
    below_previous
        && scores
            .get(index + 1)
            .is_none_or(|&next| scores[index] <= next)
}

/// Moves each breakpoint to the median of its likelihood between its neighbours. For a clear
/// jump that is the least-squares place, and for a faint one it is nearer on average.
pub fn place(track: &Track, bounds: &mut [usize], noise: Noise, monitor: &Monitor) -> Result<()> {
    for index in 1..bounds.len() - 1 {
        monitor.check()?;
        let [start, at, end] = [bounds[index - 1], bounds[index], bounds[index + 1]];
        let places = at.saturating_sub(REACH).max(start + 1)..end.min(at + REACH);
        let extend = |misfit: &mut Misfit, probe| {
            *misfit = noise.extend(*misfit, track, probe);
            Some(*misfit)
        };
        let after = noise.filter(track, (places.end..end).rev());
        let rights: Vec<_> = places.clone().rev().scan(after, extend).collect();
        let before = noise.filter(track, start..places.start - 1);
        let lefts = places.clone().map(|place| place - 1).scan(before, extend);
        let sides = lefts.zip(rights.into_iter().rev());
        let scores = sides.map(|(left, right)| noise.jump_score(left, right));
        let scores: Vec<_> = scores.collect();
        let best = scores.iter().copied().fold(f64::MIN, f64::max);
        let log_ratios = scores.iter().map(|score| (score - best) / 2.0);
        let likely = places.zip(log_ratios).filter(|pair| pair.1 > NEGLIGIBLE);
        let mut likely: Vec<_> = likely.map(|(at, log)| (at as f64, log.exp())).collect();
        if !likely.is_empty() {
            bounds[index] = median(&mut likely, |&pair| pair) as usize;
        }
    }
    Ok(())
}
