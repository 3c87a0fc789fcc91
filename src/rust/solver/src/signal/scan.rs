//! The fast way along a chain: one run at a time, as in Condat (2013).
//!
//! A run that starts at a known place can only have a level at which none of its edges is
//! overloaded. Each further edge narrows that interval. Once it is empty, the run ends at the edge
//! that set the bound which was crossed, and the scan starts again from there.

use super::data::Signal;
use super::run_length::{append, ROUNDING};
use crate::linalg::greater;
use crate::output::Run;
use crate::work::Monitor;
use crate::Result;

/// Nodes are read again after each run, which on smooth data takes quadratic time. The scan gives
/// up after this many readings of each node, where dynamic programming is faster.
const READINGS_PER_NODE: usize = 12;

/// How a run ends.
struct Ending {
    /// Measured from the run's first observation, so that a shift of the data costs no accuracy.
    level: f64,
    last: usize,
    /// The sign of the step to the next run.
    step: f64,
    /// The node at which this became certain, and the weight up to there.
    seen_at: usize,
    mass: f64,
}

/// The optimum for a signal with no missing value, or `None` if this is the wrong method for it.
#[inline(always)]
pub fn scan(
    signal: &Signal,
    capacity: impl Fn(usize) -> f64 + Copy,
    monitor: &Monitor,
) -> Result<Option<Vec<Run>>> {
    let mut runs: Vec<Run> = Vec::new();
    let (mut first, mut inflow, mut readings, mut error_before) = (0, 0.0_f64, 0, 0.0);
    while let Some(&origin) = signal.y.get(first) {
        monitor.check()?;
        if readings > READINGS_PER_NODE * first + 2 * signal.size() {
            return Ok(None);
        }
        let ending = next_run(signal, capacity, first, inflow);
        let value = origin + ending.level;
        // Rounding can turn a tie into a tiny step, even one against the force across it.
        let error = ROUNDING * (origin.abs() + ending.level.abs() + inflow.abs() / ending.mass);
        let backwards = runs
            .last()
            .is_some_and(|last| (value - last.value) * inflow > 0.0);
        let slack = if backwards {
            f64::INFINITY
        } else {
            error + error_before
        };
        append(&mut runs, first..ending.last + 1, value, slack)?;
        readings += ending.seen_at - first;
        (first, error_before) = (ending.last + 1, error);
        if first < signal.size() {
            inflow = -ending.step * capacity(ending.last);
        }
    }
    Ok(Some(runs))
}

/// The run from `first`, which the run before pulls up with the force `inflow`.
///
/// The pairs hold the floor on the level and the ceiling's negative, so that one vector
/// instruction serves both. On noisy data their changes are unpredictable, so they use no branch.
#[inline(always)]
fn next_run(signal: &Signal, capacity: impl Fn(usize) -> f64, first: usize, inflow: f64) -> Ending {
    let (y, end) = (signal.y, signal.size() - 1);
    let (mut bounds, mut set_at) = ([f64::NEG_INFINITY; 2], [first; 2]);
    let (mut forces, mut mass, mut node) = ([inflow, -inflow], 0.0, first);
    let asked = loop {
        let weight = signal.weights.at(node);
        let pulls = [y[node] - y[first], y[first] - y[node]];
        forces = [0, 1].map(|side| forces[side] + weight * pulls[side]);
        mass += weight;
        if node >= end {
            break forces.map(|force| force / mass);
        }
        let asked = forces.map(|force| (force - capacity(node)) / mass);
        let tighter = [0, 1].map(|side| greater(asked[side], bounds[side]));
        if tighter[0] > -tighter[1] {
            break asked;
        }
        set_at = [0, 1].map(|side| select(asked[side] >= bounds[side], node, set_at[side]));
        (bounds, node) = (tighter, node + 1);
    };
    let (falls, rises) = (bounds[0] > -asked[1], asked[0] > -bounds[1]);
    let way = usize::from(falls) + 2 * usize::from(rises && !falls);
    Ending {
        level: [asked[0], bounds[0], -bounds[1]][way],
        last: [node, set_at[0], set_at[1]][way],
        step: [0.0, -1.0, 1.0][way],
        seen_at: node,
        mass,
    }
}

#[inline(always)]
fn select(condition: bool, yes: usize, no: usize) -> usize {
    no ^ ((yes ^ no) & usize::from(condition).wrapping_neg())
}
