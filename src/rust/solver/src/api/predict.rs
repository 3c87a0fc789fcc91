//! Linear predictors for new rows.

use ndarray::Array2;

use crate::design::{Matrix, Predictor};
use crate::error::require;
use crate::output::{Fit, Grouped};
use crate::work::Workers;
use crate::{memory, Result};

impl Matrix<'_> {
    /// The linear predictor, without any offset, with a column for each of `points`. `scales` are
    /// those of the points' [`Fit`].
    pub fn predict(
        self,
        points: &[Grouped],
        scales: &[f64],
        workers: Workers,
    ) -> Result<Array2<f64>> {
        require(self.rows() > 0, "x has no rows")?;
        let mut eta = memory::zeros(points.len(), self.rows())?;
        let predictor = Predictor::new(self, scales)?;
        workers.map(points.iter().zip(eta.outer_iter_mut()), |(point, eta)| {
            let eta = eta.into_slice().unwrap_or_default();
            point.check(scales.len())?;
            eta.fill(point.intercept);
            for run in &point.runs {
                workers.monitor.check()?;
                predictor.add_run(eta, run.columns(), run.value);
            }
            Ok(())
        })?;
        Ok(eta.reversed_axes())
    }
}

impl Fit {
    /// The linear predictor for the rows of `x`, without any offset, with a column for each point.
    ///
    /// ```
    /// use fusedpath_solver::{Plan, Regression, Response, Workers};
    /// use ndarray::array;
    ///
    /// let (x, y) = (array![[0.0], [1.0], [2.0]], array![1.0, 3.0, 5.0]);
    /// let line = Regression::new(x.view(), Response::gaussian(y.view()));
    /// let fit = line.fit(&Plan::grid(&[0.0], &[0.0]), Workers::default())?;
    /// let eta = fit.predict(array![[10.0]].view(), Workers::default())?;
    /// assert!((eta[[0, 0]] - 21.0).abs() < 1e-9);
    /// # Ok::<(), fusedpath_solver::Error>(())
    /// ```
    pub fn predict<'a>(&self, x: impl Into<Matrix<'a>>, workers: Workers) -> Result<Array2<f64>> {
        let points: Vec<_> = self.points().map(Grouped::from).collect();
        let scales = self
            .scales
            .clone()
            .unwrap_or_else(|| vec![1.0; self.columns]);
        x.into().predict(&points, &scales, workers)
    }
}
