//! Sums over the risk sets of a Cox model, in linear time and without overflow or cancellation.
//!
//! A sweep over the events keeps the sum of risks by adding the rows that enter and subtracting
//! those that leave. That fails if a risk overflows, or if nearly all the risk leaves. So the
//! events are divided into *epochs*: each measures risks from its own `shift` and starts its sums
//! afresh. Ordinary right-censored data have one epoch a stratum.

use std::sync::Arc;

use super::survival::{Cohort, Epoch, Stay};
use crate::linalg::{exp, max_abs, vectorized};

/// Log risks within this distance of zero need no shift.
const ORDINARY_LOG_RISK: f64 = 30.0;

/// An epoch ends before a log risk exceeds its shift by this much.
const MAX_LOG_RISK: f64 = 100.0;

/// An epoch ends before its sum of risks falls below this share of its peak.
const MIN_SHARE: f64 = 1e-3;

/// A value for everyone at risk at an event, and another for those who die then.
#[derive(Debug, Clone, Copy, Default)]
pub struct Pair {
    pub at_risk: f64,
    pub dying: f64,
}

/// The risks at one linear predictor.
pub struct Epochs {
    pub epochs: Vec<Epoch>,
    /// The part of each stay within each epoch, and its risk there.
    spells: Arc<Vec<Stay>>,
    risks: Vec<f64>,
}

impl Epochs {
    pub fn new(cohort: &Cohort, eta: &[f64]) -> Self {
        Self::by_strata(cohort, eta).unwrap_or_else(|| Self::by_sweep(cohort, eta))
    }

    /// If no row leaves and the risks are ordinary, they can be taken all at once.
    fn by_strata(cohort: &Cohort, eta: &[f64]) -> Option<Self> {
        let epochs = cohort.strata.clone()?;
        let rows = || (eta.iter().zip(&cohort.offset[..])).zip(&cohort.weights[..]);
        let mut risks = vec![0.0; eta.len()];
        let reach = vectorized(
            #[inline(always)]
            || {
                for (risk, ((eta, offset), weight)) in risks.iter_mut().zip(rows()) {
                    *risk = weight * exp(eta + offset);
                }
                max_abs(rows().map(|((eta, offset), &w)| if w > 0.0 { eta + offset } else { 0.0 }))
            },
        );
        (reach < ORDINARY_LOG_RISK).then(|| Self {
            epochs,
            spells: cohort.stays.clone(),
            risks: cohort.stays.iter().map(|stay| risks[stay.row]).collect(),
        })
    }

    fn by_sweep(cohort: &Cohort, eta: &[f64]) -> Self {
        let mut sweep = Sweep {
            cohort,
            eta,
            waiting: &cohort.stays,
            leaving: vec![0.0; cohort.events + 1],
            spells: Vec::with_capacity(cohort.stays.len()),
            risks: Vec::with_capacity(cohort.stays.len()),
        };
        let (mut epochs, mut present, mut first) = (Vec::new(), Vec::new(), 0);
        while first < cohort.events {
            present.extend_from_slice(take_entering(&mut sweep.waiting, first));
            let epoch = sweep.grow_epoch(&present);
            present = sweep.carry_over(&epoch);
            first = epoch.events.end;
            epochs.push(epoch);
        }
        Self {
            epochs,
            spells: Arc::new(sweep.spells),
            risks: sweep.risks,
        }
    }

    /// The spells of an epoch, and their risks.
    pub fn spells(&self, epoch: &Epoch) -> impl Iterator<Item = (&Stay, &f64)> {
        let own = || epoch.spells.clone();
        self.spells[own()].iter().zip(&self.risks[own()])
    }

    /// The sums of `risk * value(row)` at each event.
    pub fn gather(&self, value: impl Fn(usize) -> f64) -> Vec<Pair> {
        let events = self.epochs.last().map_or(0, |last| last.events.end);
        let (mut sums, mut leaving) = (vec![Pair::default(); events], vec![0.0; events]);
        for epoch in &self.epochs {
            let mut total = 0.0;
            // Some spell begins at every event, since someone dies then.
            for (stay, risk) in self.spells(epoch) {
                let term = risk * value(stay.row);
                total += term - std::mem::take(&mut leaving[stay.first]);
                sums[stay.first].at_risk = total;
                if stay.dies {
                    sums[stay.first].dying += term;
                }
                if stay.end < epoch.events.end {
                    leaving[stay.end] += term;
                }
            }
        }
        sums
    }

    /// Sums the `rates` of those at risk, from each event to the end of its epoch.
    pub fn cumulate(&self, mut rates: Vec<Pair>) -> Cumulative {
        for epoch in &self.epochs {
            let mut sum = 0.0;
            for rate in rates[epoch.events.clone()].iter_mut().rev() {
                sum += rate.at_risk;
                rate.at_risk = sum;
            }
        }
        Cumulative(rates)
    }

    /// The transpose of [`Self::gather`]: adds to each row its risk times its events' `rates`.
    pub fn spread(&self, rates: &Cumulative, rows: &mut [f64]) {
        for epoch in &self.epochs {
            for (stay, risk) in self.spells(epoch) {
                let [first, end] = rates.at_ends(epoch, stay);
                rows[stay.row] += risk * (first - end);
            }
        }
    }
}

/// Rates summed over the events, as in a cumulative hazard.
pub struct Cumulative(Vec<Pair>);

impl Cumulative {
    pub fn at(&self, epoch: &Epoch, event: usize) -> f64 {
        match event < epoch.events.end {
            true => self.0[event].at_risk,
            false => 0.0,
        }
    }

    /// The sums at both ends of a spell. Their difference is what the spell meets.
    pub fn at_ends(&self, epoch: &Epoch, stay: &Stay) -> [f64; 2] {
        let Pair { at_risk, dying } = self.0[stay.first];
        [
            at_risk + f64::from(stay.dies) * dying,
            self.at(epoch, stay.end),
        ]
    }
}

/// Divides the events into epochs, one after another.
struct Sweep<'a> {
    cohort: &'a Cohort<'a>,
    eta: &'a [f64],
    /// The stays that have yet to begin.
    waiting: &'a [Stay],
    /// The risk that leaves at each event.
    leaving: Vec<f64>,
    spells: Vec<Stay>,
    risks: Vec<f64>,
}

impl Sweep<'_> {
    /// Starts an epoch with the rows `present`, and takes in events while its sums stay accurate.
    fn grow_epoch(&mut self, present: &[Stay]) -> Epoch {
        let (cohort, eta) = (self.cohort, self.eta);
        let log_risk = |stay: &Stay| cohort.log_risk(eta, stay.row);
        let top = |stays: &[Stay]| stays.iter().map(log_risk).fold(f64::MIN, f64::max);
        let (first, first_spell, shift) = (present[0].first, self.spells.len(), top(present));
        let (mut event, mut entering, mut rest) = (first, present, self.waiting);
        let (mut total, mut peak) = (0.0, 0.0_f64);
        loop {
            for stay in entering {
                let risk = cohort.weights[stay.row] * (log_risk(stay) - shift).exp();
                self.spells.push(*stay);
                self.risks.push(risk);
                self.leaving[stay.end] += risk;
                total += risk;
            }
            self.waiting = rest;
            peak = peak.max(total);
            event += 1;
            total -= self.leaving[event];
            entering = take_entering(&mut rest, event);
            let accurate = total > MIN_SHARE * peak && top(entering) < shift + MAX_LOG_RISK;
            if event == cohort.events || !accurate {
                return Epoch {
                    events: first..event,
                    spells: first_spell..self.spells.len(),
                    shift,
                };
            }
        }
    }

    /// Ends the spells that outlast an epoch, and gives what is left of them.
    fn carry_over(&mut self, epoch: &Epoch) -> Vec<Stay> {
        let (first, mut left) = (epoch.events.end, Vec::new());
        for stay in &mut self.spells[epoch.spells.clone()] {
            self.leaving[stay.end] = 0.0;
            if stay.end > first {
                left.push(Stay {
                    first,
                    dies: false,
                    ..*stay
                });
                stay.end = first;
            }
        }
        left
    }
}

/// Splits off the stays that begin at `event`.
fn take_entering<'a>(waiting: &mut &'a [Stay], event: usize) -> &'a [Stay] {
    let count = waiting
        .iter()
        .take_while(|stay| stay.first == event)
        .count();
    let (entering, rest) = waiting.split_at(count);
    *waiting = rest;
    entering
}
