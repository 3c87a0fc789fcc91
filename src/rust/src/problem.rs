//! Reads the parts of a regression problem from an R list.

use fusedpath_solver::design::{Matrix, Transform};
use fusedpath_solver::loss::{
    Cox, Gaussian, Logistic, Loss, NegativeBinomial, Pointwise, Poisson, Survival, Ties, Tweedie,
};
use fusedpath_solver::problem::Problem;
use fusedpath_solver::work::Monitor;
use fusedpath_solver::{Error, Result};

use crate::convert::Fields;

/// Builds the problem on the solver's thread, from slices borrowed on R's.
pub type Builder<'a> = Box<dyn FnOnce(&Monitor) -> Result<Problem<'a>> + Send + 'a>;

pub type LossBuilder<'a> = Box<dyn FnOnce() -> Result<Box<dyn Loss + 'a>> + Send + 'a>;

pub fn read_problem(fields: &Fields) -> Result<Builder<'_>> {
    let (matrix, loss) = (read_matrix(fields)?, read_loss(fields)?);
    let (factor, edges) = (fields.reals("factor")?, fields.edges()?);
    let transform = Transform {
        intercept: fields.flag("intercept")?,
        centre: fields.flag("centre")?,
        standardize: fields.flag("standardize")?,
    };
    Ok(Box::new(move |monitor| {
        Problem::new(matrix, loss()?, factor, edges, transform, monitor)
    }))
}

pub fn read_matrix(fields: &Fields) -> Result<Matrix<'_>> {
    let (rows, values) = (fields.count("rows")?, fields.reals("values")?);
    if fields.optional("starts").is_none() {
        return Matrix::dense(rows, values);
    }
    Matrix::sparse(
        rows,
        fields.integers("starts")?,
        fields.integers("indices")?,
        values,
    )
}

pub fn read_loss(fields: &Fields) -> Result<LossBuilder<'_>> {
    let (y, weights, offset) = (
        fields.reals("y")?,
        fields.reals("weights")?,
        fields.reals("offset")?,
    );
    Ok(match fields.text("family")? {
        "gaussian" => deferred(move || Pointwise::<Gaussian>::new(y, weights, offset)),
        "logistic" => deferred(move || Pointwise::<Logistic>::new(y, weights, offset)),
        "poisson" => deferred(move || Pointwise::<Poisson>::new(y, weights, offset)),
        "gamma" => deferred(move || Pointwise::of(Tweedie::GAMMA, y, weights, offset)),
        "tweedie" => {
            let family = Tweedie::new(fields.real("parameter")?)?;
            deferred(move || Pointwise::of(family, y, weights, offset))
        }
        "negative.binomial" => {
            let family = NegativeBinomial::new(fields.real("parameter")?)?;
            deferred(move || Pointwise::of(family, y, weights, offset))
        }
        "cox" => {
            let survival = read_survival(fields)?;
            let ties = if fields.text("ties")? == "efron" {
                Ties::Efron
            } else {
                Ties::Breslow
            };
            deferred(move || Cox::new(survival, ties, weights, offset))
        }
        _ => return Err(Error::Malformed("the family is unknown")),
    })
}

fn deferred<'a, L: Loss + 'a>(build: impl FnOnce() -> Result<L> + Send + 'a) -> LossBuilder<'a> {
    Box::new(|| Ok(Box::new(build()?)))
}

pub fn read_survival(fields: &Fields) -> Result<Survival<'_>> {
    Ok(Survival {
        start: fields.reals("entry")?,
        stop: fields.reals("y")?,
        status: fields.reals("status")?,
        strata: fields.integers("strata")?,
    })
}
