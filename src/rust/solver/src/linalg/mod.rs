//! Vector kernels and an updatable Cholesky factor.

mod columns;
mod exp;
mod factor;
mod kernels;
mod panel;
mod simd;
mod whole;

pub use columns::{add_columns, column_dots, Affine};
pub use exp::{exp, exp_m1, ln, ln_1p};
pub use factor::Factor;
pub use kernels::*;
pub use panel::{add_lanes, panel_dots, sparse_panel_dot, tile_dots, Lanes, LANES, TILE};
pub use simd::vectorized;
pub use whole::{band_products, BandRows, Pair, BAND};
