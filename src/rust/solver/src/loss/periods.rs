//! The outline of the Cox Hessian: that of a Poisson model with a free rate in each *period*.

use std::array::from_fn;
use std::ops::Range;

use super::epochs::{Cumulative, Epochs, Pair};
use crate::linalg::{add_lanes, greater, lesser, vectorized, Lanes, LANES};

/// A period ends before the risk that has entered or left comes to this share of its first total.
/// Its risk sets are then so alike that pooling them overstates the curvature by a few per cent.
/// They also share some rows, so what is constant in each of them is constant in all.
const MAX_TURNOVER: f64 = 0.5;

/// Some events of one epoch, in which the risk set changes little.
pub struct Period {
    epoch: usize,
    events: Range<usize>,
}

pub fn divide(risks: &Epochs, totals: &[Pair]) -> Vec<Period> {
    let (mut periods, mut turnover) = (Vec::<Period>::new(), vec![0.0; totals.len()]);
    for (index, epoch) in risks.epochs.iter().enumerate() {
        for (stay, risk) in risks.spells(epoch) {
            turnover[stay.first] += risk;
            if stay.end < epoch.events.end {
                turnover[stay.end] += risk;
            }
        }
        let mut allowed = f64::NEG_INFINITY;
        for event in epoch.events.clone() {
            allowed -= turnover[event];
            match periods.last_mut() {
                Some(period) if allowed >= 0.0 => period.events.end += 1,
                _ => {
                    periods.push(Period {
                        epoch: index,
                        events: event..event + 1,
                    });
                    allowed = MAX_TURNOVER * totals[event].at_risk;
                }
            }
        }
    }
    periods
}

/// The deaths that each row is expected to have in each of a few `periods`, over the root of their
/// sum. A row meets the part of its range of cumulative hazard that lies within the period's.
pub fn expected(
    periods: &[Period],
    risks: &Epochs,
    hazards: &Cumulative,
    rows: usize,
) -> Vec<Lanes> {
    let (mut panel, mut sums) = (vec![[0.0; LANES]; rows], [0.0; LANES]);
    for index in periods[0].epoch..=periods[periods.len() - 1].epoch {
        let epoch = &risks.epochs[index];
        let own = |lane: usize| periods.get(lane).filter(|period| period.epoch == index);
        let top: Lanes = from_fn(|k| own(k).map_or(0.0, |it| hazards.at(epoch, it.events.start)));
        let base: Lanes = from_fn(|k| own(k).map_or(0.0, |it| hazards.at(epoch, it.events.end)));
        vectorized(
            #[inline(always)]
            || {
                for (stay, risk) in risks.spells(epoch) {
                    let [first, end] = hazards.at_ends(epoch, stay);
                    let overlap = |k| greater(lesser(first, top[k]) - greater(end, base[k]), 0.0);
                    let deaths: Lanes = from_fn(|k| risk * overlap(k));
                    add_lanes(&mut panel[stay.row], deaths);
                    add_lanes(&mut sums, deaths);
                }
            },
        );
    }
    let scales = sums.map(|sum| if sum > 0.0 { sum.sqrt().recip() } else { 0.0 });
    for lanes in &mut panel {
        *lanes = from_fn(|k| lanes[k] * scales[k]);
    }
    panel
}
