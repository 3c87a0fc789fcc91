//! Seeded property tests of the signal solver. `FUSEDPATH_CASES=1000000` is the long mode.

mod case;

use crate::output::Status;
use crate::signal::{certify, fit, fit_tuned, solve_chain, Weights};
use crate::work::Monitor;
use crate::Error;
use case::{any_shape, chain, grid, Case};
use fastrand::Rng;

/// One generator for every `share` cases that are asked for.
fn generators(share: u64) -> impl Iterator<Item = (u64, Rng)> {
    let cases = std::env::var("FUSEDPATH_CASES").map_or(10_000, |cases| cases.parse().unwrap());
    (0..cases / share).map(|seed| (seed, Rng::with_seed(seed)))
}

fn random_case(rng: &mut Rng, most_nodes: usize) -> Case {
    let size = rng.usize(1..=most_nodes);
    let ends = any_shape(rng, size);
    Case::random(rng, size, &ends)
}

fn certificate(case: &Case, values: &[f64]) -> f64 {
    let (problem, lambdas) = (case.problem(case.layout()), (case.lambda1, case.lambda2));
    certify(&problem, lambdas, values, &Monitor::default()).unwrap()
}

#[test]
fn no_set_of_nodes_can_improve_a_small_fit() {
    for (seed, mut rng) in generators(1) {
        let case = random_case(&mut rng, 8);
        let (point, values) = case.solve(case.layout(), 1);
        assert!(
            case.steepest_descent(&values) <= 1e-13,
            "{seed}: {case:?} {values:?}"
        );
        assert_eq!(point.status, Status::Converged, "{seed}");
        let objective = case.objective(&values);
        assert!(
            (point.objective - objective).abs() <= 1e-13 * objective,
            "{seed}"
        );
    }
}

#[test]
fn the_certificate_bounds_the_descent_from_wrong_values() {
    for (seed, mut rng) in generators(4) {
        let case = random_case(&mut rng, 7);
        let mut values = case.solve(case.layout(), 1).1;
        let (node, other) = (rng.usize(..values.len()), rng.usize(..values.len()));
        let nudged = values[node] + case.sizes()[1] * 0.1_f64.powi(rng.i32(0..9));
        values[node] = rng.choice([0.0, values[other], nudged]).unwrap();
        let (descent, kkt) = (case.steepest_descent(&values), certificate(&case, &values));
        assert!(descent <= 1.001 * kkt + 1e-14, "{seed}: {descent} {kkt}");
        assert!(
            kkt <= 16.0 * descent + 1e-13 || descent > 1e28,
            "{seed}: {descent} {kkt}"
        );
    }
}

#[test]
fn larger_fits_are_certified_with_and_without_their_flows() {
    for (seed, mut rng) in generators(10) {
        let case = random_case(&mut rng, 500);
        let (point, values) = case.solve(case.layout(), 1);
        assert_eq!(point.status, Status::Converged, "{seed}: {:?}", point.kkt);
        assert!(certificate(&case, &values) <= 1e-12, "{seed}");
    }
}

#[test]
fn the_direct_methods_agree_with_minimum_cuts_on_chains() {
    for (seed, mut rng) in generators(10) {
        let size = rng.usize(1..500);
        let case = Case::random(&mut rng, size, &chain(size));
        let direct = case.solve(case.layout(), 1).0.objective;
        let by_cuts = case.solve(case.general_layout(), 1).0.objective;
        let [weight, y] = case.sizes();
        let rounding = 1e-14 * weight * y * y * size as f64;
        assert!(
            (direct - by_cuts).abs() <= 1e-12 * direct + rounding,
            "{seed}"
        );
    }
}

#[test]
fn infinite_weights_are_constraints() {
    for (seed, mut rng) in generators(4) {
        let mut case = random_case(&mut rng, 30);
        let edges = case.edges.iter_mut().map(|edge| &mut edge.weight);
        for weight in edges.chain(case.factor.iter_mut().step_by(3)) {
            if rng.u8(..4) == 0 {
                *weight = f64::INFINITY;
            }
        }
        let (point, values) = case.solve(case.layout(), 1);
        assert_eq!(point.status, Status::Converged, "{seed}: {:?}", point.kkt);
        assert!(!point.objective.is_nan(), "{seed}");
        for edge in case.edges.iter().filter(|edge| edge.weight.is_infinite()) {
            assert_eq!(values[edge.from], values[edge.to], "{seed}");
        }
        for (value, factor) in values.iter().zip(&case.factor) {
            assert!(factor.is_finite() || *value == 0.0, "{seed}");
        }
    }
}

#[test]
fn the_default_fit_is_certified() {
    for (seed, mut rng) in generators(10) {
        let case = random_case(&mut rng, 200);
        let (problem, monitor) = (case.problem(case.layout()), Monitor::default());
        let (fit, noise) = fit_tuned(&problem, &[case.lambda1], 1e-9, 1, &monitor).unwrap();
        let point = &fit.paths[0].points[0];
        assert_eq!(point.status, Status::Converged, "{seed}: {:?}", point.kkt);
        assert!(noise.is_finite() && point.lambda2 > 0.0, "{seed}");
    }
}

#[test]
fn ties_fuse_exactly() {
    for (seed, mut rng) in generators(10) {
        let size = rng.usize(2..200);
        let y = (0..size).map(|_| f64::from(rng.i8(-3..4)) / 10.0).collect();
        let case = Case::plain(
            y,
            &any_shape(&mut rng, size),
            f64::from(rng.u8(1..9)) / 40.0,
        );
        let values = case.solve(case.layout(), 1).1;
        for edge in &case.edges {
            let step = (values[edge.from] - values[edge.to]).abs();
            assert!(
                step == 0.0 || step > 1e-9,
                "{seed}: {step} {} {}",
                case.edges.iter().all(|e| e.to == e.from + 1),
                values[edge.to]
            );
        }
    }
}

#[test]
fn results_do_not_depend_on_threads() {
    for (seed, mut rng) in generators(2500) {
        for (size, ends) in [(100_000, chain(100_000)), (22_500, grid(22_500, 150))] {
            let mut case = Case::random(&mut rng, size, &ends);
            case.edges.retain(|edge| edge.from % 7_500 != 7_499);
            let [one, two] = [1, 2].map(|threads| case.solve(case.layout(), threads).0);
            assert_eq!(one.status, Status::Converged, "{seed}: {:?}", one.kkt);
            assert!(one.runs == two.runs && one.kkt == two.kkt, "{seed}");
        }
    }
}

#[test]
fn a_ramp_is_clipped_at_both_ends() {
    // The scan alone would read each node 10,000 times. The first `k` nodes fuse at level `k − 1`
    // when λ2 is `k (k − 1) / 2`.
    let (size, k) = (1_000_000, 10_000.0);
    let y: Vec<_> = (0..size).map(f64::from).collect();
    let (one, lambda2) = (Weights::Same(1.0), k * (k - 1.0) / 2.0);
    let mut start = 0;
    for run in solve_chain(&y, one, one, lambda2, &Monitor::default()).unwrap() {
        for value in &y[start..run.end] {
            assert!((run.value - value.clamp(k - 1.0, f64::from(size) - k)).abs() < 1e-6);
        }
        start = run.end;
    }
    assert_eq!(start, y.len());
}

#[test]
fn a_cancelled_fit_stops() {
    let monitor = Monitor::default();
    monitor.cancel();
    for ends in [chain(9), grid(9, 3)] {
        let case = Case::plain((0..9).map(f64::from).collect(), &ends, 1.0);
        let outcome = fit(
            &case.problem(case.layout()),
            &[0.0],
            &[1.0],
            1e-9,
            2,
            &monitor,
        );
        assert_eq!(outcome.err(), Some(Error::Cancelled));
    }
}
