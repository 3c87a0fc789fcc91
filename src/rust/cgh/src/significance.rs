//! The chance that a segment is normal, and the q-values that follow from it.
//!
//! A segment is at the baseline, at another of the sample's levels, or at a level of its own.
//! Bayes' rule weighs the three. So a shallow change is called where much of the genome shares it,
//! and a lone one must stand out from all the places where the search could have found it.

use std::f64::consts::PI;

use crate::noise::Estimate;
use crate::profile::{Profile, Segment};

/// The degrees of freedom of a t distribution with the tails of one probe. Heavy tails explain one
/// wild probe, but not several that agree.
const PROBE_FREEDOM: f64 = 6.0;
/// The variance is itself an estimate, and it varies along a real genome.
const MOST_FREEDOM: f64 = 30.0;
/// A sample is expected to have this many changes that share no level,
const LONE_CHANGES: f64 = 10.0;
/// with means from a Cauchy distribution of this scale.
const LONE_SCALE: f64 = 0.5;

/// The local false discovery rate of a segment. A change counts only as far as it exceeds the
/// `shared` one, which normal arrays show in the same direction.
pub fn chance_normal(profile: &Profile, index: usize, shared: f64) -> f64 {
    let segment = &profile.segments[index];
    let change = segment.mean.abs() - shared.max(0.0);
    if change <= 0.0 || segment.positions == 1 {
        return 1.0;
    }
    let mean = change.copysign(segment.mean);
    let variance = segment.variance(profile.drift);
    let freedom = (PROBE_FREEDOM * segment.positions as f64).min(MOST_FREEDOM);
    let (mut normal_count, mut other_count, mut at_others) = (0.0, 0.0, 0.0);
    for level in &profile.levels {
        if level.is_near_zero(profile.drift) {
            normal_count += level.count;
        } else {
            // The segment that founded a level is no evidence for it.
            let count = (level.count - 1.0).max(0.0);
            let doubt = 1.0 / level.precision;
            other_count += count;
            at_others += count * t_density(mean - level.mean, variance + doubt, freedom);
        }
    }
    let normal_count = f64::max(normal_count, 1.0);
    let at_baseline = normal_count * t_density(mean, variance, freedom);

    // Lone changes are spread over all arms, of which a panel may have more than were pooled.
    let arms = (normal_count + other_count).max(profile.arms as f64);
    let lone_count = normal_count * LONE_CHANGES / arms;
    let alone = lone_count * t_density(mean, LONE_SCALE * LONE_SCALE, 1.0);
    let by_search = normal_count * found_in_noise(profile, index, mean, freedom);
    let odds = at_others / at_baseline + alone / (at_baseline + by_search);
    1.0 / (1.0 + odds)
}

/// The density of a segment's `mean`, summed over the other places where the search could have found
/// it. There it would be no segment, so noise must explain its jumps too. Drift makes no jump, so each
/// tells how much of the mean is drift.
fn found_in_noise(profile: &Profile, index: usize, mean: f64, freedom: f64) -> f64 {
    let segment = &profile.segments[index];
    let (mut drift, mut doubt, mut ends) = (0.0, profile.drift.powi(2), 0);
    for jump in own_jumps(&profile.segments, index) {
        let share = doubt / (doubt + jump.variance);
        drift += share * (segment.mean - jump.value - drift);
        doubt *= 1.0 - share;
        ends += 1;
    }
    // Moving an end changes the noise in the mean, but not the drift.
    let movable = (mean * segment.quick_error / segment.variance(profile.drift)).powi(2);
    let density = t_density(mean - drift, segment.variance(doubt.sqrt()), freedom);
    (places_searched(segment, ends, movable) - 1.0) * density
}

/// The density at `x` of a t distribution whose scale is the root of `variance`.
fn t_density(x: f64, variance: f64, freedom: f64) -> f64 {
    let (power, spread) = ((freedom + 1.0) / 2.0, freedom * variance);
    let constant = libm::lgamma(power) - libm::lgamma(freedom / 2.0);
    (constant - power * (x * x / spread).ln_1p()).exp() / (PI * spread).sqrt()
}

/// The jumps into a segment that it owes to its own change. A stronger neighbour placed the others.
fn own_jumps(segments: &[Segment], index: usize) -> impl Iterator<Item = Estimate> + '_ {
    let own = &segments[index];
    let before = own.jump.map(|jump| (&segments[index - 1], jump));
    let after = (segments.get(index + 1)).and_then(|next| Some((next, next.jump?.negated())));
    let neighbours = before.into_iter().chain(after);
    neighbours.filter_map(|(other, jump)| (other.mean.abs() < own.mean.abs()).then_some(jump))
}

/// The distinct places on its arm for a segment, of whose squared z-score `square` depends on its
/// ends. Each can take about `square / 2` places per length of the segment, from probe to probe.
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

/// For each of the `chances`, the share of false calls among those at least as sure. Their number
/// is the sum of the chances or, if that is more, the number `seen` in a normal array.
pub fn q_values(chances: &[f64], seen: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut order: Vec<_> = (0..chances.len()).collect();
    order.sort_by(|&a, &b| chances[a].total_cmp(&chances[b]));
    let (mut q, mut expected, mut least) = (chances.to_vec(), 0.0, 1.0_f64);
    for (rank, &index) in order.iter().enumerate() {
        let chance = chances[index];
        expected += chance;
        let share = expected.max(seen(chance)) / (rank + 1) as f64;
        // Sure calls must not carry a segment that is more likely normal than not.
        q[index] = if chance < 0.5 {
            share
        } else {
            share.max(chance)
        };
    }
    for &index in order.iter().rev() {
        least = least.min(q[index]);
        q[index] = least;
    }
    q
}

/// Gives each segment the q-value of a neighbour that it lies beyond, if that is less and the
/// neighbour has changed by `min_change`. Lone probes are passed over.
pub fn extend_calls(segments: &mut [Segment], min_change: f64) {
    let is_tested = |&index: &usize| segments[index].positions > 1;
    let tested: Vec<_> = (0..segments.len()).filter(is_tested).collect();
    let forth = tested.windows(2).map(|pair| (pair[0], pair[1]));
    for (from, to) in forth.clone().chain(forth.rev().map(|(a, b)| (b, a))) {
        let (near, far) = (&segments[from], &segments[to]);
        let is_beyond = near.chromosome == far.chromosome && far.mean / near.mean >= 1.0;
        if is_beyond && near.mean.abs() >= min_change {
            segments[to].q = far.q.min(near.q);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_q_value_is_the_mean_chance_of_the_surer_calls() {
        let close = |q: Vec<f64>, by_hand: [f64; 4]| {
            assert!(
                q.iter().zip(by_hand).all(|(q, r)| (q - r).abs() < 1e-15),
                "{q:?}"
            );
        };
        let chances = [0.2, 0.0, 0.6, 0.1];
        close(q_values(&chances, |_| 0.0), [0.1, 0.0, 0.6, 0.05]);
        close(q_values(&chances, |_| 0.9), [0.3, 0.3, 0.6, 0.3]);
    }
}
