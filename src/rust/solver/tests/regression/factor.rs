//! The updated Cholesky factor against the system that it should solve.

use crate::linalg::{dot, Factor, LANES};
use fastrand::Rng;

use super::generate::normals;

const ROWS: usize = 150;

fn append(factor: &mut Factor, columns: &mut Vec<Vec<f64>>, rng: &mut Rng) {
    let (old, added) = (columns.len(), rng.usize(1..=LANES));
    columns.extend((0..added).map(|_| normals(rng, ROWS)));
    let products = |column: &Vec<f64>| {
        std::array::from_fn(|lane| columns.get(old + lane).map_or(0.0, |new| dot(column, new)))
    };
    let mut panel: Vec<_> = columns.iter().map(products).collect();
    factor.append(&mut panel, &vec![0.0; added]).unwrap();
}

#[test]
fn the_factor_solves_least_squares_through_additions_merges_and_removals() {
    let mut rng = Rng::with_seed(1);
    let (mut factor, mut columns) = (Factor::default(), Vec::new());
    let y = normals(&mut rng, ROWS);
    for round in 0..30 {
        append(&mut factor, &mut columns, &mut rng);
        append(&mut factor, &mut columns, &mut rng);
        factor.aim(columns.iter().map(|column| dot(column, &y)).collect());
        for _ in 0..6 {
            let [a, b] = [0; 2].map(|_| *rng.choice(factor.occupied()).unwrap());
            let (earlier, later) = (a.min(b), a.max(b));
            if earlier < later && rng.bool() {
                factor.merge(earlier, later);
                columns[later] = columns[later]
                    .iter()
                    .zip(&columns[earlier])
                    .map(|(a, b)| a + b)
                    .collect();
            } else if earlier < later {
                factor.remove(earlier);
            }
        }
        let mut solution = vec![0.0; factor.slots()];
        factor.solve(&mut solution);
        let fitted = |row: usize| {
            columns
                .iter()
                .zip(&solution)
                .map(|(column, b)| column[row] * b)
                .sum::<f64>()
        };
        let residual: Vec<_> = (0..ROWS).map(|row| y[row] - fitted(row)).collect();
        for &slot in factor.occupied() {
            assert!(
                dot(&columns[slot], &residual).abs() < 1e-10,
                "round {round}"
            );
        }
        if round % 4 == 0 {
            columns = factor
                .occupied()
                .iter()
                .map(|&slot| columns[slot].clone())
                .collect();
            factor.compact();
        }
    }
}
