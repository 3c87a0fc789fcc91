//! The minimum of a noisy function of one variable, from few of its values.

use crate::Result;

/// The most whole steps upwards, and the most refinements.
const MAX_STEPS: usize = 40;
const MAX_REFINEMENTS: usize = 3;

/// A walk ends at a value this many standard errors above the least.
const CLEARLY: f64 = 3.0;

/// Values closer than this, relative to their size, differ only by rounding.
const SAME: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Sample {
    pub at: f64,
    pub value: f64,
    /// The standard error of its difference from a neighbour.
    pub error: f64,
}

/// Walks from zero in whole steps, up and then down but not below `lowest`, until the function has
/// clearly risen or stays constant. Then follows parabolas while they promise a gain.
pub fn minimise(lowest: f64, mut sample: impl FnMut(f64) -> Result<Sample>) -> Result<f64> {
    let mut samples = vec![sample(0.0)?];
    for step in 0..MAX_STEPS {
        let (last, next) = (samples[step], sample(samples[step].at + 1.0)?);
        samples.push(next);
        if has_risen(next, &samples) || (next.value - last.value).abs() <= SAME * last.value {
            break;
        }
    }
    while samples[0].at > lowest + SAME && !has_risen(samples[0], &samples) {
        samples.insert(0, sample(lowest.max(samples[0].at - 1.0))?);
    }
    let mut chosen = samples[least(&samples)];
    for round in 0..MAX_REFINEMENTS {
        match vertex(&samples) {
            Some((at, gain)) if round == 0 || gain > chosen.error => chosen = sample(at)?,
            _ => break,
        }
        samples.insert(
            samples.partition_point(|other| other.at < chosen.at),
            chosen,
        );
        // A parabola averages out noise, so its vertex stands unless it is measurably worse.
        let best = samples[least(&samples)];
        if chosen.value > best.value + best.error {
            chosen = best;
        }
    }
    Ok(chosen.at)
}

fn has_risen(end: Sample, samples: &[Sample]) -> bool {
    end.value > samples[least(samples)].value + CLEARLY * end.error
}

/// The first of the least values.
fn least(samples: &[Sample]) -> usize {
    (1..samples.len()).fold(0, |best, index| {
        let better = samples[index].value < (1.0 - SAME) * samples[best].value;
        if better {
            index
        } else {
            best
        }
    })
}

/// The lowest place on the parabola through the least value and its neighbours, and how much lower
/// it is there.
fn vertex(samples: &[Sample]) -> Option<(f64, f64)> {
    let &[a, b, c] = samples[least(samples).checked_sub(1)?..].first_chunk()?;
    // The parabola has these slopes halfway between the samples.
    let slope = |from: Sample, to: Sample| (to.value - from.value) / (to.at - from.at);
    let curvature = (slope(b, c) - slope(a, b)) / ((c.at - a.at) / 2.0);
    let at = (a.at + b.at) / 2.0 - slope(a, b) / curvature;
    (a.at < at && at < c.at).then(|| (at, curvature * (at - b.at).powi(2) / 2.0))
}
