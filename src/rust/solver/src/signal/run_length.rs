//! Fits as runs of equal values. Until a fit is recorded, its runs cover every node, zeros too,
//! and their groups are not numbered.

use std::ops::Range;

use crate::output::Run;
use crate::{memory, Result};

/// Values closer than this, relative to the numbers that they came from, differ only by rounding.
pub const ROUNDING: f64 = 8.0 * f64::EPSILON;

pub fn nodes(run: &Run) -> Range<usize> {
    run.first as usize..(run.first + run.length) as usize
}

#[inline(always)]
pub fn push(runs: &mut Vec<Run>, nodes: Range<usize>, value: f64) -> Result<()> {
    memory::reserve(runs, 1)?;
    runs.push(Run {
        first: nodes.start as u32,
        length: nodes.len() as u32,
        group: 0,
        // Adding zero turns −0 into +0, so that equal values have equal signs.
        value: value + 0.0,
    });
    Ok(())
}

/// Adds a run, or lengthens the last if their values differ by at most `slack`.
#[inline(always)]
pub fn append(runs: &mut Vec<Run>, nodes: Range<usize>, value: f64, slack: f64) -> Result<()> {
    match runs.last_mut() {
        Some(last) if (last.value - value).abs() <= slack => last.length += nodes.len() as u32,
        _ => push(runs, nodes, value)?,
    }
    Ok(())
}

pub fn encode(values: impl IntoIterator<Item = f64>, slack: f64) -> Result<Vec<Run>> {
    let mut runs = Vec::new();
    for (node, value) in values.into_iter().enumerate() {
        append(&mut runs, node..node + 1, value, slack)?;
    }
    Ok(runs)
}

pub fn decode(runs: &[Run]) -> Result<Vec<f64>> {
    let mut values = memory::filled(0.0, runs.last().map_or(0, |last| nodes(last).end))?;
    for run in runs {
        values[nodes(run)].fill(run.value);
    }
    Ok(values)
}

/// Calls `visit` with the first node and the values of one block of nodes after another. Values
/// are written eight at a time, since a loop over each short run would be mispredicted.
pub fn for_each_block(runs: &[Run], mut visit: impl FnMut(usize, &[f64])) {
    const BLOCK: usize = 1024;
    const STRIDE: usize = 8;
    let (mut values, mut first, mut len) = ([0.0; BLOCK + STRIDE], 0, 0);
    for run in runs {
        let mut left = run.length as usize;
        while left > 0 {
            values[len..][..STRIDE].fill(run.value);
            len += left.min(STRIDE);
            left -= left.min(STRIDE);
            if len >= BLOCK {
                visit(first, &values[..len]);
                (first, len) = (first + len, 0);
            }
        }
    }
    visit(first, &values[..len]);
}

/// Moves every value towards zero by `threshold`, but not past it.
pub fn soft_threshold(runs: &[Run], threshold: f64) -> Result<Vec<Run>> {
    let mut shrunk = Vec::new();
    for run in runs {
        let rest = run.value.abs() - threshold;
        let survives = rest > ROUNDING * threshold;
        let value = if survives {
            rest.copysign(run.value)
        } else {
            0.0
        };
        append(&mut shrunk, nodes(run), value, 0.0)?;
    }
    Ok(shrunk)
}
