//! The unpenalised problem on a basis of summed columns.

use super::span::Span;
use crate::design::{Column, Matrix, Transform};
use crate::error::require;
use crate::loss::{Hessian, Loss};
use crate::method::{Context, Solver};
use crate::problem::Problem;
use crate::work::Monitor;
use crate::{memory, Result};

/// The summed columns are already centred and scaled, and an intercept is one of them.
const AS_GIVEN: Transform = Transform {
    intercept: false,
    centre: false,
    standardize: false,
};

const LOOSE_TOLERANCES: [f64; 2] = [1e-1, 1e-5];

/// The most that a row may move in the last round.
const SETTLED: f64 = 0.5;

/// The best values of the span's basis, if they are finite. `start` has a value for each set.
pub fn optimum(
    whole: &Problem,
    span: &Span,
    start: Vec<f64>,
    monitor: &Monitor,
) -> Result<Option<Vec<f64>>> {
    if span.basis.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let rows = whole.design.rows();
    let packed = Packed::new(span, rows)?;
    let loss = Box::new(Borrowed(whole.loss.as_ref()));
    let (factor, edges) = (vec![0.0; span.basis.len()], std::iter::empty());
    let problem = Problem::new(
        packed.matrix(rows)?,
        loss,
        &factor,
        edges,
        AS_GIVEN,
        monitor,
    )?;
    descend(
        Context::exact(&problem, 0.0, 0.0, monitor),
        span.on_basis(start),
    )
}

/// Solves ever more tightly. A finite optimum is all but reached before the last round. With none,
/// some row runs off by a like distance for every digit gained.
fn descend(tight: Context, start: Vec<f64>) -> Result<Option<Vec<f64>>> {
    let (loss, mut solver) = (&tight.problem.loss, Solver::new(&tight, start));
    if loss.is_quadratic() {
        return Ok(solver
            .solve(&tight)?
            .converged
            .then_some(solver.iterate.beta));
    }
    for tolerance in LOOSE_TOLERANCES {
        let mut loose = tight;
        loose.settings.tolerance = tolerance;
        solver.solve(&loose)?;
        // Where every row is separated, the predictor itself soon shows it.
        if loss.recedes(&solver.iterate.eta, 0.0) {
            return Ok(None);
        }
    }
    let before = solver.iterate.eta.clone();
    let converged = solver.solve(&tight)?.converged;
    let mut rows = before.iter().zip(&solver.iterate.eta).zip(loss.weights());
    let settled = rows.all(|((from, to), &weight)| weight == 0.0 || (to - from).abs() < SETTLED);
    Ok((converged && settled).then_some(solver.iterate.beta))
}

/// The basis, by compressed columns.
struct Packed {
    starts: Vec<i32>,
    indices: Vec<i32>,
    values: Vec<f64>,
}

impl Packed {
    fn new(span: &Span, rows: usize) -> Result<Self> {
        let columns = span.basis.iter().map(|&column| &span.columns[column]);
        let sparse = columns
            .clone()
            .any(|column| matches!(column, Column::Sparse(_)));
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in columns {
            memory::reserve(&mut values, rows)?;
            memory::reserve(&mut indices, rows)?;
            match column {
                Column::Dense(dense) => {
                    values.extend_from_slice(dense);
                    indices.extend((0..rows as i32).filter(|_| sparse));
                }
                Column::Sparse(entries) => {
                    values.extend(entries.iter().map(|&(_, x)| x));
                    indices.extend(entries.iter().map(|&(row, _)| row as i32));
                }
            }
            require(
                indices.len() <= i32::MAX as usize,
                "the groups have over 2^31 entries",
            )?;
            starts.push(indices.len() as i32);
        }
        Ok(Self {
            starts,
            indices,
            values,
        })
    }

    fn matrix(&self, rows: usize) -> Result<Matrix<'_>> {
        if self.indices.is_empty() {
            Matrix::dense(rows, &self.values)
        } else {
            Matrix::sparse(rows, &self.starts, &self.indices, &self.values)
        }
    }
}

/// Another problem's loss.
struct Borrowed<'a>(&'a dyn Loss);

impl Loss for Borrowed<'_> {
    fn weights(&self) -> &[f64] {
        self.0.weights()
    }

    fn excess(&self, eta: &[f64]) -> f64 {
        self.0.excess(eta)
    }

    fn saturated(&self) -> f64 {
        self.0.saturated()
    }

    fn residual(&self, eta: &[f64], residual: &mut [f64]) {
        self.0.residual(eta, residual);
    }

    fn hessian(&self, eta: &[f64]) -> Box<dyn Hessian + '_> {
        self.0.hessian(eta)
    }

    fn is_quadratic(&self) -> bool {
        self.0.is_quadratic()
    }

    fn force_scale(&self) -> f64 {
        self.0.force_scale()
    }

    fn absorb_intercept(&mut self) -> f64 {
        0.0
    }

    fn recedes(&self, direction: &[f64], slack: f64) -> bool {
        self.0.recedes(direction, slack)
    }
}
