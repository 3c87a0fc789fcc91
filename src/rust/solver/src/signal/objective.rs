//! The objective of a signal: without its lambdas, and at one pair of them.

use std::ops::RangeInclusive;

use super::data::{Signal, Weights};
use super::layout::{Edges, Layout};
use crate::error::require;
use crate::linalg::lesser;
use crate::work::Monitor;
use crate::{memory, Result};

/// Products of three such numbers, and their sums, neither overflow nor underflow.
const SAFE_SIZES: RangeInclusive<f64> = 1e-90..=1e90;

/// What the observations are. Without λ1, the means that are optimal for a family's likelihood,
/// with the penalty on its canonical link, are those of least squares: the forces are the same,
/// and the link keeps the order of the values. So the family only says how noisy they are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Of unknown variance.
    Gaussian,
    /// Rates, with the exposures as weights.
    Poisson,
    /// Proportions, with the trials as weights.
    Binomial,
}

/// Everything about a signal problem but its lambdas.
pub struct Problem<'a> {
    pub(super) family: Family,
    pub(super) signal: Signal<'a>,
    pub(super) factor: Weights<'a>,
    pub(super) layout: Layout,
    /// The unit of `kkt`.
    pub(super) scale: f64,
}

impl<'a> Problem<'a> {
    /// `factor` multiplies `λ1` at each node.
    pub fn new(signal: Signal<'a>, factor: Weights<'a>, layout: Layout) -> Result<Self> {
        let size = signal.size();
        factor.check_penalties(size)?;
        layout.check(size)?;
        let scale = force_scale(&signal)?;
        Ok(Self {
            family: Family::Gaussian,
            signal,
            factor,
            layout,
            scale,
        })
    }

    /// The family sets the deviance, and how `λ2` is chosen.
    pub fn with_family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// The number of nodes that are not missing.
    pub fn observed(&self) -> usize {
        let (signal, size) = (&self.signal, self.signal.size());
        if signal.complete {
            return size;
        }
        (0..size).filter(|&node| signal.mass(node) > 0.0).count()
    }

    pub(super) fn terms<'t>(
        &'t self,
        lambda1: f64,
        lambda2: f64,
        monitor: &'t Monitor,
    ) -> Terms<'t> {
        Terms {
            signal: &self.signal,
            factor: self.factor,
            lambda1,
            lambda2,
            shrinks: lambda1 > 0.0 || self.factor.any(f64::is_infinite),
            scale: self.scale,
            monitor,
        }
    }

    /// The ratio of penalty factor to weight, if it is the same at every node. Then λ1 only
    /// soft-thresholds the fit.
    pub(super) fn common_ratio(&self) -> Option<f64> {
        let ratio = |node| self.factor.at(node) / self.signal.mass(node);
        if self.factor.any(f64::is_infinite) {
            return None;
        }
        let mut ratios = (0..self.signal.size()).map(ratio).filter(|r| !r.is_nan());
        let first = ratios.next().filter(|first| first.is_finite())?;
        ratios.all(|ratio| ratio == first).then_some(first)
    }

    /// Checks that there is room for `workers` solvers on a graph. A chain's few vectors are
    /// checked one by one.
    pub fn ensure_working_memory(&self, workers: usize) -> Result<()> {
        match self.layout.edges() {
            Edges::Chain(_) => Ok(()),
            Edges::Graph(graph) => {
                memory::ensure(workers * (160 * graph.size() + 80 * graph.all_arcs().len()))
            }
        }
    }
}

/// The largest weight times the largest absolute observation.
pub(super) fn force_scale(signal: &Signal) -> Result<f64> {
    let heaviest = match signal.weights {
        Weights::Same(weight) => weight,
        Weights::Each(_) => (0..signal.size())
            .map(|node| signal.mass(node))
            .fold(0.0, f64::max),
    };
    let sizes = [heaviest, signal.magnitude()].map(|size| if size > 0.0 { size } else { 1.0 });
    let safe = sizes.iter().all(|size| SAFE_SIZES.contains(size));
    require(
        safe,
        "y or the weights are too large or small; rescale them",
    )?;
    Ok(sizes[0] * sizes[1])
}

/// `lambda` times `weight`. An infinite weight is a constraint, which holds even at zero.
#[inline(always)]
pub(super) fn penalty(lambda: f64, weight: f64) -> f64 {
    if weight == f64::INFINITY {
        weight
    } else {
        lambda * weight
    }
}

/// The terms of the objective at one pair of lambdas.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub signal: &'a Signal<'a>,
    pub factor: Weights<'a>,
    pub lambda1: f64,
    pub lambda2: f64,
    /// Whether anything pulls a node towards zero.
    pub shrinks: bool,
    pub scale: f64,
    pub monitor: &'a Monitor,
}

impl Terms<'_> {
    /// The most force that an edge of this weight can carry.
    #[inline(always)]
    pub fn capacity(&self, weight: f64) -> f64 {
        penalty(self.lambda2, weight)
    }

    /// The force that pulls `node` towards zero. Any force above that of all the data holds the
    /// node there, so it is capped, which keeps sums finite.
    #[inline(always)]
    pub fn shrinkage(&self, node: usize) -> f64 {
        let irresistible = 2.0 * self.scale * self.signal.size() as f64;
        lesser(penalty(self.lambda1, self.factor.at(node)), irresistible)
    }

    /// The upward force on a node at `value`, apart from that of its edges, and how much force
    /// the node can absorb in either direction.
    #[inline(always)]
    pub fn load(&self, node: usize, value: f64) -> (f64, f64) {
        let (weight, y) = self.signal.observation(node);
        let force = weight * (y - value);
        if !self.shrinks {
            return (force, 0.0);
        }
        let shrinkage = penalty(self.lambda1, self.factor.at(node));
        if value == 0.0 {
            (force, shrinkage)
        } else {
            (force - shrinkage.copysign(value), 0.0)
        }
    }
}
