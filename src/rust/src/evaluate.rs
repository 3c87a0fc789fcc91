//! Linear predictors, one column a point, and the measures of them that R would be slow at.

use extendr_api::prelude::*;
use fusedpath_solver::Error;

use crate::convert::{reals_to_r, Fields};
use crate::kept::Source;
use crate::points::read_points;
use crate::problem::{read_matrix, read_response};
use crate::supervise::{employ, reply};

#[extendr]
fn rust_predict(x: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (x, task) = (Fields::new(&x)?, Fields::new(&points)?);
        let (x, points, scales) = (read_matrix(&x)?, read_points(&task)?, task.reals("scale")?);
        reals_to_r(employ(&task, &poll, |workers| {
            x.predict(&points, scales, workers)
        })?)
    })
}

/// The `what` of each column of `eta`: its `loss`, `deviance`, `row.deviance`s, `residual`s or `concordance`.
#[extendr]
fn rust_evaluate(response: Robj, task: Robj, poll: Robj) -> List {
    reply(|| {
        let (fields, task) = (Fields::new(&response)?, Fields::new(&task)?);
        let (response, what) = (read_response(&fields)?, task.text("what")?);
        let eta = task.matrix("eta", fields.reals("y")?.len())?;
        reals_to_r(employ(&task, &poll, |workers| {
            Ok(match what {
                "loss" => response.losses(eta, workers)?.into_dyn(),
                "deviance" => response.deviances(eta, workers)?.into_dyn(),
                "row.deviance" => response.row_deviances(eta, workers)?.into_dyn(),
                "residual" => response.residuals(eta, workers)?.into_dyn(),
                "concordance" => response.concordances(eta, workers)?.into_dyn(),
                _ => return Err(Error::Malformed("the measure is unknown")),
            })
        })?)
    })
}

/// The `deviance` of each point on other rows, and the `saturated` loss of those.
#[extendr]
fn rust_deviance(problem: Robj, points: Robj, poll: Robj) -> List {
    reply(|| {
        let (problem, task) = (Fields::new(&problem)?, Fields::new(&points)?);
        let (source, points) = (Source::read(&problem)?, read_points(&task)?);
        let scales = task.reals("scale")?;
        let (deviances, saturated) = employ(&task, &poll, |workers| {
            let prepared = source.prepare(points.len(), workers)?;
            Ok((
                prepared.deviances(&points, scales, workers)?,
                prepared.saturated(),
            ))
        })?;
        Ok(list!(deviance = reals_to_r(deviances)?, saturated = saturated).into())
    })
}

extendr_module! {
    mod evaluate;
    fn rust_predict;
    fn rust_evaluate;
    fn rust_deviance;
}
