//! The one-coordinate minimisers against brute force.

use crate::method::{Fusion, Kink, Scalar};
use fastrand::Rng;

use super::generate::normal;

fn objective(scalar: &Scalar, b: f64) -> f64 {
    let cost = |gap: f64| match scalar.fusion {
        Fusion::Huber { sharpness } if gap.abs() <= 1.0 / sharpness => sharpness / 2.0 * gap * gap,
        Fusion::Huber { sharpness } => gap.abs() - 1.0 / (2.0 * sharpness),
        Fusion::Absolute => gap.abs(),
    };
    let fusion: f64 = scalar
        .neighbours
        .iter()
        .map(|kink| kink.strength * cost(b - kink.at))
        .sum();
    let step = b - scalar.value;
    scalar.curvature * step * step / 2.0 - scalar.force * step + scalar.shrinkage * b.abs() + fusion
}

/// Searches a grid, then ever finer grids around the best point.
fn brute_force(scalar: &Scalar) -> f64 {
    let mut best = 0.0;
    for level in 0..12 {
        let spacing = 10_f64.powi(-level);
        let grid = (-100..=100).map(|k| best + f64::from(k) * spacing);
        best = grid
            .min_by(|&a, &b| objective(scalar, a).total_cmp(&objective(scalar, b)))
            .unwrap();
    }
    best
}

#[test]
fn minimisers_match_brute_force() {
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let place = |rng: &mut Rng| f64::from(rng.i8(-4..=4)) / 2.0;
        let kink = |rng: &mut Rng| Kink {
            at: place(rng),
            strength: rng.f64(),
        };
        let neighbours: Vec<_> = (0..rng.usize(..7)).map(|_| kink(&mut rng)).collect();
        let flat = rng.u8(..10) == 0;
        let scalar = Scalar {
            value: place(&mut rng),
            force: if flat { 0.0 } else { 2.0 * normal(&mut rng) },
            curvature: if flat { 0.0 } else { 0.2 + rng.f64() },
            shrinkage: f64::from(rng.bool()) * rng.f64(),
            neighbours: &neighbours,
            fusion: [
                Fusion::Absolute,
                Fusion::Huber { sharpness: 1000.0 },
                Fusion::Huber { sharpness: 1.5 },
            ][rng.usize(..3)],
        };
        let found = objective(&scalar, scalar.minimiser(scalar.pull().1));
        assert!(
            (found - objective(&scalar, brute_force(&scalar))).abs() < 1e-9,
            "seed {seed}"
        );
    }
}
