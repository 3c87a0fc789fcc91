//! The result for one sample.

use crate::input::Kind;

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
    /// The part of `error` that is not so slow as to be drift.
    pub(crate) quick_error: f64,
    pub(crate) chromosome: usize,
    pub(crate) kind: Kind,
    /// The numbers of values in it and in its arm.
    pub(crate) positions: usize,
    pub(crate) arm_positions: usize,
    /// Whether it starts at a breakpoint, and not at the start of an arm.
    pub(crate) follows: bool,
}

/// The log2 ratio of the normal copy number.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Baseline {
    pub level: f64,
    /// The standard error of `level`.
    pub error: f64,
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
    /// A cautious estimate of the SD of the offset that a whole normal segment has.
    pub drift: f64,
    /// The number of values that were clipped.
    pub outliers: usize,
}
