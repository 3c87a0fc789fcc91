//! Losses that are a weighted sum over independent rows.

use std::borrow::Cow;

use super::{Hessian, Loss, MIN_CURVATURE, RECESSION_STEP};
use crate::error::require;
use crate::linalg::{max_abs, vectorized};
use crate::Result;

/// An offset up to this size can go into the response and the weight with no fear of overflow.
const MAX_FOLDED_OFFSET: f64 = 50.0;

/// One row's loss, for response `y` and linear predictor `eta`.
pub trait Family: Copy + Sync {
    const QUADRATIC: bool = false;

    /// Whether `y` is a possible response.
    fn admits(&self, y: f64) -> bool {
        y >= 0.0 && y.is_finite()
    }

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
    pub fn new(
        family: F,
        y: &[f64],
        weights: impl Into<Cow<'a, [f64]>>,
        offset: &[f64],
    ) -> Result<Self> {
        let weights = weights.into();
        let aligned = y.len() == weights.len() && y.len() == offset.len();
        require(aligned, "y, the weights and the offset differ in length")?;
        let mut rows = Vec::new();
        crate::memory::reserve(&mut rows, y.len())?;
        for ((&y, &weight), &offset) in y.iter().zip(&weights[..]).zip(offset) {
            let usable = family.admits(y) && offset.is_finite();
            require(usable || weight == 0.0, "y or the offset is out of range")?;
            rows.push(Row { y, weight, offset });
        }
        Ok(Self {
            rows,
            weights,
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

    /// Writes `weight * term(y, eta + offset)` for each row. A row of weight zero gets zero, even if
    /// its term overflows.
    #[inline(always)]
    fn terms(&self, eta: &[f64], terms: &mut [f64], term: impl Fn(F, f64, f64) -> f64) {
        let (family, rows) = (self.family, &self.rows[..]);
        vectorized(
            #[inline(always)]
            move || {
                for ((row, eta), slot) in rows.iter().zip(eta).zip(terms) {
                    let weighted = row.weight * term(family, row.y, eta + row.offset);
                    // A branch here would keep the loop from being vectorised.
                    *slot = f64::from_bits(weighted.to_bits() * u64::from(row.weight > 0.0));
                }
            },
        );
    }
}

impl<F: Family> Loss for Pointwise<'_, F> {
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn excess(&self, eta: &[f64]) -> f64 {
        let rows = self
            .rows
            .iter()
            .zip(eta)
            .filter(|(row, _)| row.weight > 0.0);
        let terms = rows.map(|(row, eta)| row.weight * self.family.excess(row.y, eta + row.offset));
        self.pooled_excess + terms.sum::<f64>()
    }

    fn saturated(&self) -> f64 {
        let term = |row: Row| row.weight * self.family.saturated(row.y);
        self.pooled_saturated + self.counted().map(term).sum::<f64>()
    }

    fn residual(&self, eta: &[f64], residual: &mut [f64]) {
        self.terms(
            eta,
            residual,
            #[inline(always)]
            |family, y, eta| family.residual(y, eta),
        );
    }

    fn hessian(&self, eta: &[f64]) -> Box<dyn Hessian> {
        let mut curvatures = vec![0.0; eta.len()];
        self.terms(
            eta,
            &mut curvatures,
            #[inline(always)]
            |family, y, eta| family.curvature(y, eta).max(MIN_CURVATURE),
        );
        Box::new(Diagonal(curvatures))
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
        max_abs(direction.iter().copied()) > RECESSION_STEP
            && gains.clone().all(|gain| gain >= -slack)
            && gains.any(|gain| gain > RECESSION_STEP)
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
