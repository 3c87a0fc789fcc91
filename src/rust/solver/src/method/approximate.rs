//! The paper's two approximate methods, which need no maximum flow.

use super::blocks::Blocks;
use super::coordinate::{groups, Descent};
use super::newton::Newton;
use super::scalar::Fusion;
use super::{Context, Iterate, Outcome};
use crate::penalty::{Inspector, Partition};
use crate::Result;

/// These methods stop far from the optimum anyway, so they descend to this many times the tolerance.
const LOOSENESS: f64 = 100.0;

/// The active set is renewed after this many smoothed sweeps.
const SWEEPS_PER_ADMISSION: usize = 10;

/// The Huber method ends when an escape gains less than this share of the objective.
const LEAST_GAIN: f64 = 1e-6;

const MAX_ESCAPES: usize = 100;

/// Sweeps between one gathering of equal neighbours and the next.
const GATHERING_SWEEPS: usize = 3;

/// The settings of the Huber method.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Huber {
    /// The paper's `M`.
    pub sharpness: f64,
    /// The paper's `K`.
    pub sweeps: usize,
    /// Whether Newton steps solve the fused problem, rather than coordinate descent.
    pub newton: bool,
}

fn singletons(iterate: &Iterate) -> Vec<Vec<usize>> {
    (0..iterate.beta.len()).map(|node| vec![node]).collect()
}

/// Algorithm 1: ends at a point that no single coordinate can improve.
pub fn naive<'a>(
    context: &Context<'a>,
    iterate: &mut Iterate,
    inspector: &Inspector,
) -> Result<Outcome> {
    let mut descent = Descent::new(context, LOOSENESS * context.settings.tolerance);
    let converged = descent.run(iterate, inspector, singletons(iterate))?;
    Ok(Outcome {
        converged,
        kkt: None,
    })
}

/// Algorithm 3: fuses as the exact method does, and escapes by sweeps on the smoothed penalty.
/// Ends at the best point that it saw.
pub fn huber<'a>(
    context: &Context<'a>,
    iterate: &mut Iterate<'a>,
    inspector: &Inspector,
    huber: Huber,
) -> Result<Outcome> {
    let sets = groups(
        context,
        &Partition::new(&iterate.beta, context.penalty.graph),
    );
    let mut converged = fuse(context, iterate, inspector, sets, huber.newton)?;
    let mut best = iterate.objective(context);
    for _ in 0..MAX_ESCAPES {
        let mut trial = context.iterate(iterate.beta.clone());
        escape(context, &mut trial, inspector, huber)?;
        let sets = singletons(&trial);
        let balanced = fuse(context, &mut trial, inspector, sets, huber.newton)?;
        let objective = trial.objective(context);
        let gain = best - objective;
        if gain > 0.0 {
            (*iterate, best, converged) = (trial, objective, balanced);
        }
        if gain <= LEAST_GAIN * best {
            break;
        }
    }
    Ok(Outcome {
        converged,
        kkt: None,
    })
}

/// Minimises over `sets`, fusing them as they meet and never splitting. An escape leaves every node
/// apart, and short runs of coordinate descent gather them more cheaply than Newton steps would.
fn fuse<'a>(
    context: &Context<'a>,
    iterate: &mut Iterate,
    inspector: &Inspector,
    mut sets: Vec<Vec<usize>>,
    newton: bool,
) -> Result<bool> {
    let tolerance = LOOSENESS * context.settings.tolerance;
    if newton {
        let mut before = usize::MAX;
        while sets.len() < before {
            before = sets.len();
            let mut blocks =
                Blocks::new(context, inspector, sets, &iterate.beta, Fusion::Absolute)?;
            blocks.admit(iterate, tolerance)?;
            blocks.round(iterate, tolerance, GATHERING_SWEEPS)?;
            sets = groups(
                context,
                &Partition::new(&iterate.beta, context.penalty.graph),
            );
        }
        if let Some(balanced) = Newton::new(context, iterate).fuse(context, iterate, inspector)? {
            return Ok(balanced);
        }
    }
    Descent::new(context, tolerance).fuse_sets(iterate, inspector, sets)
}

/// At most `sweeps` sweeps of single nodes on the smoothed penalty.
fn escape<'a>(
    context: &Context<'a>,
    iterate: &mut Iterate,
    inspector: &Inspector,
    Huber {
        sharpness, sweeps, ..
    }: Huber,
) -> Result<()> {
    let fusion = Fusion::Huber { sharpness };
    let tolerance = LOOSENESS * context.settings.tolerance;
    let mut blocks = Blocks::new(
        context,
        inspector,
        singletons(iterate),
        &iterate.beta,
        fusion,
    )?;
    let mut balanced = false;
    for done in (0..sweeps).step_by(SWEEPS_PER_ADMISSION) {
        if !blocks.admit(iterate, tolerance)? && balanced {
            break;
        }
        balanced = blocks.round(iterate, tolerance, SWEEPS_PER_ADMISSION.min(sweeps - done))?;
    }
    Ok(())
}
