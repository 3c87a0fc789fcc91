//! The observations of a signal.

use std::ops::Range;

use crate::error::require;
use crate::linalg::{dot, greater, lesser};
use crate::Result;

/// Independent minima and maxima that are kept at once, so that the survey is vectorised.
const LANES: usize = 8;

/// Non-negative weights, which take no memory if they are all the same.
#[derive(Debug, Clone, Copy)]
pub enum Weights<'a> {
    /// One for all.
    Same(f64),
    /// One for each.
    Each(&'a [f64]),
}

impl Weights<'_> {
    #[inline(always)]
    pub(crate) fn at(self, index: usize) -> f64 {
        match self {
            Self::Same(weight) => weight,
            Self::Each(weights) => weights[index],
        }
    }

    pub(super) fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::Same(_) => self,
            Self::Each(weights) => Self::Each(&weights[range]),
        }
    }

    pub(super) fn any(self, test: impl Fn(f64) -> bool) -> bool {
        match self {
            Self::Same(weight) => test(weight),
            Self::Each(weights) => weights.iter().copied().any(test),
        }
    }

    pub(super) fn check(self, len: usize) -> Result<()> {
        self.check_penalties(len)?;
        require(
            !self.any(f64::is_infinite),
            "a weight or lambda is infinite",
        )
    }

    /// The weights in a penalty may be infinite.
    pub(super) fn check_penalties(self, len: usize) -> Result<()> {
        let fits = !matches!(self, Self::Each(weights) if weights.len() != len);
        require(fits, "the signal and its weights differ in length")?;
        let unusable = self.any(|weight| !(0.0..=f64::INFINITY).contains(&weight));
        require(!unusable, "a weight or lambda is negative or missing")
    }
}

/// Observations, of which those that are NaN or have weight zero are missing.
#[derive(Debug, Clone, Copy)]
pub struct Signal<'a> {
    pub(super) y: &'a [f64],
    pub(super) weights: Weights<'a>,
    /// The least and the greatest observation. Without λ1, some optimum lies between them.
    pub(super) range: [f64; 2],
    pub(super) complete: bool,
}

impl<'a> Signal<'a> {
    /// A `y` that is NaN, or has no weight, is missing.
    pub fn new(y: &'a [f64], weights: Weights<'a>) -> Result<Self> {
        weights.check(y.len())?;
        let ([low, high], complete) = if weights.any(|weight| weight == 0.0) {
            let observed = (0..y.len()).filter(|&node| weights.at(node) > 0.0);
            (observed.map(|node| y[node]).fold(EMPTY, widen), false)
        } else {
            survey(y)
        };
        let range = if low <= high { [low, high] } else { [0.0; 2] };
        require((range[1] - range[0]).is_finite(), "y is infinite")?;
        Ok(Self {
            y,
            weights,
            range,
            complete,
        })
    }

    pub(crate) fn size(&self) -> usize {
        self.y.len()
    }

    /// The largest absolute observation.
    pub(super) fn magnitude(&self) -> f64 {
        self.range[1].max(-self.range[0])
    }

    /// This signal, if it is complete with unit weights. Those are then constants, so the compiler
    /// drops them from the loops of a function that is inlined.
    #[inline(always)]
    pub(super) fn plain(&self) -> Option<Self> {
        let plain = self.complete && matches!(self.weights, Weights::Same(1.0));
        plain.then_some(Self {
            weights: Weights::Same(1.0),
            complete: true,
            ..*self
        })
    }

    /// The weighted sum of squares about `values`, of the nodes from `first` on.
    pub(super) fn deviance(&self, first: usize, values: impl Iterator<Item = f64>) -> f64 {
        let square = |(node, value): (usize, f64)| {
            let (weight, y) = self.observation(node);
            weight * (y - value).powi(2)
        };
        (first..self.size()).zip(values).map(square).sum()
    }

    pub(super) fn null_deviance(&self) -> f64 {
        match self.plain() {
            Some(_) => dot(self.y, self.y),
            None => self.deviance(0, std::iter::repeat(0.0)),
        }
    }

    /// A node's weight and value, both zero if it is missing.
    #[inline(always)]
    pub(super) fn observation(&self, node: usize) -> (f64, f64) {
        let (weight, value) = (self.weights.at(node), self.y[node]);
        if self.complete || (weight > 0.0 && !value.is_nan()) {
            (weight, value)
        } else {
            (0.0, 0.0)
        }
    }

    #[inline(always)]
    pub(super) fn mass(&self, node: usize) -> f64 {
        self.observation(node).0
    }
}

const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// The range that also holds `value`, unless that is NaN.
fn widen([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [lesser(value, low), greater(value, high)]
}

/// The range of `y`, and whether it is free of NaN.
fn survey(y: &[f64]) -> ([f64; 2], bool) {
    let (mut lows, mut highs, mut sums) = ([EMPTY[0]; LANES], [EMPTY[1]; LANES], [0.0; LANES]);
    let mut visit = |chunk: &[f64]| {
        for (lane, &value) in chunk.iter().enumerate() {
            [lows[lane], highs[lane]] = widen([lows[lane], highs[lane]], value);
            sums[lane] += value.abs();
        }
    };
    y.chunks_exact(LANES).for_each(&mut visit);
    visit(y.chunks_exact(LANES).remainder());
    let low = lows.into_iter().fold(EMPTY[0], f64::min);
    let high = highs.into_iter().fold(EMPTY[1], f64::max);
    ([low, high], !sums.iter().any(|sum| sum.is_nan()))
}
