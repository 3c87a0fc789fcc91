//! The Cox loss and its derivatives, from sums over the risk sets.

use std::ops::Range;

use super::epochs::{Epochs, Pair};
use super::survival::{Cohort, Event};
use super::{Hessian, Outline, MIN_CURVATURE};

/// A period ends before the risk that has entered or left comes to this share of its first total.
/// Its risk sets are then so alike that pooling them overstates the curvature by a few per cent.
/// They also share some rows, so what is constant in each of them is constant in all.
const MAX_TURNOVER: f64 = 0.5;

/// The risk sets at one linear predictor.
pub struct RiskSets {
    risks: Epochs,
    /// `S` and `D` at each event.
    totals: Vec<Pair>,
    /// The derivatives of each event's loss by `S` and `D`.
    hazards: Vec<Pair>,
    /// `Σ_j (W/d) f_j^k / (S − f_j D)²` at each event, for `k` = 0, 1 and 2.
    moments: Vec<[f64; 3]>,
    /// The number of deaths that each row is expected to have.
    expected: Vec<f64>,
}

impl RiskSets {
    pub fn new(cohort: &Cohort, eta: &[f64]) -> Self {
        let (risks, totals) = Epochs::with_totals(cohort, eta);
        let events = cohort.events.iter().zip(&totals);
        let (hazards, moments): (Vec<_>, _) = events.map(derivatives).unzip();
        let mut expected: Vec<_> = cohort.weights.iter().map(|w| w * MIN_CURVATURE).collect();
        risks.spread(hazards.clone(), &mut expected);
        Self {
            risks,
            totals,
            hazards,
            moments,
            expected,
        }
    }

    pub fn loss(cohort: &Cohort, eta: &[f64]) -> f64 {
        let (risks, totals) = Epochs::with_totals(cohort, eta);
        let (mut loss, mut deaths) = (0.0, cohort.deaths.iter().peekable());
        for epoch in &risks.epochs {
            for event in epoch.events.clone() {
                let Pair { at_risk, dying } = totals[event];
                for (weight, gone) in cohort.events[event].terms() {
                    loss += weight * (at_risk - gone * dying).ln();
                }
            }
            while let Some(stay) = deaths.next_if(|stay| stay.first < epoch.events.end) {
                loss -= cohort.weights[stay.row] * (cohort.log_risk(eta, stay.row) - epoch.shift);
            }
        }
        loss
    }

    /// Stretches of events, each within an epoch, in which the risk set changes little.
    fn periods(&self) -> Vec<Range<usize>> {
        let mut turnover = vec![0.0; self.totals.len() + 1];
        for epoch in &self.risks.epochs {
            for (stay, risk) in self.risks.spells(epoch) {
                turnover[stay.first] += risk;
                turnover[stay.end] += risk;
            }
            turnover[epoch.events.start] = f64::INFINITY;
        }
        let (mut periods, mut allowed) = (Vec::<Range<usize>>::new(), 0.0);
        for (event, total) in self.totals.iter().enumerate() {
            allowed -= turnover[event];
            match periods.last_mut() {
                Some(period) if allowed >= 0.0 => period.end += 1,
                _ => {
                    periods.push(event..event + 1);
                    allowed = MAX_TURNOVER * total.at_risk;
                }
            }
        }
        periods
    }

    /// The deaths that each row is expected to have in a `period`, over the root of their sum.
    fn expected_in(&self, period: Range<usize>) -> Vec<f64> {
        let mut rates = vec![Pair::default(); self.hazards.len()];
        rates[period.clone()].copy_from_slice(&self.hazards[period]);
        let mut expected = vec![0.0; self.expected.len()];
        self.risks.spread(rates, &mut expected);
        let scale = expected.iter().sum::<f64>().sqrt().recip();
        expected.iter_mut().for_each(|deaths| *deaths *= scale);
        expected
    }
}

impl Hessian for RiskSets {
    fn apply(&self, vector: &[f64], product: &mut [f64]) {
        for ((product, expected), entry) in product.iter_mut().zip(&self.expected).zip(vector) {
            *product = expected * entry;
        }
        let mut rates = self.risks.gather(|row| vector[row]);
        for (rate, [m0, m1, m2]) in rates.iter_mut().zip(&self.moments) {
            *rate = Pair {
                at_risk: m1 * rate.dying - m0 * rate.at_risk,
                dying: m1 * rate.at_risk - m2 * rate.dying,
            };
        }
        self.risks.spread(rates, product);
    }

    fn bound(&self) -> &[f64] {
        &self.expected
    }

    fn is_diagonal(&self) -> bool {
        false
    }

    /// That of a Poisson model with a free rate in each period.
    fn outline(&self) -> Option<Outline<'_>> {
        let periods = self.periods().into_iter();
        Some(Box::new(periods.map(|period| self.expected_in(period))))
    }
}

/// The hazards and the moments of an event.
fn derivatives((event, total): (&Event, &Pair)) -> (Pair, [f64; 3]) {
    let (mut hazard, mut moments) = (Pair::default(), [0.0; 3]);
    for (weight, gone) in event.terms() {
        let inverse = 1.0 / (total.at_risk - gone * total.dying);
        hazard.at_risk += weight * inverse;
        hazard.dying -= weight * inverse * gone;
        for (moment, power) in moments.iter_mut().zip([1.0, gone, gone * gone]) {
            *moment += weight * inverse * inverse * power;
        }
    }
    (hazard, moments)
}
