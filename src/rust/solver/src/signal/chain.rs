//! The exact fit on a chain, in linear time.

use std::ops::Range;

use super::data::{Signal, Weights};
use super::objective::{penalty, Terms};
use super::run_length::{self, ROUNDING};
use super::{knots, scan::scan};
use crate::error::require;
use crate::output::Run;
use crate::work::{map_parallel, Monitor};
use crate::{memory, Result};

/// Unconnected parts of a chain are solved apart, in blocks of at least this many nodes.
const LEAST_BLOCK: usize = 1 << 15;

/// The nodes from the end of the stretch before up to, but not including, `end`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    /// The node after its last.
    pub end: usize,
    /// The value that they share.
    pub value: f64,
}

/// Minimises `Σ w_i (y_i − b_i)² / 2 + λ2 Σ e_i |b_i − b_{i+1}|`, in linear time at worst.
///
/// There is one edge weight `e_i` fewer than there are nodes. Weights of both kinds may be zero,
/// and a `y_i` that is NaN has weight zero. Neighbouring stretches differ in value.
pub fn solve_chain(
    y: &[f64],
    weights: Weights,
    edge_weights: Weights,
    lambda2: f64,
    monitor: &Monitor,
) -> Result<Vec<Stretch>> {
    require(y.len() < i32::MAX as usize, "the signal is too long")?;
    edge_weights.check(y.len().saturating_sub(1))?;
    Weights::Same(lambda2).check(1)?;
    let fused = fuse(&Signal::new(y, weights)?, edge_weights, lambda2, monitor)?;
    let mut result = Vec::new();
    memory::reserve(&mut result, fused.len())?;
    result.extend(fused.iter().map(|run| Stretch {
        end: run_length::nodes(run).end,
        value: run.value,
    }));
    Ok(result)
}

/// The optimum under both penalties.
pub(super) fn solve(terms: Terms, edges: Weights, threads: usize) -> Result<Vec<Run>> {
    let Terms {
        signal, monitor, ..
    } = terms;
    let solve_block = |block: Range<usize>| {
        let part = if block.len() == signal.size() {
            *signal
        } else {
            Signal::new(
                &signal.y[block.clone()],
                signal.weights.slice(block.clone()),
            )?
        };
        let edges = edges.slice(block.start..block.end - 1);
        if !terms.shrinks {
            return fuse(&part, edges, terms.lambda2, monitor);
        }
        let shrinkage = |node| terms.shrinkage(block.start + node);
        fuse_and_shrink(
            &part,
            |edge| terms.capacity(edges.at(edge)),
            shrinkage,
            monitor,
        )
    };
    let blocks = blocks(signal.size(), edges);
    let mut solved = map_parallel(blocks.iter().cloned(), threads, solve_block)?.into_iter();
    let mut all = solved.next().unwrap_or_default();
    for (block, part) in blocks[1..].iter().zip(solved) {
        memory::reserve(&mut all, part.len())?;
        all.extend(part.into_iter().map(|run| Run {
            first: run.first + block.start as u32,
            ..run
        }));
    }
    Ok(all)
}

fn blocks(size: usize, edges: Weights) -> Vec<Range<usize>> {
    let (mut blocks, mut start) = (Vec::new(), 0);
    if let Weights::Each(edges) = edges {
        for (end, &weight) in (1..).zip(edges) {
            if weight == 0.0 && end - start >= LEAST_BLOCK {
                blocks.push(start..end);
                start = end;
            }
        }
    }
    blocks.push(start..size);
    blocks
}

fn fuse(signal: &Signal, edges: Weights, lambda2: f64, monitor: &Monitor) -> Result<Vec<Run>> {
    let capacity = |edge| penalty(lambda2, edges.at(edge));
    let scanned = match (signal.plain(), edges) {
        (Some(plain), Weights::Same(edge)) => scan(&plain, |_| penalty(lambda2, edge), monitor)?,
        _ if signal.complete => scan(signal, capacity, monitor)?,
        _ => None,
    };
    if let Some(runs) = scanned {
        return Ok(runs);
    }
    let values = knots::solve(signal, capacity, |_| 0.0, signal.range, monitor)?;
    run_length::encode(values, ROUNDING * signal.magnitude())
}

/// On either side of zero, the lasso penalty is a constant force. The optimum is the sum of the
/// best non-negative fit and the best non-positive one.
fn fuse_and_shrink(
    signal: &Signal,
    capacity: impl Fn(usize) -> f64 + Copy,
    shrinkage: impl Fn(usize) -> f64 + Copy,
    monitor: &Monitor,
) -> Result<Vec<Run>> {
    let (low, high) = (signal.range[0].min(0.0), signal.range[1].max(0.0));
    let above = knots::solve(
        signal,
        capacity,
        |node| -shrinkage(node),
        [0.0, high],
        monitor,
    )?;
    let below = knots::solve(signal, capacity, shrinkage, [low, 0.0], monitor)?;
    let slack = ROUNDING * signal.magnitude();
    let sums = above.iter().zip(below).map(|(above, below)| above + below);
    run_length::encode(
        sums.map(|sum| if sum.abs() > slack { sum } else { 0.0 }),
        slack,
    )
}
