//! From raw probes to a clean sequence of values.

use std::ops::Range;

use crate::input::{Chromosome, Probes};
use fusedpath_solver::{memory, Result};

/// A value may lie this many SDs from the median of its neighbourhood.
const CLIP: f64 = 2.5;
/// Two neighbours that are both this many SDs out are an event, not two outliers.
const PAIR: f64 = 8.0;
/// Smaller weights, relative to the mean, would vanish in running totals.
const LEAST_WEIGHT: f64 = 1e-6;

/// One arm of a chromosome, with one value for each position that has a usable probe.
pub struct Track {
    pub arm: Chromosome,
    pub values: Vec<f64>,
    pub weights: Vec<f64>,
    /// The first probe at each position.
    pub rows: Vec<usize>,
}

impl Track {
    /// Probes at one position are averaged: their order is arbitrary, so no breakpoint may part
    /// them. Weights are divided by `unit`.
    pub fn new(probes: Probes, arm: Chromosome, unit: f64, floor: f64) -> Result<Self> {
        let (mut values, mut weights, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        memory::reserve(&mut values, arm.rows.len())?;
        memory::reserve(&mut weights, arm.rows.len())?;
        memory::reserve(&mut rows, arm.rows.len())?;
        for row in probes.usable(arm.rows.clone()) {
            let value = probes.values[row].max(floor);
            let weight = (probes.weights[row] / unit).max(LEAST_WEIGHT);
            let same_place = |&first: &usize| probes.starts[first] == probes.starts[row];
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
        Ok(Self {
            arm,
            values,
            weights,
            rows,
        })
    }

    /// Drops the positions that are not `kept`. Their probes go with a neighbour, but have no say.
    pub fn retain(&mut self, kept: &[bool]) {
        fn filter<T>(items: &mut Vec<T>, kept: &[bool]) {
            let mut flags = kept.iter();
            items.retain(|_| flags.next() == Some(&true));
        }
        filter(&mut self.values, kept);
        filter(&mut self.weights, kept);
        filter(&mut self.rows, kept);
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

    pub fn mean(&self, range: Range<usize>) -> f64 {
        let (values, weights) = (&self.values[range.clone()], &self.weights[range]);
        let shifts = values.iter().zip(weights).map(|(y, w)| (y - values[0]) * w);
        values[0] + shifts.sum::<f64>() / weights.iter().sum::<f64>()
    }

    /// The weighted sum of squares about the mean.
    pub fn squares(&self, range: Range<usize>) -> f64 {
        let mean = self.mean(range.clone());
        let square = |i: usize| self.weights[i] * (self.values[i] - mean).powi(2);
        range.map(square).sum()
    }

    /// The probes that belong to a range of positions.
    pub fn rows_of(&self, range: Range<usize>) -> Range<usize> {
        let row = |position: usize| match position {
            0 => self.arm.rows.start,
            _ => self
                .rows
                .get(position)
                .map_or(self.arm.rows.end, |&row| row),
        };
        row(range.start)..row(range.end)
    }
}

fn median3(a: f64, b: f64, c: f64) -> f64 {
    a.min(b).max(a.max(b).min(c))
}

/// The least and the greatest of any four cannot be the median of five.
fn median5([a, b, c, d, e]: [f64; 5]) -> f64 {
    median3(a.min(b).max(c.min(d)), a.max(b).min(c.max(d)), e)
}
