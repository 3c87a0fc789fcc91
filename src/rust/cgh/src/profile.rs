//! The result for one sample.

use crate::input::Kind;
use crate::levels::Level;
use crate::noise::Estimate;

/// Consecutive probes with one mean.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    /// The indices of its first and last usable probes.
    pub first: usize,
    pub last: usize,
    /// The number of usable probes.
    pub probes: usize,
    /// The weighted mean, less the baseline of its chromosome.
    pub mean: f64,
    /// The standard error of `mean`, allowing for waves but not for drift. NaN if unknown.
    pub error: f64,
    /// The least false discovery rate at which it differs from the baseline.
    pub q: f64,
    /// The error of `mean` from the noise and from waves too quick to be drift.
    pub(crate) quick_error: f64,
    /// The length of genome that it speaks for.
    pub(crate) cover: f64,
    pub(crate) chromosome: usize,
    pub(crate) kind: Kind,
    /// The numbers of values in it and in its arm.
    pub(crate) positions: usize,
    pub(crate) arm_positions: usize,
    /// The jump at which it starts, unless it starts an arm.
    pub(crate) jump: Option<Estimate>,
}

impl Segment {
    /// The part of `error` that `quick_error` leaves out.
    pub(crate) fn slow_error(&self) -> f64 {
        (self.error.powi(2) - self.quick_error.powi(2))
            .max(0.0)
            .sqrt()
    }

    /// The variance of `mean` about its level.
    pub(crate) fn variance(&self, drift: f64) -> f64 {
        self.quick_error.powi(2) + drift * drift
    }
}

/// The log2 ratio of the normal copy number.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Baseline {
    pub level: f64,
    /// Another level that could be the normal one.
    pub rival: Option<f64>,
    /// The normal levels of the sex chromosomes.
    pub x: f64,
    pub y: f64,
}

impl Baseline {
    pub fn of(self, kind: Kind) -> f64 {
        match kind {
            Kind::Autosome => self.level,
            Kind::X => self.x,
            Kind::Y => self.y,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Profile {
    pub segments: Vec<Segment>,
    pub baseline: Baseline,
    /// The SD of a probe of average weight, once outliers are clipped.
    pub noise: f64,
    /// The SD of the waves, or zero if the noise is white.
    pub waves: f64,
    /// A cautious estimate of the SD of whole segments about their levels.
    pub drift: f64,
    /// The number of values that were clipped.
    pub outliers: usize,
    /// The levels that its segments share, less the baseline.
    pub(crate) levels: Vec<Level>,
    /// The number of arms with data.
    pub(crate) arms: usize,
}
