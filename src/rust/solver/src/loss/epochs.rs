//! Sums over the risk sets of a Cox model, in linear time and without overflow or cancellation.
//!
//! A sweep over the events keeps the sum of risks by adding the rows that enter and subtracting
//! those that leave. That fails if a risk overflows, or if nearly all the risk leaves. So the
//! events are divided into *epochs*: each measures risks from its own `shift` and starts its sums
//! afresh. Ordinary data have one epoch a stratum.

use std::ops::Range;
use std::sync::Arc;

use super::survival::{Cohort, Stay};
use crate::linalg::{exp, greater, max_abs, vectorized};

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

pub struct Epoch {
    pub events: Range<usize>,
    spells: Range<usize>,
    pub shift: f64,
}

/// The risks at one linear predictor.
pub struct Epochs {
    pub epochs: Vec<Epoch>,
    /// The part of each stay within each epoch, and its risk there.
    spells: Arc<Vec<Stay>>,
    risks: Vec<f64>,
}

impl Epochs {
    /// The epochs, and the sums of the risks at each event.
    pub fn with_totals(cohort: &Cohort, eta: &[f64]) -> (Self, Vec<Pair>) {
        let add_totals = |epochs: Self| {
            let totals = epochs.gather(|_| 1.0);
            (epochs, totals)
        };
        (Self::by_strata(cohort, eta).map(add_totals))
            .filter(|(epochs, totals)| epochs.are_accurate(totals))
            .unwrap_or_else(|| add_totals(Self::by_sweep(cohort, eta)))
    }

    /// One epoch a stratum, if the risks are ordinary. They can then be taken all at once.
    fn by_strata(cohort: &Cohort, eta: &[f64]) -> Option<Self> {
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
        let epoch = |(events, spells): &(Range<usize>, Range<usize>)| Epoch {
            events: events.clone(),
            spells: spells.clone(),
            shift: 0.0,
        };
        (reach < ORDINARY_LOG_RISK).then(|| Self {
            epochs: cohort.strata.iter().map(epoch).collect(),
            spells: cohort.stays.clone(),
            risks: cohort.stays.iter().map(|stay| risks[stay.row]).collect(),
        })
    }

    fn are_accurate(&self, totals: &[Pair]) -> bool {
        self.epochs.iter().all(|epoch| {
            let mut peak = 0.0;
            totals[epoch.events.clone()].iter().all(|total| {
                peak = greater(peak, total.at_risk);
                total.at_risk > MIN_SHARE * peak
            })
        })
    }

    fn by_sweep(cohort: &Cohort, eta: &[f64]) -> Self {
        let mut sweep = Sweep {
            cohort,
            eta,
            waiting: &cohort.stays,
            leaving: vec![0.0; cohort.events.len() + 1],
            spells: Vec::with_capacity(cohort.stays.len()),
            risks: Vec::with_capacity(cohort.stays.len()),
        };
        let (mut epochs, mut present, mut first) = (Vec::new(), Vec::new(), 0);
        while first < cohort.events.len() {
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
        let mut sums = vec![Pair::default(); self.epochs.last().map_or(0, |last| last.events.end)];
        for epoch in &self.epochs {
            for (stay, risk) in self.spells(epoch) {
                let term = risk * value(stay.row);
                sums[stay.first].at_risk += term;
                sums[stay.first].dying += f64::from(stay.dies) * term;
                if stay.end < epoch.events.end {
                    sums[stay.end].at_risk -= term;
                }
            }
            accumulate(sums[epoch.events.clone()].iter_mut());
        }
        sums
    }

    /// The transpose of [`Self::gather`]: adds to each row its risk times its events' `rates`.
    pub fn spread(&self, mut rates: Vec<Pair>, rows: &mut [f64]) {
        for epoch in &self.epochs {
            accumulate(rates[epoch.events.clone()].iter_mut().rev());
            for (stay, risk) in self.spells(epoch) {
                let mut rate = rates[stay.first].at_risk;
                if stay.end < epoch.events.end {
                    rate -= rates[stay.end].at_risk;
                }
                rows[stay.row] += risk * (rate + f64::from(stay.dies) * rates[stay.first].dying);
            }
        }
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
            if event == cohort.events.len() || !accurate {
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

/// Replaces each `at_risk` by the running sum.
fn accumulate<'a>(pairs: impl Iterator<Item = &'a mut Pair>) {
    let mut sum = 0.0;
    for pair in pairs {
        sum += pair.at_risk;
        pair.at_risk = sum;
    }
}
