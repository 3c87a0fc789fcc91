//! Tall data: minimise an expansion of the loss in the nodes, and return to the rows only to
//! correct it.
//!
//! The expansion of a quadratic loss is wrong only by rounding error. That is bounded and added to
//! the certificate, and the rows are read again when it would matter. For any other loss, a point
//! is accepted only at the expansion's centre, where the forces are those of `x` itself.

use super::iterate::Proposal;
use super::newton::{Newton, AIM};
use super::stall::Stall;
use super::{Context, Iterate, Outcome};
use crate::linalg::max_abs;
use crate::loss::Expansion;
use crate::penalty::Inspector;
use crate::problem::Nodewise;
use crate::Result;

/// Below this relative change in the forces, a step shows more rounding error than curvature.
const LEAST_LESSON: f64 = 1e-9;

/// A Hessian that misjudges the curvature by more than this factor is taken anew.
const MISJUDGED: f64 = 1.5;

/// Corrections that a point would need even with a new Hessian.
const DUE_CORRECTIONS: usize = 3;

pub struct Tall<'a> {
    nodewise: &'a Nodewise,
    expansion: Expansion,
    /// The current point, on the expansion. The iterate on the rows stays at the centre.
    pub point: Iterate<'a>,
    /// The factor of the expansion's Hessian.
    newton: Option<Newton>,
    /// The work spent on undue corrections. Once it would have paid for a new Hessian, one is taken.
    waste: f64,
}

impl<'a> Tall<'a> {
    pub fn new(context: &Context, nodewise: &'a Nodewise, iterate: &mut Iterate) -> Result<Self> {
        let mut expansion = nodewise.at_zero.clone();
        if !context.loss.is_quadratic() && iterate.beta != expansion.centre {
            expansion.hessian = context
                .problem
                .node_hessian(&iterate.eta, context.monitor)?;
            recentre(&mut expansion, context, iterate)?;
        }
        Ok(Self {
            point: Iterate::new(&nodewise.identity, &expansion, iterate.beta.clone()),
            nodewise,
            expansion,
            newton: None,
            waste: 0.0,
        })
    }

    /// Half the deviance, if the loss is quadratic.
    pub fn excess(&self) -> f64 {
        (self.expansion).excess_given(&self.point.beta, &self.point.gradient.residual)
    }

    /// Gives `None`, and is of no further use, if rounding error in the expansion stops progress.
    pub fn solve(
        &mut self,
        context: &Context,
        iterate: &mut Iterate,
        inspector: &mut Inspector,
    ) -> Result<Option<Outcome>> {
        let mut stall = Stall::new();
        for corrections in 0..context.settings.max_iterations {
            let expanded = context.on(&self.nodewise.identity, &self.expansion);
            let newton = (self.newton).get_or_insert_with(|| Newton::new(&expanded, &self.point));
            let outcome = newton.solve(&expanded, &mut self.point, inspector)?;
            let Some(kkt) = outcome
                .filter(|outcome| outcome.converged)
                .and_then(|o| o.kkt)
            else {
                break;
            };
            let reach = self.expansion.reach(&self.point.beta);
            if let Some(doubt) = self.doubt(context, reach) {
                return Ok(Some(context.certified(kkt + doubt)));
            }
            stall.record(reach, || iterate.objective(context));
            if stall.is_stuck() {
                break;
            }
            if corrections >= DUE_CORRECTIONS {
                self.waste += self.nodewise.work.correction;
            }
            self.correct(context, iterate, corrections)?;
        }
        Ok(None)
    }

    /// How far the expansion's certificate may be below that of `x`, if that is negligible.
    fn doubt(&self, context: &Context, reach: f64) -> Option<f64> {
        let doubt = self.nodewise.rounding * reach / context.problem.residual_scale();
        let negligible = context.loss.is_quadratic()
            && doubt <= AIM * context.settings.tolerance
            && self.nodewise.vouches_for(self.excess(), reach);
        (reach == 0.0 || negligible).then_some(doubt)
    }

    /// Moves the iterate to the expansion's minimum, and expands the loss there.
    fn correct(&mut self, context: &Context, iterate: &mut Iterate, earlier: usize) -> Result<()> {
        let proposal = Proposal {
            beta: &self.point.beta,
            eta: context.design.predict(&self.point.beta),
            anchor: None,
        };
        let whole = iterate.advance(context.loss, proposal, |beta| context.penalty.value(beta));
        let step = self.expansion.step_to(&iterate.beta);
        let before = self.expansion.force.clone();
        recentre(&mut self.expansion, context, iterate)?;
        let serves = context.loss.is_quadratic()
            || whole && self.keeps_hessian(context, &step, &before, earlier);
        if !serves {
            self.expansion.hessian = context
                .problem
                .node_hessian(&iterate.eta, context.monitor)?;
            (self.newton, self.waste) = (None, 0.0);
        }
        self.point = Iterate::new(
            &self.nodewise.identity,
            &self.expansion,
            iterate.beta.clone(),
        );
        Ok(())
    }

    /// Whether the Hessian still serves after `step`, from which it learns where that pays.
    fn keeps_hessian(
        &mut self,
        context: &Context,
        step: &[f64],
        before: &[f64],
        earlier: usize,
    ) -> bool {
        let work = &self.nodewise.work;
        let forces = before.iter().zip(&self.expansion.force);
        let mut change: Vec<_> = forces.map(|(before, after)| before - after).collect();
        let relative = change.iter().zip(context.problem.force_scale());
        let telling = max_abs(relative.map(|(change, scale)| change / scale)) > LEAST_LESSON;
        if telling && work.factor < work.correction {
            self.newton = None;
            if earlier == 0 {
                // A long step shows the mean of the Hessians at its two ends.
                let foreseen = self.expansion.hessian.times(step);
                change
                    .iter_mut()
                    .zip(foreseen)
                    .for_each(|(change, foreseen)| *change += *change - foreseen);
            }
            let ratio = self.expansion.hessian.learn(step, &change, earlier > 1);
            if !(1.0 / MISJUDGED..MISJUDGED).contains(&ratio) {
                return false;
            }
        }
        self.waste < work.hessian + work.factor
    }
}

fn recentre(expansion: &mut Expansion, context: &Context, iterate: &mut Iterate) -> Result<()> {
    expansion
        .force
        .copy_from_slice(iterate.gradient.all_exact(context.monitor)?);
    expansion.centre.copy_from_slice(&iterate.beta);
    if context.loss.is_quadratic() {
        expansion.excess = context.loss.excess(&iterate.eta);
    }
    Ok(())
}
