//! The signal approximator: the fused lasso with `X` the identity.
//!
//! Chains have direct algorithms (`scan`, `knots`). Any other graph is divided by minimum cuts
//! (`divide`, `piece`). `sure` chooses `λ2`. `docs/signal.md` describes them all.

mod certificate;
mod chain;
mod data;
mod divide;
mod fit;
mod knots;
mod layout;
mod neighbours;
mod objective;
mod piece;
mod proximal;
mod record;
mod risk;
mod run_length;
mod scan;
mod search;
mod solution;
mod sure;
mod variance;

pub use chain::{solve_chain, Stretch};
pub use data::{Signal, Weights};
pub use fit::{certify, fit, fit_tuned};
pub use layout::Layout;
pub use objective::{Family, Problem};
pub(crate) use proximal::proximal;
