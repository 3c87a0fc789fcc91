//! The test of a segment against the baseline.
//!
//! The mean of a normal segment is noise, wave and drift. Divided by the SD of their sum, it is
//! referred to a t distribution with six degrees of freedom for each probe: heavy tails explain
//! one wild probe, but not several that agree. The p-value is multiplied by the number of places
//! on the arm where the search could have found such a segment.

use std::f64::consts::SQRT_2;

use crate::baseline::MOST_DRIFT;
use crate::profile::{Profile, Segment};

/// The degrees of freedom of a t distribution with the tails of one probe.
const PROBE_FREEDOM: f64 = 6.0;
/// The variance is itself an estimate, and it varies along a real genome.
const MOST_FREEDOM: f64 = 30.0;

/// The number of segments at least so extreme that noise is expected to give in one arm.
/// A change counts only as far as it also departs from the `normal` arrays' level.
pub fn p_value(profile: &Profile, index: usize, normal: f64) -> f64 {
    let segment = &profile.segments[index];
    let change = segment.mean.abs() - (segment.mean.signum() * normal).max(0.0);
    if change <= 0.0 || segment.error.is_nan() {
        return f64::INFINITY;
    }
    // Slow waves, drift and the baseline's error share one limit, or else the many changes of a
    // tumour would pass for noise and hide each other.
    let quick = segment.quick_error.powi(2);
    let all = segment.error.powi(2) + profile.drift.powi(2) + profile.baseline.error.powi(2);
    let variance = all.min(quick + MOST_DRIFT * MOST_DRIFT);
    let square = change * change / variance;
    let freedom = (PROBE_FREEDOM * segment.positions as f64).min(MOST_FREEDOM);
    let ends = searched_ends(&profile.segments, index);
    t_tails(square, freedom) * places_searched(segment, ends, square * quick / variance)
}

/// The breakpoints that a segment owes to its own change. A stronger neighbour placed the others.
fn searched_ends(segments: &[Segment], index: usize) -> usize {
    let own = &segments[index];
    let before = own.follows.then(|| &segments[index - 1]);
    let after = segments.get(index + 1).filter(|next| next.follows);
    let neighbours = before.into_iter().chain(after);
    neighbours
        .filter(|other| other.mean.abs() < own.mean.abs())
        .count()
}

/// Both tails of the t distribution beyond the root of `square`, by Wallace's normal approximation.
fn t_tails(square: f64, freedom: f64) -> f64 {
    let z = (freedom * (square / freedom).ln_1p()).sqrt();
    libm::erfc(z * (8.0 * freedom + 1.0) / (8.0 * freedom + 3.0) / SQRT_2)
}

/// The Bonferroni factor of a scan, where `square` is the part of the squared score that changes
/// as the ends move. Each can take about `square / 2` distinct places per length of the segment,
/// but only from probe to probe.
fn places_searched(segment: &Segment, ends: usize, square: f64) -> f64 {
    let len = segment.positions as f64;
    let shifts = (square / 2.0).min(len).max(1.0);
    let windows = segment.arm_positions as f64 / len;
    match ends {
        0 => 1.0,
        1 => shifts * (1.0 + windows.ln()),
        _ => windows * shifts * shifts * (1.0 + windows.ln()),
    }
}

/// Segments share their baseline and drift, so they count as Benjamini and Yekutieli count them.
pub fn dependent_tests(count: usize) -> f64 {
    (1..=count).map(|rank| count as f64 / rank as f64).sum()
}

/// Benjamini and Hochberg's q-values, where a p-value has `false_count` false discoveries below it.
pub fn q_values(p: &[f64], false_count: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut order: Vec<_> = (0..p.len()).collect();
    order.sort_unstable_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut q, mut least) = (vec![1.0; p.len()], 1.0_f64);
    for (rank, &index) in order.iter().enumerate().rev() {
        least = least.min(false_count(p[index]) / (rank + 1) as f64);
        q[index] = least;
    }
    q
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn q_values_are_those_of_r() {
        let q = q_values(&[0.01, 0.5, 0.01, 0.04, 1.0, 0.03], |p| 6.0 * p);
        let adjusted = [0.03, 0.6, 0.03, 0.06, 1.0, 0.06];
        assert!(q.iter().zip(adjusted).all(|(q, r)| (q - r).abs() < 1e-15));
    }

    #[test]
    fn the_tails_are_near_those_of_the_t_distribution() {
        // With four degrees of freedom they have a closed form.
        for t in [0.5_f64, 2.0, 5.0, 20.0] {
            let sine = t / (4.0 + t * t).sqrt();
            let exact = 1.0 - sine * (3.0 - sine * sine) / 2.0;
            assert!((0.9..1.4).contains(&(t_tails(t * t, 4.0) / exact)), "{t}");
        }
        // Tables give 3.646 as the two-sided 0.1% point for thirty.
        assert!((t_tails(3.646 * 3.646, 30.0) / 0.001 - 1.0).abs() < 0.03);
    }
}
