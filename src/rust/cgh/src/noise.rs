//! Generalised least squares when the noise is white plus an autoregressive wave.
//!
//! Probe `i` is `μ + g_i + e_i`, where `μ` is its segment's level, `e_i` has variance `σ² / w_i`,
//! and the wave `g` is a stationary AR(1) process. The wave reads the same in both directions, so
//! one filter serves for the stretches on either side of a breakpoint.

use std::ops::Range;

use crate::track::Track;

/// A wave too small to matter, with which the filter gives ordinary least squares.
const NO_WAVE: f64 = 1e-14;
/// A wave whose neighbours are more correlated than this is partly drift.
const QUICK: f64 = 0.8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Noise {
    /// `σ²`
    pub variance: f64,
    /// The wave's variance, in units of `σ²`.
    ratio: f64,
    /// The wave's correlation between neighbours.
    correlation: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub variance: f64,
}

impl Estimate {
    pub fn negated(self) -> Self {
        Self {
            value: -self.value,
            ..self
        }
    }
}

/// A stretch's least sum of squares, given its level `μ` and the wave `g` at its last probe:
/// `mm μ² + 2 mg μ g + gg g² − 2 m μ − 2 g g + constant`, with the coefficients so named.
#[derive(Debug, Clone, Copy, Default)]
pub struct Misfit {
    mm: f64,
    mg: f64,
    gg: f64,
    m: f64,
    g: f64,
    constant: f64,
}

impl Misfit {
    fn observe(self, value: f64, weight: f64) -> Self {
        Self {
            mm: self.mm + weight,
            mg: self.mg + weight,
            gg: self.gg + weight,
            m: self.m + weight * value,
            g: self.g + weight * value,
            constant: self.constant + weight * value * value,
        }
    }

    /// The same, with the level at its best for each `g`.
    fn free_level(self) -> WaveMisfit {
        let slope = self.mg / self.mm;
        WaveMisfit {
            gg: self.gg - slope * self.mg,
            g: self.g - slope * self.m,
            constant: self.constant - self.m * self.m / self.mm,
        }
    }

    pub fn least(self) -> f64 {
        self.free_level().least()
    }

    /// The best level, and the inverse of its variance in units of `σ²`.
    fn level(self) -> (f64, f64) {
        let precision = self.mm - self.mg * self.mg / self.gg;
        ((self.m - self.mg * self.g / self.gg) / precision, precision)
    }
}

/// `gg g² − 2 g g + constant`
#[derive(Debug, Clone, Copy)]
struct WaveMisfit {
    gg: f64,
    g: f64,
    constant: f64,
}

impl WaveMisfit {
    fn least(self) -> f64 {
        self.constant - self.g * self.g / self.gg
    }
}

impl Noise {
    pub fn white(sd: f64) -> Self {
        Self::new(sd, NO_WAVE, 0.0)
    }

    /// Shares out the variance `sd²` that the differences of neighbours show.
    pub fn new(sd: f64, ratio: f64, correlation: f64) -> Self {
        Self {
            variance: sd * sd / (1.0 + ratio * (1.0 - correlation)),
            ratio,
            correlation,
        }
    }

    pub fn wave_sd(self) -> f64 {
        if self.ratio > NO_WAVE {
            (self.variance * self.ratio).sqrt()
        } else {
            0.0
        }
    }

    /// The SD of the wave's mean over `len` probes.
    pub fn slow_wave_sd(self, len: f64) -> f64 {
        self.wave_sd() * mean_share(self.correlation, len).sqrt()
    }

    /// The standard error of a segment's mean, were the wave quick to forget.
    pub fn quick_error(self, track: &Track, range: Range<usize>) -> f64 {
        let wave = self.ratio * mean_share(self.correlation.min(QUICK), range.len() as f64);
        let weight: f64 = track.weights[range].iter().sum();
        (self.variance * (weight.recip() + wave)).sqrt()
    }

    /// The misfit before any probe: only the wave's own spread.
    pub fn prior(self) -> Misfit {
        Misfit {
            gg: 1.0 / self.ratio,
            ..Misfit::default()
        }
    }

    /// The variance of one step of the wave, and the pivot that eliminates its present value.
    fn step_and_pivot(self, misfit: Misfit) -> (f64, f64) {
        let kept = self.correlation * self.correlation;
        let step = self.ratio * (1.0 - kept);
        (step, step * misfit.gg + kept)
    }

    /// The misfit as a function of the wave one probe further on.
    fn advance(self, misfit: Misfit) -> Misfit {
        let (step, pivot) = self.step_and_pivot(misfit);
        let inverse = 1.0 / pivot;
        let (spread, carried) = (step * inverse, self.correlation * inverse);
        Misfit {
            mm: misfit.mm - spread * misfit.mg * misfit.mg,
            mg: carried * misfit.mg,
            gg: inverse * misfit.gg,
            m: misfit.m - spread * misfit.mg * misfit.g,
            g: carried * misfit.g,
            constant: misfit.constant - spread * misfit.g * misfit.g,
        }
    }

    /// Takes in one more probe. Values are relative to the track's first, to keep precision.
    #[inline]
    pub fn extend(self, misfit: Misfit, track: &Track, index: usize) -> Misfit {
        let value = track.values[index] - track.values[0];
        self.advance(misfit).observe(value, track.weights[index])
    }

    pub fn filter(self, track: &Track, indices: impl Iterator<Item = usize>) -> Misfit {
        indices.fold(self.prior(), |misfit, index| {
            self.extend(misfit, track, index)
        })
    }

    /// The jump between two stretches, each filtered towards the other.
    pub fn jump(self, left: Misfit, right: Misfit) -> Estimate {
        let left = self.advance(left);
        let (before, after) = (left.free_level(), right.free_level());
        // Both sides hold the wave's prior, which must count once.
        let precision = before.gg + after.gg - self.prior().gg;
        let wave = (before.g + after.g) / precision;
        let level = |side: Misfit| (side.m - side.mg * wave) / side.mm;
        let slope = right.mg / right.mm - left.mg / left.mm;
        Estimate {
            value: level(right) - level(left),
            variance: self.variance * (1.0 / left.mm + 1.0 / right.mm + slope * slope / precision),
        }
    }

    /// Its squared z-score.
    pub fn jump_score(self, left: Misfit, right: Misfit) -> f64 {
        let jump = self.jump(left, right);
        jump.value * jump.value / jump.variance
    }

    /// The standard error of the level of a segment.
    pub fn standard_error(self, track: &Track, range: Range<usize>) -> f64 {
        (self.variance / self.filter(track, range).level().1).sqrt()
    }

    /// Minus twice the restricted log-likelihood of a segment, up to a constant per probe.
    pub fn deviance(self, track: &Track, range: Range<usize>, sd: f64) -> f64 {
        let freedom = (range.len() - 1) as f64;
        let (mut misfit, mut log_determinant, mut product) = (self.prior(), 0.0, 1.0);
        for index in range {
            product *= self.step_and_pivot(misfit).1;
            if product > 1e100 {
                log_determinant += std::mem::replace(&mut product, 1.0_f64).ln();
            }
            misfit = self.extend(misfit, track, index);
        }
        log_determinant += (product * misfit.gg * self.ratio).ln() + misfit.level().1.ln();
        let scale = freedom * (self.variance / (sd * sd)).ln();
        misfit.least() / self.variance + log_determinant + scale
    }
}

/// The share of an AR(1) process's variance that remains in a mean of `len` values.
fn mean_share(r: f64, len: f64) -> f64 {
    let pairs = len * (1.0 + r) / (1.0 - r) - 2.0 * r * (1.0 - r.powf(len)) / (1.0 - r).powi(2);
    pairs / (len * len)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{Chromosome, Kind, Probes};

    /// Eliminates the first `count` rows and columns in place, and returns their log-determinant.
    fn eliminate(matrix: &mut [Vec<f64>], count: usize) -> f64 {
        for pivot in 0..count {
            let top = matrix[pivot].clone();
            for row in &mut matrix[pivot + 1..] {
                let factor = row[pivot] / top[pivot];
                row.iter_mut()
                    .zip(&top)
                    .for_each(|(entry, above)| *entry -= factor * above);
            }
        }
        (0..count).map(|i| matrix[i][i].ln()).sum()
    }

    #[test]
    fn the_filter_agrees_with_dense_generalised_least_squares() {
        let (len, at, ratio, correlation) = (9, 4, 0.7, 0.8_f64);
        let mut random = fastrand::Rng::with_seed(2);
        let values: Vec<_> = (0..len).map(|_| random.f64()).collect();
        let weights: Vec<_> = (0..len).map(|_| 0.2 + random.f64()).collect();
        let positions: Vec<_> = (0..len).map(|i| i as f64).collect();

        // The covariance, bordered by the columns: constant, step and data.
        let column = |i: usize, k: usize| [1.0, f64::from(i >= at), values[i]][k - len];
        let entry = |i: usize, j: usize| match (i < len, j < len) {
            (true, true) if i == j => ratio + 1.0 / weights[i],
            (true, true) => ratio * correlation.powi(i.abs_diff(j) as i32),
            (true, false) => column(i, j),
            (false, true) => -column(j, i),
            (false, false) => 0.0,
        };
        let row = |i| (0..len + 3).map(|j| entry(i, j)).collect::<Vec<_>>();
        let mut matrix: Vec<_> = (0..len + 3).map(row).collect();
        let log_determinant = eliminate(&mut matrix, len + 1);
        let (step, data) = (len + 1, len + 2);

        let probes = Probes {
            starts: &positions,
            ends: &positions,
            values: &values,
            weights: &weights,
        };
        let arm = Chromosome {
            id: 0,
            kind: Kind::Autosome,
            rows: 0..len,
        };
        let track = Track::new(probes, arm, 1.0, -5.0).unwrap();
        let noise = Noise {
            variance: 1.0,
            ratio,
            correlation,
        };
        let jump = noise.jump(
            noise.filter(&track, 0..at),
            noise.filter(&track, (at..len).rev()),
        );
        let log_weights: f64 = weights.iter().map(|weight| weight.ln()).sum();
        let pairs = [
            (jump.value, matrix[step][data] / matrix[step][step]),
            (jump.variance, matrix[step][step].recip()),
            (
                noise.standard_error(&track, 0..len),
                matrix[len][len].powf(-0.5),
            ),
            (
                noise.deviance(&track, 0..len, 1.0),
                matrix[data][data] + log_determinant + log_weights,
            ),
        ];
        for (filtered, dense) in pairs {
            assert!(
                (filtered - dense).abs() < 1e-12,
                "{filtered} is not {dense}"
            );
        }
    }
}
