//! Reads the parts of a regression from an R list. The data stay in R's memory.

use fusedpath_solver::{memory, Edge, Error, Matrix, Regression, Response, Result, Survival, Ties};

use crate::convert::Fields;

pub fn read_regression(fields: &Fields) -> Result<Regression<'_>> {
    memory::ensure(fields.reals("weight")?.len() * size_of::<Edge>())?;
    Ok(
        Regression::new(read_matrix(fields)?, read_response(fields)?)
            .graph(fields.edges()?)
            .penalty_factors(fields.reals("factor")?.into())
            .intercept(fields.flag("intercept")?)
            .standardize(fields.flag("standardize")?),
    )
}

pub fn read_matrix(fields: &Fields) -> Result<Matrix<'_>> {
    let rows = fields.count("rows")?;
    if fields.optional("starts").is_none() {
        return Ok(fields.matrix("values", rows)?.into());
    }
    let (starts, indices) = (fields.integers("starts")?, fields.integers("indices")?);
    Matrix::sparse(rows, starts, indices, fields.reals("values")?)
}

pub fn read_response(fields: &Fields) -> Result<Response<'_>> {
    let y = fields.reals("y")?.into();
    let response = match fields.text("family")? {
        "gaussian" => Response::gaussian(y),
        "logistic" => Response::logistic(y),
        "poisson" => Response::poisson(y),
        "gamma" => Response::tweedie(y, 2.0),
        "tweedie" => Response::tweedie(y, fields.real("parameter")?),
        "negative.binomial" => Response::negative_binomial(y, fields.real("parameter")?),
        "cox" if fields.text("ties")? == "efron" => {
            Response::cox(read_survival(fields)?, Ties::Efron)
        }
        "cox" => Response::cox(read_survival(fields)?, Ties::Breslow),
        _ => return Err(Error::Malformed("the family is unknown")),
    };
    Ok(response
        .weights(fields.reals("weights")?.into())
        .offset(fields.reals("offset")?.into()))
}

fn read_survival(fields: &Fields) -> Result<Survival<'_>> {
    Ok(Survival {
        start: fields.reals("entry")?,
        stop: fields.reals("y")?,
        status: fields.reals("status")?,
        strata: fields.integers("strata")?,
    })
}
