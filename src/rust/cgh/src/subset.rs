//! The best subset of candidate breakpoints, by dynamic programming with functional pruning
//! (Maidstone, Hocking, Rigaill and Fearnhead 2017).
//!
//! The least cost so far, as a function of the current segment's mean, is piecewise quadratic.
//! Each piece belongs to one start of that segment. A start that is best for no mean is never
//! best again, so few pieces survive even where there is no breakpoint.

use fusedpath_solver::work::Monitor;
use fusedpath_solver::{memory, Result};

/// A possible breakpoint, with the best way to reach it.
#[derive(Clone, Copy)]
struct Start {
    at: usize,
    /// The weight and the weighted sum of all values before it.
    totals: [f64; 2],
    /// The least cost of all before it, without the constant `Σ w y²`, with its own price.
    cost: f64,
    previous: usize,
}

/// The means, from the piece before up to `high`, for which `start` is the best.
#[derive(Clone, Copy)]
struct Piece {
    high: f64,
    start: usize,
}

/// `least + weight (mean − centre)²`
struct Parabola {
    least: f64,
    centre: f64,
    weight: f64,
}

/// Minimises the weighted sum of squares plus `price` for each breakpoint.
///
/// `candidates` rise and end with the length. The result is zero, the breakpoints and the length.
pub fn best_subset(
    values: &[f64],
    weights: &[f64],
    candidates: impl ExactSizeIterator<Item = usize>,
    price: f64,
    monitor: &Monitor,
) -> Result<Vec<usize>> {
    let mut starts = Vec::new();
    memory::reserve(&mut starts, candidates.len() + 1)?;
    starts.push(Start {
        at: 0,
        totals: [0.0; 2],
        cost: 0.0,
        previous: 0,
    });
    // Values are taken relative to the first, so that a large offset costs no precision.
    let value = |index: usize| values[index] - values[0];
    let mut pieces = vec![Piece {
        high: f64::INFINITY,
        start: 0,
    }];
    let (mut parabolas, mut next) = (Vec::new(), Vec::new());
    for at in candidates {
        monitor.check()?;
        let last = starts[starts.len() - 1];
        let add =
            |[weight, sum]: [f64; 2], i: usize| [weight + weights[i], sum + weights[i] * value(i)];
        let totals = (last.at..at).fold(last.totals, add);
        parabolas.clear();
        parabolas.extend(
            pieces
                .iter()
                .map(|piece| starts[piece.start].cost_to(totals)),
        );
        let lower = |best: usize, i: usize| {
            if parabolas[i].least < parabolas[best].least {
                i
            } else {
                best
            }
        };
        let best = (1..pieces.len()).fold(0, lower);
        let cost = parabolas[best].least + price;
        cap(&pieces, &parabolas, cost, starts.len(), &mut next);
        starts.push(Start {
            at,
            totals,
            cost,
            previous: pieces[best].start,
        });
        std::mem::swap(&mut pieces, &mut next);
    }
    let before = |&start: &usize| (start > 0).then(|| starts[start].previous);
    let path = std::iter::successors(Some(starts.len() - 1), before);
    let mut bounds: Vec<_> = path.map(|start| starts[start].at).collect();
    bounds.reverse();
    Ok(bounds)
}

impl Start {
    fn cost_to(self, totals: [f64; 2]) -> Parabola {
        let (weight, sum) = (totals[0] - self.totals[0], totals[1] - self.totals[1]);
        let centre = sum / weight;
        Parabola {
            least: self.cost - sum * centre,
            centre,
            weight,
        }
    }
}

/// Writes to `capped` the lower of the cost function and the constant `cost` of a `new` start.
fn cap(pieces: &[Piece], parabolas: &[Parabola], cost: f64, new: usize, capped: &mut Vec<Piece>) {
    capped.clear();
    let mut low = f64::NEG_INFINITY;
    let mut extend = |high, start| match capped.last_mut() {
        Some(last) if last.start == start => last.high = high,
        _ => capped.push(Piece { high, start }),
    };
    for (piece, parabola) in pieces.iter().zip(parabolas) {
        let reach = ((cost - parabola.least).max(0.0) / parabola.weight).sqrt();
        let from = low.max(parabola.centre - reach);
        let to = piece.high.min(parabola.centre + reach);
        if from < to {
            if low < from {
                extend(from, new);
            }
            extend(to, piece.start);
        }
        if from >= to || to < piece.high {
            extend(piece.high, new);
        }
        low = piece.high;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(values: &[f64], weights: &[f64], bounds: &[usize], price: f64) -> f64 {
        let squares = |ends: &[usize]| {
            let members = || (ends[0]..ends[1]).map(|i| (values[i], weights[i]));
            let weight: f64 = members().map(|(_, w)| w).sum();
            let mean = members().map(|(y, w)| y * w).sum::<f64>() / weight;
            members().map(|(y, w)| w * (y - mean).powi(2)).sum::<f64>()
        };
        bounds.windows(2).map(|ends| squares(ends) + price).sum()
    }

    #[test]
    fn no_subset_of_the_candidates_is_cheaper() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let len = random.usize(1..14);
            let values: Vec<_> = (0..len).map(|_| f64::from(random.u8(..4))).collect();
            let weights: Vec<_> = (0..len).map(|_| 0.1 + random.f64()).collect();
            let inner: Vec<_> = (1..len).filter(|_| random.f64() < 0.7).collect();
            let price = 3.0 * random.f64();
            let subset_cost = |mask: u32| {
                let chosen = (0..inner.len()).filter(|bit| mask >> bit & 1 == 1);
                let chosen: Vec<_> = chosen.map(|bit| inner[bit]).collect();
                cost(
                    &values,
                    &weights,
                    &[&[0], &chosen[..], &[len]].concat(),
                    price,
                )
            };
            let least = (0..1 << inner.len())
                .map(subset_cost)
                .fold(f64::MAX, f64::min);

            let candidates = [inner.clone(), vec![len]].concat().into_iter();
            let bounds =
                best_subset(&values, &weights, candidates, price, &Monitor::default()).unwrap();
            assert!((cost(&values, &weights, &bounds, price) - least).abs() < 1e-9);
        }
    }
}
