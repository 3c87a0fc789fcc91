//! The signal approximator: the fused lasso with `X` the identity.
//!
//! Chains have direct algorithms (`scan`, `knots`). Any other graph is divided by minimum cuts
//! (`divide`, `piece`). `docs/signal.md` describes both.

mod certificate;
mod chain;
mod data;
mod divide;
mod fit;
mod knots;
mod layout;
mod objective;
mod piece;
mod proximal;
mod record;
mod run_length;
mod scan;
mod sure;

pub use chain::{solve_chain, Stretch};
pub use data::{Signal, Weights};
pub use fit::{certify, fit};
pub use layout::Layout;
pub use objective::Problem;
pub(crate) use proximal::proximal;
pub use sure::{choose_lambda2, noise_level};
