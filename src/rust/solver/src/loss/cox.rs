//! The negative log partial likelihood, as `survival::coxph()` defines it.
//!
//! With risks `u = w e^eta`, let `S` be their sum over the rows at risk at an event time and `D`
//! their sum over the `d` rows that die then, whose weights add up to `W`. That time contributes
//! `Σ_j (W/d) log(S − f_j D) − Σ_dying w eta`, where `f_j = j/d` for Efron's ties and 0 for
//! Breslow's.

use std::borrow::Cow;

use super::risk_sets::RiskSets;
use super::survival::{Cohort, Stay, Survival, Term, Ties};
use super::{Hessian, Loss, RECESSION_STEP};
use crate::Result;

pub struct Cox<'a> {
    cohort: Cohort<'a>,
    saturated: f64,
}

impl<'a> Cox<'a> {
    pub fn new(
        data: Survival<'a>,
        ties: Ties,
        weights: impl Into<Cow<'a, [f64]>>,
        offset: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self> {
        let cohort = Cohort::new(data, ties, weights.into(), offset.into())?;
        let events = cohort.terms.chunk_by(|a, b| a.event == b.event);
        let saturated = events.map(least_loss).sum();
        Ok(Self { cohort, saturated })
    }
}

/// In a perfect fit, those who die at a time hold all the risk, in proportion to their weights.
fn least_loss(event: &[Term]) -> f64 {
    let total: f64 = event.iter().map(|term| term.weight).sum();
    let loss = |term: &Term| term.weight * (total * (1.0 - term.gone)).ln();
    event.iter().map(loss).sum()
}

impl Loss for Cox<'_> {
    fn weights(&self) -> &[f64] {
        &self.cohort.weights
    }

    fn excess(&self, eta: &[f64]) -> f64 {
        RiskSets::loss(&self.cohort, eta) - self.saturated
    }

    fn saturated(&self) -> f64 {
        self.saturated
    }

    /// The martingale residuals: deaths observed less deaths expected.
    fn residual(&self, eta: &[f64], residual: &mut [f64]) {
        let risk_sets = RiskSets::new(&self.cohort, eta);
        for (residual, expected) in residual.iter_mut().zip(risk_sets.bound()) {
            *residual = -expected;
        }
        for stay in &self.cohort.deaths {
            residual[stay.row] += self.cohort.weights[stay.row];
        }
    }

    fn hessian(&self, eta: &[f64]) -> Box<dyn Hessian> {
        Box::new(RiskSets::new(&self.cohort, eta))
    }

    fn is_quadratic(&self) -> bool {
        false
    }

    fn force_scale(&self) -> f64 {
        let weights = self.cohort.terms.iter().map(|term| term.weight);
        weights.sum::<f64>().sqrt()
    }

    fn open_end(&self, row: usize) -> f64 {
        -f64::from(self.cohort.status[row] == 0.0)
    }

    /// The likelihood is monotone if no one at risk rises faster than anyone who dies, and
    /// someone rises more slowly.
    fn recedes(&self, direction: &[f64], slack: f64) -> bool {
        let leads = |sign: f64| {
            let top = self.cohort.top_at_risk(|row| sign * direction[row]);
            self.cohort
                .deaths
                .iter()
                .map(move |stay| top[stay.first] - sign * direction[stay.row])
        };
        // Nearly always, some death is overtaken by the row that entered just before it.
        let is_overtaken = |pair: &[Stay]| {
            let (other, own) = (pair[0], pair[1]);
            own.dies && other.end > own.first && direction[other.row] - direction[own.row] > slack
        };
        !self.cohort.stays.windows(2).any(is_overtaken)
            && leads(1.0).all(|lead| lead <= slack)
            && leads(-1.0).any(|lag| lag > RECESSION_STEP)
    }
}
