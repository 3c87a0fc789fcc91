//! Gradients and Hessians against finite differences, and losses against their definitions.

use crate::linalg::{dot, max_abs, sparse_panel_dot};
use crate::loss::{Loss, Ties};
use fastrand::Rng;

use super::generate::{normals, Case, Family};

const ROWS: usize = 25;
const STEP: f64 = 1e-5;

fn residual(loss: &dyn Loss, eta: &[f64]) -> Vec<f64> {
    let mut residual = vec![0.0; eta.len()];
    loss.residual(eta, &mut residual);
    residual
}

/// Cases with an ordinary linear predictor, and with one that spans about ±700.
fn cases() -> impl Iterator<Item = (Case, Vec<f64>, Rng)> {
    (0..900).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let case = Case::new(&mut rng, ROWS, 1).of_any_family(&mut rng);
        let spread = match case.family {
            Family::Gaussian | Family::Logistic | Family::Cox(_) => {
                [1.0, 8.0, 350.0][rng.usize(..3)]
            }
            Family::NegativeBinomial(theta) if theta < 10.0 => [1.0, 350.0][rng.usize(..2)],
            _ => 1.0,
        };
        let eta = normals(&mut rng, ROWS).iter().map(|z| z * spread).collect();
        (case, eta, rng)
    })
}

#[test]
fn derivatives_match_finite_differences() {
    for (case, eta, mut rng) in cases() {
        let (loss, direction) = (case.loss(), normals(&mut rng, ROWS));
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            eta.iter()
                .zip(&direction)
                .map(|(e, d)| e + step * d)
                .collect::<Vec<_>>()
        });
        let slope = (loss.excess(&ahead) - loss.excess(&behind)) / (2.0 * STEP);
        let error = slope + dot(&residual(&*loss, &eta), &direction);
        assert!(
            error.abs() < 1e-7 + 1e-10 * loss.excess(&eta),
            "{:?}: {error}",
            case.family
        );

        let mut product = vec![0.0; ROWS];
        loss.hessian(&eta).apply(&direction, &mut product);
        let (ahead, behind) = (residual(&*loss, &ahead), residual(&*loss, &behind));
        let error =
            max_abs((0..ROWS).map(|row| product[row] + (ahead[row] - behind[row]) / (2.0 * STEP)));
        assert!(error < 1e-6, "{:?}: {error}", case.family);
    }
}

#[test]
fn an_outline_is_above_the_hessian_and_near_it() {
    let mut ratios = Vec::new();
    for (case, eta, mut rng) in cases() {
        let (hessian, direction) = (case.loss().hessian(&eta), normals(&mut rng, ROWS));
        let mut product = vec![0.0; ROWS];
        hessian.apply(&direction, &mut product);
        let exact = dot(&product, &direction);
        let squares = Vec::from_iter(direction.iter().map(|entry| entry * entry));
        let bound = dot(hessian.bound(), &squares);
        let panels = hessian.outline().unwrap();
        let dots = panels.flat_map(|a| sparse_panel_dot(direction.iter().copied().enumerate(), &a));
        let taken = dots.map(|dot| dot * dot);
        let outlined = bound - taken.sum::<f64>();
        assert!(outlined >= exact - 1e-10 * bound, "{:?}", case.family);
        if matches!(case.family, Family::Cox(_)) && exact > 1e-6 * bound {
            ratios.push(outlined / exact);
        }
    }
    ratios.sort_by(f64::total_cmp);
    let (median, worst) = (ratios[ratios.len() / 2], ratios[ratios.len() - 1]);
    assert!(median < 1.05 && worst < 2.0, "{median}, {worst}");
}

#[test]
fn the_tweedie_and_negative_binomial_losses_match_their_definitions() {
    for (case, _, mut rng) in cases() {
        let eta = normals(&mut rng, ROWS);
        let term = |row: usize| {
            let (y, mean) = (case.y[row], (eta[row] + case.offset[row]).exp());
            let loss = match case.family {
                Family::Tweedie(2.0) => y / mean + mean.ln(),
                Family::Tweedie(p) => {
                    y * mean.powf(1.0 - p) / (p - 1.0) + mean.powf(2.0 - p) / (2.0 - p)
                }
                Family::NegativeBinomial(theta) => {
                    (y + theta) * (mean / theta).ln_1p() - y * mean.ln()
                }
                _ => return None,
            };
            Some(case.weights[row] * loss)
        };
        if let Some(expected) = (0..ROWS).map(term).sum::<Option<f64>>() {
            let loss = case.loss();
            let error = loss.excess(&eta) + loss.saturated() - expected;
            assert!(
                error.abs() < 1e-12 * (1.0 + expected.abs()),
                "{:?}: {error}",
                case.family
            );
        }
    }
}

/// One term for each death, with a fresh sum over its risk set.
fn partial_likelihood_by_definition(case: &Case, ties: Ties, eta: &[f64]) -> f64 {
    let log_risk = |row: usize| eta[row] + case.offset[row];
    let dies = |row: usize| case.status[row] == 1.0 && case.weights[row] > 0.0;
    let term = |row: usize| {
        let time = case.y[row];
        let at_risk = (0..ROWS).filter(|&k| {
            case.strata[k] == case.strata[row]
                && case.start[k] < time
                && time <= case.y[k]
                && case.weights[k] > 0.0
        });
        let tied: Vec<_> = at_risk
            .clone()
            .filter(|&k| dies(k) && case.y[k] == time)
            .collect();
        let before = tied
            .iter()
            .filter(|&&k| k < row && ties == Ties::Efron)
            .count();
        let share = |k| {
            1.0 - if tied.contains(&k) {
                before as f64 / tied.len() as f64
            } else {
                0.0
            }
        };
        let top = at_risk.clone().map(log_risk).fold(f64::MIN, f64::max);
        let total: f64 = at_risk
            .map(|k| share(k) * case.weights[k] * (log_risk(k) - top).exp())
            .sum();
        let mean_weight = tied.iter().map(|&k| case.weights[k]).sum::<f64>() / tied.len() as f64;
        mean_weight * (total.ln() + top) - case.weights[row] * log_risk(row)
    };
    (0..ROWS).filter(|&row| dies(row)).map(term).sum()
}

#[test]
fn the_cox_loss_matches_its_definition() {
    for (case, eta, _) in cases() {
        let Family::Cox(ties) = case.family else {
            continue;
        };
        let (loss, expected) = (
            case.loss(),
            partial_likelihood_by_definition(&case, ties, &eta),
        );
        let error = loss.excess(&eta) + loss.saturated() - expected;
        assert!(error.abs() < 1e-11 * (1.0 + expected.abs()), "{error}");
    }
}
