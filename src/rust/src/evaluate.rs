//! Linear predictors, one column a point, and the measures of them that R would be slow at.

use extendr_api::prelude::*;
use fusedpath_solver::concordance::Concordance;
use fusedpath_solver::design::Predictor;
use fusedpath_solver::error::require;
use fusedpath_solver::work::map_parallel;
use fusedpath_solver::{memory, Result};

use crate::convert::Fields;
use crate::points::StoredPoints;
use crate::problem::{read_loss, read_matrix, read_survival};
use crate::supervise::{reply, supervise};

#[extendr]
fn rust_predict(x: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (x, fields) = (Fields::new(&x)?, Fields::new(&points)?);
        let (matrix, points) = (read_matrix(&x)?, StoredPoints::new(&fields)?);
        let (scale, threads) = (fields.reals("scale")?, fields.count("threads")?);
        let mut eta = zeros(matrix.rows() * points.len())?;
        let columns = eta.chunks_mut(matrix.rows()).enumerate();
        supervise(&poll, |monitor| {
            let predictor = Predictor::new(matrix, scale)?;
            map_parallel(columns, threads, |(point, eta)| {
                eta.fill(points.intercept(point)?);
                for (columns, value) in points.runs(point, scale.len())? {
                    monitor.check()?;
                    predictor.add_run(eta, columns, value);
                }
                Ok(())
            })
        })?;
        Ok(eta.into())
    })
}

/// The `what` of each column of `eta`: its `loss`, `deviance`, `residual`s or `concordance`.
#[extendr]
fn rust_evaluate(response: Robj, task: Robj, poll: Robj) -> List {
    reply(|| {
        let (response, task) = (Fields::new(&response)?, Fields::new(&task)?);
        let (weights, eta) = (response.reals("weights")?, task.reals("eta")?);
        let (what, threads) = (task.text("what")?, task.count("threads")?);
        let rows = weights.len();
        require(
            rows > 0 && eta.len() % rows == 0,
            "y and the predictions differ in length",
        )?;
        let (build, survival) = (read_loss(&response)?, read_survival(&response));
        let height = if what == "residual" { rows } else { 1 };
        let mut values = zeros(eta.len() / rows * height)?;
        let columns = eta.chunks(rows).zip(values.chunks_mut(height));
        supervise(&poll, |monitor| {
            let loss = build()?;
            let saturated = loss.saturated();
            let ranking = (what == "concordance")
                .then(|| Concordance::new(survival?, weights))
                .transpose()?;
            map_parallel(columns, threads, |(eta, values)| {
                match &ranking {
                    Some(ranking) => values[0] = ranking.of(eta),
                    None if what == "residual" => loss.residual(eta, values),
                    None if what == "deviance" => values[0] = 2.0 * loss.excess(eta).max(0.0),
                    None => values[0] = loss.excess(eta) + saturated,
                }
                monitor.check()
            })
        })?;
        Ok(values.into())
    })
}

/// A result's buffer, with room checked for R's copy of it.
fn zeros(len: usize) -> Result<Vec<f64>> {
    memory::ensure(len.saturating_mul(2 * size_of::<f64>()))?;
    memory::filled(0.0, len)
}

extendr_module! {
    mod evaluate;
    fn rust_predict;
    fn rust_evaluate;
}
