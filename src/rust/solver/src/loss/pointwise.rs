//! Losses that are a weighted sum over independent rows.

use std::borrow::Cow;

use super::{Hessian, Loss, MIN_CURVATURE, RECESSION_STEP};
use crate::error::require;
use crate::Result;

/// An offset up to this size can go into the response and the weight with no fear of overflow.
const MAX_FOLDED_OFFSET: f64 = 50.0;

/// One row's loss, for response `y` and linear predictor `eta`.
pub trait Family: Copy + Sync {
    const QUADRATIC: bool = false;

    /// Half the deviance.
    fn excess(&self, y: f64, eta: f64) -> f64;

    /// The least loss over `eta`.
    fn saturated(&self, y: f64) -> f64;

    /// The negative first derivative.
    fn residual(&self, y: f64, eta: f64) -> f64;

    /// The second derivative.
    fn curvature(&self, y: f64, eta: f64) -> f64;

    /// The natural size of a residual.
    fn spread(&self, y: f64, offset: f64) -> f64;

    /// The sign of the direction in which the loss falls for ever, or zero.
    fn open_end(&self, y: f64) -> f64;

    /// An estimate of the null model's intercept, which need not be finite.
    fn intercept(&self, rows: impl Iterator<Item = Row> + Clone) -> f64;

    /// Takes the offset and a `shift` into the response, where that keeps digits.
    fn shift(&self, row: &mut Row, shift: f64) {
        row.offset += shift;
    }

    /// `k`, if multiplying `y` and its mean by `c` multiplies the deviance by `c^k`.
    fn degree(&self) -> Option<f64> {
        None
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    pub y: f64,
    pub weight: f64,
    pub offset: f64,
}

/// The weighted mean of `value` over the rows.
pub fn mean(rows: impl Iterator<Item = Row> + Clone, value: impl Fn(Row) -> f64) -> f64 {
    let total: f64 = rows.clone().map(|row| row.weight).sum();
    rows.map(|row| row.weight / total * value(row)).sum()
}

/// The loss of a [`Family`] on data.
pub struct Pointwise<'a, F> {
    rows: Vec<Row>,
    weights: Cow<'a, [f64]>,
    family: F,
    /// What pooling rows took from the excess, and from the loss of a perfect fit.
    pooled_excess: f64,
    pooled_saturated: f64,
}

impl<'a, F: Family> Pointwise<'a, F> {
    /// For a family with no parameter.
    pub fn new(y: &[f64], weights: &'a [f64], offset: &[f64]) -> Result<Self>
    where
        F: Default,
    {
        Self::of(F::default(), y, weights, offset)
    }

    pub fn of(family: F, y: &[f64], weights: &'a [f64], offset: &[f64]) -> Result<Self> {
        let aligned = y.len() == weights.len() && y.len() == offset.len();
        require(aligned, "y, the weights and the offset differ in length")?;
        let mut rows = Vec::new();
        crate::memory::reserve(&mut rows, y.len())?;
        for ((&y, &weight), &offset) in y.iter().zip(weights).zip(offset) {
            rows.push(Row { y, weight, offset });
        }
        Ok(Self {
            rows,
            weights: weights.into(),
            family,
            pooled_excess: 0.0,
            pooled_saturated: 0.0,
        })
    }

    fn counted(&self) -> impl Iterator<Item = Row> + Clone + '_ {
        self.rows.iter().copied().filter(|row| row.weight > 0.0)
    }

    /// A row with the same deviance everywhere, and if possible no offset.
    fn without_offset(&self, mut row: Row) -> Row {
        self.family.shift(&mut row, 0.0);
        match self.family.degree() {
            Some(degree) if row.offset.abs() < MAX_FOLDED_OFFSET => Row {
                y: row.y * (-row.offset).exp(),
                weight: row.weight * (degree * row.offset).exp(),
                offset: 0.0,
            },
            _ => row,
        }
    }

    /// `weight * term(y, eta + offset)` for each row. A row of weight zero may overflow, so it is
    /// not evaluated.
    fn terms<'s>(
        &'s self,
        eta: &'s [f64],
        term: impl Fn(f64, f64) -> f64 + 's,
    ) -> impl Iterator<Item = f64> + 's {
        self.rows.iter().zip(eta).map(move |(row, eta)| {
            if row.weight > 0.0 {
                row.weight * term(row.y, eta + row.offset)
            } else {
                0.0
            }
        })
    }
}

impl<F: Family> Loss for Pointwise<'_, F> {
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn excess(&self, eta: &[f64]) -> f64 {
        self.pooled_excess
            + self
                .terms(eta, |y, eta| self.family.excess(y, eta))
                .sum::<f64>()
    }

    fn saturated(&self) -> f64 {
        let term = |row: Row| row.weight * self.family.saturated(row.y);
        self.pooled_saturated + self.counted().map(term).sum::<f64>()
    }

    fn residual(&self, eta: &[f64], residual: &mut [f64]) {
        let terms = self.terms(eta, |y, eta| self.family.residual(y, eta));
        for (residual, term) in residual.iter_mut().zip(terms) {
            *residual = term;
        }
    }

    fn hessian(&self, eta: &[f64]) -> Box<dyn Hessian> {
        let curvatures = self.terms(eta, |y, eta| {
            self.family.curvature(y, eta).max(MIN_CURVATURE)
        });
        Box::new(Diagonal(curvatures.collect()))
    }

    fn is_quadratic(&self) -> bool {
        F::QUADRATIC
    }

    fn force_scale(&self) -> f64 {
        let size = |row: Row| row.weight.sqrt() * self.family.spread(row.y, row.offset);
        self.counted().map(size).fold(0.0, f64::hypot)
    }

    fn absorb_intercept(&mut self) -> f64 {
        let estimate = self.family.intercept(self.counted());
        let shift = if estimate.is_finite() { estimate } else { 0.0 };
        self.rows
            .iter_mut()
            .for_each(|row| self.family.shift(row, shift));
        shift
    }

    fn labels(&self) -> Option<Vec<Option<f64>>> {
        let label = |&row: &Row| (row.weight > 0.0).then(|| self.without_offset(row).offset);
        Some(self.rows.iter().map(label).collect())
    }

    /// The loss is linear in `y`, but for a term without `eta`. So a class acts as its mean.
    fn pool(&mut self, class: &[Option<u32>], count: usize) {
        let members = self.rows.iter().zip(class);
        let members: Vec<_> = members
            .filter_map(|(&row, &class)| Some((class? as usize, self.without_offset(row))))
            .collect();
        let mut pools = vec![Row::default(); count];
        for &(class, row) in &members {
            let pool = &mut pools[class];
            (pool.weight, pool.offset) = (pool.weight + row.weight, row.offset);
            pool.y += row.weight / pool.weight * (row.y - pool.y);
        }
        // The excess that is lost is the same at every `eta`, so take one where little cancels.
        let lost = |&(class, row): &(usize, Row)| {
            let mean = pools[class].y;
            let eta = if F::QUADRATIC { mean } else { 0.0 };
            row.weight * (self.family.excess(row.y, eta) - self.family.excess(mean, eta))
        };
        self.pooled_excess += members.iter().map(lost).sum::<f64>();
        let saturated = self.saturated();
        self.weights = pools.iter().map(|pool| pool.weight).collect();
        self.rows = pools;
        self.pooled_saturated += saturated - self.saturated();
    }

    fn recedes(&self, direction: &[f64], slack: f64) -> bool {
        let rows = self.rows.iter().zip(direction);
        let mut gains = rows.filter(|(row, _)| row.weight > 0.0).map(|(row, step)| {
            let end = self.family.open_end(row.y);
            if end == 0.0 {
                -step.abs()
            } else {
                end * step
            }
        });
        gains.clone().any(|gain| gain > RECESSION_STEP) && gains.all(|gain| gain >= -slack)
    }
}

struct Diagonal(Vec<f64>);

impl Hessian for Diagonal {
    fn apply(&self, vector: &[f64], product: &mut [f64]) {
        for ((product, weight), entry) in product.iter_mut().zip(&self.0).zip(vector) {
            *product = weight * entry;
        }
    }

    fn bound(&self) -> &[f64] {
        &self.0
    }

    fn is_diagonal(&self) -> bool {
        true
    }
}

/// `x log x`, which tends to zero with `x`.
pub fn x_log_x(x: f64) -> f64 {
    if x > 0.0 {
        x * x.ln()
    } else {
        0.0
    }
}
