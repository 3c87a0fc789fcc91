//! What a fit returns.

mod groups;

pub use groups::{Coefficients, GroupFinder, Grouped, Groups, Run};

use ndarray::{s, Array1, Array2};

/// Solved points, path by path.
#[derive(Debug)]
pub struct Fit {
    /// In the order in which they were asked for.
    pub paths: Vec<Path>,
    /// The deviance with only an intercept, if the problem has one.
    pub null_deviance: f64,
    /// The number of coefficients.
    pub columns: usize,
    /// For a regression, what turns a [`Run`]'s value into each column's coefficient. They are 1
    /// unless the columns were standardised.
    pub scales: Option<Vec<f64>>,
}

impl Fit {
    /// The points of all the paths.
    pub fn points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.paths.iter().flat_map(|path| &path.points)
    }

    /// The coefficients in the units of `x`, with a column for each point.
    pub fn coefficients(&self) -> Array2<f64> {
        let mut coefficients = Array2::zeros((self.points().count(), self.columns));
        for (point, mut values) in self.points().zip(coefficients.outer_iter_mut()) {
            for run in &point.runs {
                values.slice_mut(s![run.columns()]).fill(run.value);
            }
            let scales = self.scales.iter().flatten();
            values
                .iter_mut()
                .zip(scales)
                .for_each(|(value, scale)| *value *= scale);
        }
        coefficients.reversed_axes()
    }

    /// The intercept of each point.
    pub fn intercepts(&self) -> Array1<f64> {
        self.points().map(|point| point.intercept).collect()
    }
}

/// Consecutive points with one `λ2`.
#[derive(Debug)]
pub struct Path {
    /// In the order in which they were solved.
    pub points: Vec<Point>,
    /// Why there are no more.
    pub end: End,
}

/// What ended a path: its last point, or one of its [`Stops`](crate::Stops).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// Every point was solved.
    Complete,
    /// `max_nonzero` was passed.
    TooManyNonzero,
    /// `max_groups` was passed. This ends the whole route, since a smaller `λ2` would fuse less.
    TooManyGroups,
    /// The deviance fell below `min_deviance`.
    Saturated,
}

/// The solution at one pair of penalties.
#[derive(Debug, Clone)]
pub struct Point {
    /// The penalty on the coefficients.
    pub lambda1: f64,
    /// The penalty on their differences.
    pub lambda2: f64,
    /// Zero if there is none.
    pub intercept: f64,
    /// The non-zero coefficients, in the order of the columns.
    pub runs: Vec<Run>,
    /// The number of non-zero coefficients.
    pub nonzero: usize,
    /// The number of non-zero fused groups.
    pub groups: usize,
    /// Twice what the loss is above that of a perfect fit.
    pub deviance: f64,
    /// The loss, summed over the rows.
    pub loss: f64,
    /// The loss and both penalties.
    pub objective: f64,
    /// The certificate: a bound on the relative force that nothing balances. Only the exact methods
    /// give one.
    pub kkt: Option<f64>,
    /// Whether the point is an optimum.
    pub status: Status,
}

/// How a point ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// Within the tolerance.
    Converged,
    /// Stopped by the limit on iterations, or by rounding error.
    Unconverged,
    /// The objective falls for ever along an unpenalised direction.
    Unbounded,
}

impl From<&Point> for Grouped {
    fn from(point: &Point) -> Self {
        Self {
            intercept: point.intercept,
            runs: point.runs.clone(),
        }
    }
}
