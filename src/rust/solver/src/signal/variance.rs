//! The variance of each observation, which may depend on the level of the signal around it.

use std::ops::Range;

use super::data::Signal;
use super::neighbours::{Neighbours, Survey};
use super::objective::{Family, Problem};
use crate::{memory, Result};

/// Nodes are sorted by level into at most this many bands, of about `LEAST_BAND` nodes or more.
const BANDS: usize = 9;
const LEAST_BAND: usize = 128;

/// The variance of counts changes quickly with their level.
const LEAST_DISCRETE_BAND: usize = 32;

/// Levels are rounded to this many steps, so that rounding error does not part equal ones.
const LEVEL_STEPS: usize = 1 << 14;

/// A squared contrast above this many variances is a feature of the signal, and not noise.
const FEATURE: f64 = 24.0;

/// But a lone spike whose square is this many variances is taken for noise with heavy tails, and
/// has that square as its own variance.
const TAIL: Range<f64> = 6.0..400.0;

/// In discrete data, a squared contrast up to this many squared spacings is always noise.
const DISCRETE_NOISE: f64 = 4.4;

pub(super) struct Noise {
    /// Each node's variance at weight 1. It is zero where no neighbour is observed.
    pub variances: Vec<f64>,
    /// The root of their mean.
    pub level: f64,
    /// The force of one step in discrete data, and zero in continuous data.
    pub quantum: f64,
}

impl Noise {
    pub fn new(problem: &Problem) -> Result<Self> {
        let (signal, survey) = (&problem.signal, Survey::new(problem)?);
        let mut variances = memory::filled(0.0, signal.size())?;
        let sites = sites(signal, &survey.nodes);
        let count = sites.clone().count().max(1) as f64;
        let mut quantum = 1.0;
        match problem.family {
            Family::Poisson => sites.for_each(|site| variances[site.node] = site.level.max(0.0)),
            Family::Binomial => sites.for_each(|site| variances[site.node] = site.binomial()),
            Family::Gaussian => {
                let mass = sites
                    .clone()
                    .map(|site| signal.mass(site.node))
                    .sum::<f64>()
                    / count;
                let spacing = survey.spacing();
                let surely_noise = DISCRETE_NOISE * mass * spacing.powi(2);
                estimate(sites, signal.range, surely_noise, &mut variances)?;
                quantum = mass * spacing;
            }
        }
        Ok(Self {
            level: (variances.iter().sum::<f64>() / count).sqrt(),
            variances,
            quantum,
        })
    }
}

/// An observation together with its neighbours.
struct Site {
    node: usize,
    mass: f64,
    /// Their weighted mean.
    level: f64,
    /// The squared difference between the node and the mean of the others, scaled to estimate the
    /// variance. It is uncorrelated with `level`, and an even slope adds nothing to it.
    square: f64,
    /// The part of it that a step in the signal could not explain.
    spike: f64,
}

impl Site {
    fn binomial(&self) -> f64 {
        let bessel = self.mass / (self.mass - 1.0).max(self.mass / 2.0);
        (bessel * self.level * (1.0 - self.level)).max(0.0)
    }
}

fn sites<'a>(signal: &'a Signal, all: &'a [Neighbours]) -> impl Iterator<Item = Site> + Clone + 'a {
    let joined = all.iter().enumerate().filter(|(_, near)| near.mass > 0.0);
    joined.map(|(node, near)| {
        let (own, y) = signal.observation(node);
        let mass = own + near.mass;
        let precision = own * (near.mass / mass);
        Site {
            node,
            mass,
            level: y + near.rise / mass,
            square: (near.rise / near.mass).powi(2) * precision,
            spike: near.prominence().powi(2) * precision,
        }
    })
}

/// Gives each node the variance of its band.
fn estimate(
    sites: impl Iterator<Item = Site> + Clone,
    [low, high]: [f64; 2],
    surely_noise: f64,
    variances: &mut [f64],
) -> Result<()> {
    let step =
        |site: &Site| ((site.level - low) / (high - low) * LEVEL_STEPS as f64 + 0.5) as usize;
    let step = |site: &Site| step(site).min(LEVEL_STEPS);
    let mut counts = vec![0; LEVEL_STEPS + 1];
    sites.clone().for_each(|site| counts[step(&site)] += 1);
    let band = bands(
        &counts,
        if surely_noise > 0.0 {
            LEAST_DISCRETE_BAND
        } else {
            LEAST_BAND
        },
    );
    let mut squares: [Vec<f64>; BANDS] = Default::default();
    for site in sites.clone() {
        let squares = &mut squares[band[step(&site)]];
        memory::reserve(squares, 1)?;
        squares.push(site.square);
    }
    let pooled = squares.map(|squares| trimmed_mean(squares, surely_noise));
    for site in sites {
        let usual = pooled[band[step(&site)]];
        let is_tail = site.square > FEATURE * usual && TAIL.contains(&(site.spike / usual));
        variances[site.node] = if is_tail { site.spike } else { usual };
    }
    Ok(())
}

/// The band of each step of level, from the number of nodes at each. Bands are counted outwards
/// from the median, so that they are the same for `−y`.
fn bands(counts: &[usize], least: usize) -> Vec<usize> {
    let total: usize = counts.iter().sum();
    let (bands, mut below) = ((total / least).clamp(1, BANDS), 0);
    let reach = ((bands - 1) / 2) as f64;
    let band = |&count: &usize| {
        let rank = ((2 * below + count) as f64 - total as f64) / total as f64;
        below += count;
        (reach + (rank * (reach + 0.5)).round().clamp(-reach, reach)) as usize
    };
    counts.iter().map(band).collect()
}

/// The mean of the squares that are not features. It grows from the lower quartile, so it holds
/// even if most of the band lies along the edges of the signal.
fn trimmed_mean(mut squares: Vec<f64>, surely_noise: f64) -> f64 {
    if squares.is_empty() {
        return 0.0;
    }
    let quarter = squares.len() / 4;
    let mut mean = *squares.select_nth_unstable_by(quarter, f64::total_cmp).1;
    let (mut sum, mut count) = (0.0, 0);
    loop {
        let (limit, before) = (surely_noise.max(FEATURE * mean), count);
        squares.retain(|&square| {
            if square <= limit {
                (sum, count) = (sum + square, count + 1);
            }
            square > limit
        });
        if count == before {
            return mean;
        }
        mean = sum / f64::from(count);
    }
}
