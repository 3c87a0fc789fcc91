//! The Cox loss and its derivatives, from sums over the risk sets.

use std::sync::Arc;

use super::epochs::{Cumulative, Epochs, Pair};
use super::survival::{Cohort, Term};
use super::{periods, Hessian, Outline, MIN_CURVATURE};
use crate::linalg::{ln, vectorized, LANES};

/// The risk sets at one linear predictor.
pub struct RiskSets {
    risks: Epochs,
    /// `S` and `D` at each event.
    totals: Vec<Pair>,
    terms: Arc<Vec<Term>>,
    hazards: Cumulative,
    /// The number of deaths that each row is expected to have.
    expected: Vec<f64>,
}

impl Term {
    /// `S − f D`, given the sums `S` and `D` of anything at each event.
    fn remaining(&self, sums: &[Pair]) -> f64 {
        sums[self.event].at_risk - self.gone * sums[self.event].dying
    }
}

/// The transpose of [`Term::remaining`]: adds up a `rate` for each term.
fn event_rates(terms: &[Term], events: usize, rate: impl Fn(&Term) -> f64) -> Vec<Pair> {
    let mut rates = vec![Pair::default(); events];
    for term in terms {
        let rate = rate(term);
        rates[term.event].at_risk += rate;
        rates[term.event].dying -= term.gone * rate;
    }
    rates
}

impl RiskSets {
    pub fn new(cohort: &Cohort, eta: &[f64]) -> Self {
        let risks = Epochs::new(cohort, eta);
        let totals = risks.gather(|_| 1.0);
        let hazard = |term: &Term| term.weight / term.remaining(&totals);
        let hazards = risks.cumulate(event_rates(&cohort.terms, cohort.events, hazard));
        let mut expected: Vec<_> = cohort.weights.iter().map(|w| w * MIN_CURVATURE).collect();
        risks.spread(&hazards, &mut expected);
        Self {
            risks,
            totals,
            terms: cohort.terms.clone(),
            hazards,
            expected,
        }
    }

    pub fn loss(cohort: &Cohort, eta: &[f64]) -> f64 {
        let risks = Epochs::new(cohort, eta);
        let totals = risks.gather(|_| 1.0);
        let mut logs = Vec::from_iter(cohort.terms.iter().map(|term| term.remaining(&totals)));
        vectorized(
            #[inline(always)]
            || logs.iter_mut().for_each(|total| *total = ln(*total)),
        );
        let terms = cohort.terms.iter().zip(logs);
        let mut loss = terms.map(|(term, log)| term.weight * log).sum();
        let mut deaths = cohort.deaths.iter().peekable();
        for epoch in &risks.epochs {
            while let Some(stay) = deaths.next_if(|stay| stay.first < epoch.events.end) {
                loss -= cohort.weights[stay.row] * (cohort.log_risk(eta, stay.row) - epoch.shift);
            }
        }
        loss
    }
}

impl Hessian for RiskSets {
    fn apply(&self, vector: &[f64], product: &mut [f64]) {
        for ((product, expected), entry) in product.iter_mut().zip(&self.expected).zip(vector) {
            *product = expected * entry;
        }
        let sums = self.risks.gather(|row| vector[row]);
        let rate = |term: &Term| {
            let inverse = term.remaining(&self.totals).recip();
            -term.weight * inverse * inverse * term.remaining(&sums)
        };
        let rates = event_rates(&self.terms, sums.len(), rate);
        self.risks.spread(&self.risks.cumulate(rates), product);
    }

    fn bound(&self) -> &[f64] {
        &self.expected
    }

    fn is_diagonal(&self) -> bool {
        false
    }

    fn outline(&self) -> Option<Outline<'_>> {
        let periods = periods::divide(&self.risks, &self.totals);
        let panels = (0..periods.len()).step_by(LANES).map(move |first| {
            let own = &periods[first..periods.len().min(first + LANES)];
            periods::expected(own, &self.risks, &self.hazards, self.expected.len())
        });
        Some(Box::new(panels))
    }
}
