//! One division of the nodes into groups, and the way between its values and a point's.

use super::eventless::{retreat, Retreat};
use super::span::{Data, Span};
use super::Refit;
use crate::output::{Grouped, Run};
use crate::problem::Problem;
use crate::work::Monitor;
use crate::Result;

pub struct Model<'a> {
    problem: &'a Problem<'a>,
    sets: &'a [Vec<usize>],
    /// For each set whose rows have no events.
    retreats: Vec<Option<Retreat>>,
    pub span: Span,
}

impl<'a> Model<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        data: Data,
        sets: &'a [Vec<usize>],
        monitor: &Monitor,
    ) -> Result<Self> {
        let retreats = Vec::from_iter(sets.iter().map(|set| retreat(problem, set)));
        Ok(Self {
            span: Span::new(data, sets, &retreats, monitor)?,
            problem,
            sets,
            retreats,
        })
    }

    /// The nodes of each set of the basis.
    pub fn basis(&self) -> Vec<&[usize]> {
        Vec::from_iter(self.span.basis.iter().map(|&set| &self.sets[set][..]))
    }

    /// Each node that retreats, and how.
    fn retreating(&self) -> impl Iterator<Item = (usize, &Retreat)> {
        let sets = self.sets.iter().zip(&self.retreats);
        let sets = sets.filter_map(|(set, retreat)| Some((set, retreat.as_ref()?)));
        sets.flat_map(|(set, retreat)| set.iter().map(move |&node| (node, retreat)))
    }

    /// The value of each set at `point`, once those with no events have retreated.
    pub fn retreated(&self, point: &Grouped) -> Result<Vec<f64>> {
        let mut at = point.expand(self.problem.design.columns())?;
        (self.retreating()).for_each(|(node, retreat)| at.beta[node] += retreat.far);
        let nodes = self.problem.node_values(at)?;
        Ok(self.sets.iter().map(|set| nodes[set[0]]).collect())
    }

    /// The refit nearest to `point`, given the `optimum` of the basis.
    pub fn move_to(&self, optimum: &[f64], point: &Grouped) -> Result<Refit> {
        let mut nodes = self.problem.nodes_of(point)?;
        let penalised = nodes.clone();
        let values = self.span.nearest(optimum, &self.retreated(point)?);
        for (set, value) in self.sets.iter().zip(values) {
            set.iter().for_each(|&node| nodes[node] = value);
        }
        let intercept = self.problem.intercept(&nodes);
        (self.retreating()).for_each(|(node, it)| nodes[node] = penalised[node] + it.stand_in);
        let revalue = |run: &Run| Run {
            value: nodes[run.first as usize],
            ..*run
        };
        let runs = point.runs.iter().map(revalue).collect();
        Ok(Refit {
            point: Grouped { intercept, runs },
            partial: self.retreats.iter().any(Option::is_some),
        })
    }
}
