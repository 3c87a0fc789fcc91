//! From raw probes to a clean sequence for each chromosome.

use std::ops::Range;

use crate::{waves::Noise, Segment};
use fusedpath_solver::error::require;
use fusedpath_solver::{memory, Result};

/// A value may lie this many SDs from the median of its neighbourhood.
const CLIP: f64 = 2.5;
/// Two neighbours that are both this many SDs out are an event, not two outliers.
const PAIR: f64 = 8.0;
/// Below this log2 ratio, a quarter of a copy, all levels mean that no copy is left.
const NO_COPIES: f64 = -3.0;
/// Smaller weights, relative to the mean, would vanish in running totals.
const LEAST_WEIGHT: f64 = 1e-6;

/// Probes in order of position within each chromosome.
#[derive(Debug, Clone, Copy)]
pub struct Probes<'a> {
    pub positions: &'a [f64],
    /// NaN and +∞ are missing.
    pub values: &'a [f64],
    /// Inverse variances, up to a factor. A probe of weight zero is missing.
    pub weights: &'a [f64],
}

impl Probes<'_> {
    pub(super) fn check<'r>(
        self,
        mut ranges: impl Iterator<Item = &'r Range<usize>>,
    ) -> Result<()> {
        let len = self.values.len();
        let aligned = self.positions.len() == len && self.weights.len() == len;
        require(aligned, "the probes' fields differ in length")?;
        let inside = ranges.all(|rows| rows.start <= rows.end && rows.end <= len);
        require(inside, "a chromosome lies outside the probes")
    }

    fn usable(&self, rows: Range<usize>) -> impl Iterator<Item = usize> + '_ {
        rows.filter(move |&row| self.values[row] < f64::INFINITY && self.weights[row] > 0.0)
    }

    pub(super) fn mean_weight(self, chromosomes: &[Range<usize>]) -> f64 {
        let rows = chromosomes
            .iter()
            .flat_map(|rows| self.usable(rows.clone()));
        // A running mean, as the total could overflow.
        let update =
            |mean, (row, count): (usize, u32)| mean + (self.weights[row] - mean) / f64::from(count);
        rows.zip(1..).fold(0.0, update)
    }
}

/// One chromosome, with one value for each position that has a usable probe.
pub struct Track {
    pub values: Vec<f64>,
    pub weights: Vec<f64>,
    /// The first probe at each position, and then the end of the chromosome.
    rows: Vec<usize>,
}

impl Track {
    /// Probes at one position are averaged: their order is arbitrary, so no breakpoint may part
    /// them. Weights are divided by `unit`.
    pub fn new(probes: Probes, chromosome: Range<usize>, unit: f64, floor: f64) -> Result<Self> {
        let (mut values, mut weights, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        memory::reserve(&mut values, chromosome.len())?;
        memory::reserve(&mut weights, chromosome.len())?;
        memory::reserve(&mut rows, chromosome.len() + 1)?;
        for row in probes.usable(chromosome.clone()) {
            let value = probes.values[row].max(floor);
            let weight = (probes.weights[row] / unit).max(LEAST_WEIGHT);
            let same_place = |&first: &usize| probes.positions[first] == probes.positions[row];
            if rows.last().is_some_and(same_place) {
                let last = rows.len() - 1;
                weights[last] += weight;
                values[last] += (value - values[last]) * weight / weights[last];
            } else {
                values.push(value);
                weights.push(weight);
                rows.push(row);
            }
        }
        rows.push(chromosome.end);
        Ok(Self {
            values,
            weights,
            rows,
        })
    }

    /// Pulls each outlier towards the running median of five, which follows jumps and keeps any
    /// run of three. Returns how many there were.
    pub fn clip_outliers(&mut self, sd: f64) -> usize {
        let len = self.values.len();
        if len < 3 {
            return 0;
        }
        // The window is mirrored at the ends, and holds the values from before any clipping.
        let mirrored = |index: usize| index.min(2 * (len - 1) - index);
        let mut window = [0, 2, 1, 0, 1].map(|index| self.values[index]);
        let mut outliers = 0;
        for index in 0..len {
            let entering = match mirrored(index + 2) {
                ahead if ahead >= index => self.values[ahead],
                behind => window[3 - (index - behind)],
            };
            window = [window[1], window[2], window[3], window[4], entering];
            let own_sd = sd / self.weights[index].sqrt();
            let (wide, narrow) = (median5(window), median3(window[1], window[2], window[3]));
            let nearer_by = (window[2] - wide).abs() - (window[2] - narrow).abs();
            let is_pair = nearer_by > PAIR * own_sd && (1..len - 1).contains(&index);
            let centre = if is_pair { narrow } else { wide };
            let excess = window[2] - centre;
            if excess.abs() > CLIP * own_sd {
                self.values[index] = centre + (CLIP * own_sd).copysign(excess);
                outliers += 1;
            }
        }
        outliers
    }

    fn mean(&self, range: Range<usize>) -> f64 {
        let (values, weights) = (&self.values[range.clone()], &self.weights[range]);
        let shifts = values.iter().zip(weights).map(|(y, w)| (y - values[0]) * w);
        values[0] + shifts.sum::<f64>() / weights.iter().sum::<f64>()
    }

    /// The `bounds` less those inside a homozygous deletion, where the values are the log of
    /// background noise. A lower `floor` than usual says that low values carry information.
    pub fn join_deletions(&self, bounds: &[usize], floor: f64) -> Vec<usize> {
        let is_deleted = |start, end| self.mean(start..end) < NO_COPIES.min(floor + 2.0);
        let is_inside = |b: &[usize]| is_deleted(b[0], b[1]) && is_deleted(b[1], b[2]);
        let inner = bounds.windows(3).filter(|b| !is_inside(b)).map(|b| b[1]);
        [0].into_iter()
            .chain(inner)
            .chain([self.values.len()])
            .collect()
    }

    /// The segment that covers a range of positions.
    pub fn segment(&self, probes: Probes, range: Range<usize>, noise: Noise) -> Segment {
        let first = self.rows[range.start];
        let members = probes.usable(first..self.rows[range.end]);
        let (count, last) = members.fold((0, first), |(count, _), row| (count + 1, row));
        Segment {
            first,
            last,
            probes: count,
            mean: self.mean(range.clone()),
            error: noise.standard_error(self, range),
        }
    }
}

fn median3(a: f64, b: f64, c: f64) -> f64 {
    a.min(b).max(a.max(b).min(c))
}

/// The least and the greatest of any four cannot be the median of five.
fn median5([a, b, c, d, e]: [f64; 5]) -> f64 {
    median3(a.min(b).max(c.min(d)), a.max(b).min(c.max(d)), e)
}
