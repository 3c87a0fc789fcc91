//! What to solve, and when to stop.

use crate::output::{End, Grouped, Point};

/// Points to solve in turn, each starting from the last. Consecutive points with one `λ2` form a
/// path.
#[derive(Debug, Clone)]
pub struct Route {
    /// Each is `(λ1, λ2)`.
    pub points: Vec<(f64, f64)>,
    /// Where to begin, if that is better than zero.
    pub start: Option<Grouped>,
}

/// A path ends after its first point that is beyond one of these.
#[derive(Debug, Clone, Copy)]
pub struct Stops {
    /// The most non-zero coefficients.
    pub max_nonzero: usize,
    /// The most non-zero fused groups.
    pub max_groups: usize,
    /// The least deviance.
    pub min_deviance: f64,
}

impl Stops {
    /// Every path runs to its end.
    pub const NONE: Self = Self {
        max_nonzero: usize::MAX,
        max_groups: usize::MAX,
        min_deviance: 0.0,
    };

    pub(super) fn end_at(&self, point: &Point) -> End {
        if point.groups > self.max_groups {
            End::TooManyGroups
        } else if point.nonzero > self.max_nonzero {
            End::TooManyNonzero
        } else if point.deviance < self.min_deviance {
            End::Saturated
        } else {
            End::Complete
        }
    }
}
