//! Repairs a flow by push and relabel (Goldberg and Tarjan 1988).
//!
//! The flows of the last cut nearly fit the next, so few nodes have an excess. All searches start
//! from those nodes and stop at the first with room, and so cost nothing where the flow still fits.

use std::collections::VecDeque;

use super::network::Network;
use super::Load;
use crate::linalg::{positions, vectorized};
use crate::work::Monitor;
use crate::Result;

/// The level of a node from which no room can be reached.
const STRANDED: u32 = u32::MAX;

/// A search that visits this many nodes earns one relabelling before the next search.
const NODES_PER_RELABEL: usize = 4;

/// Scratch space for routing.
pub struct Router {
    /// Force still to be passed on; negative where there is room for more.
    excess: Vec<f64>,
    /// A lower bound on the number of arcs between a node and room.
    level: Vec<u32>,
    /// Which of its arcs each node used last. A hub goes on from there, not from its first.
    resume: Vec<u32>,
    seen: Vec<bool>,
    /// The nodes with an excess that may yet find room.
    active: VecDeque<usize>,
    stranded: Vec<usize>,
}

/// One direction of one cut.
struct Routing<'a, 'g> {
    network: &'a mut Network<'g>,
    load: Load<'a>,
    sign: f64,
}

impl Routing<'_, '_> {
    #[inline(always)]
    fn is_open(&self, tail: usize, arc: usize, head: usize) -> bool {
        self.load.group[tail] == self.load.group[head] && self.network.spare(arc, self.sign) > 0.0
    }
}

impl Router {
    pub fn new(size: usize) -> Self {
        Self {
            excess: vec![0.0; size],
            level: vec![0; size],
            resume: vec![0; size],
            seen: vec![false; size],
            active: VecDeque::new(),
            stranded: Vec::new(),
        }
    }

    /// Routes upward (`sign` 1) or downward (-1) force to the nodes with room for it, and returns
    /// the nodes that the force left over can reach.
    pub fn stranded(
        &mut self,
        network: &mut Network,
        load: Load,
        sign: f64,
        monitor: &Monitor,
    ) -> Result<Vec<usize>> {
        let mut routing = Routing {
            network,
            load,
            sign,
        };
        self.find_excess(&routing);
        let mut budget = 2 * self.active.len();
        while let Some(node) = self.active.pop_front() {
            let relabels = self.discharge(node, &mut routing);
            if relabels > budget {
                monitor.check()?;
                let region = self.relabel_by_search(&routing);
                self.sweep(&region, &mut routing);
                budget = region.len() / NODES_PER_RELABEL;
            } else {
                budget -= relabels;
            }
        }
        let sources = std::mem::take(&mut self.stranded);
        let reached = self.reach(sources, &routing, |_| true);
        for &node in &reached {
            self.seen[node] = false;
        }
        Ok(reached)
    }

    fn find_excess(&mut self, routing: &Routing) {
        let Routing { load, sign, .. } = *routing;
        let net = load.force.iter().zip(&routing.network.outflow);
        let nodes = self.excess.iter_mut().zip(net).zip(load.give);
        vectorized(
            #[inline(always)]
            move || {
                for ((excess, (force, outflow)), give) in nodes {
                    *excess = sign * (force - outflow) - give;
                }
            },
        );
        self.level.fill(0);
        self.active = positions(&self.excess, load.dust, |excess, dust| excess > dust).into();
    }

    /// Pushes a node's excess downhill, and relabels it if some is left. Returns the number of
    /// relabellings.
    fn discharge(&mut self, node: usize, routing: &mut Routing) -> usize {
        if self.level[node] == STRANDED {
            self.stranded.push(node);
            return 0;
        }
        let Some(lowest) = self.push_downhill(node, routing) else {
            return 0;
        };
        self.level[node] = lowest.saturating_add(1);
        self.active.push_back(node);
        1
    }

    /// If some excess is left, returns the lowest level to which an arc is still open.
    #[inline(always)]
    fn push_downhill(&mut self, node: usize, routing: &mut Routing) -> Option<u32> {
        let (graph, level) = (routing.network.graph, self.level[node]);
        let mut lowest = STRANDED;
        let arcs = graph.arc_range(node);
        let first = arcs.start + self.resume[node] as usize;
        for turn in first..first + arcs.len() {
            let index = if turn < arcs.end {
                turn
            } else {
                turn - arcs.len()
            };
            let head = graph.all_arcs()[index].head();
            if !routing.is_open(node, index, head) {
                continue;
            }
            if self.level[head] < level || self.excess[head] < 0.0 {
                self.push(node, index, head, routing);
                if self.excess[node] <= routing.load.dust[node] {
                    self.resume[node] = (index - arcs.start) as u32;
                    return None;
                }
            } else {
                lowest = lowest.min(self.level[head]);
            }
        }
        Some(lowest)
    }

    #[inline(always)]
    fn push(&mut self, tail: usize, arc: usize, head: usize, routing: &mut Routing) {
        let (network, sign) = (&mut *routing.network, routing.sign);
        let spare = network.spare(arc, sign);
        let (amount, flow) = if self.excess[tail] < spare {
            let amount = self.excess[tail];
            (amount, network.flow[arc] + sign * amount)
        } else {
            (spare, sign * network.capacity[arc])
        };
        network.set_flow(tail, arc, flow);
        self.excess[tail] -= amount;
        let dust = routing.load.dust[head];
        if self.excess[head] <= dust && self.excess[head] + amount > dust {
            self.active.push_back(head);
        }
        self.excess[head] += amount;
    }

    /// Gives exact levels to the region between the active nodes and room. Returns the
    /// nodes of it that can reach room, nearest first.
    fn relabel_by_search(&mut self, routing: &Routing) -> Vec<usize> {
        let sources = self.active.iter().copied().collect();
        let region = self.reach(sources, routing, |level| level != STRANDED);
        let mut nearest_first = Vec::with_capacity(region.len());
        for &node in &region {
            self.level[node] = STRANDED;
            if self.excess[node] < 0.0 {
                self.level[node] = 0;
                self.seen[node] = false;
                nearest_first.push(node);
            }
        }
        let graph = routing.network.graph;
        graph.flood(&mut nearest_first, 0, |node, _, arc| {
            let enter = self.seen[arc.head()] && routing.is_open(arc.head(), arc.twin(), node);
            if enter {
                self.seen[arc.head()] = false;
                self.level[arc.head()] = self.level[node] + 1;
            }
            enter
        });
        for &node in &region {
            self.seen[node] = false;
        }
        nearest_first
    }

    /// Discharges the farthest nodes first, so that excesses gather and travel together. Taken in
    /// turn, they would each cross a long thin graph alone.
    fn sweep(&mut self, nearest_first: &[usize], routing: &mut Routing) {
        let stranded = self
            .active
            .iter()
            .filter(|&&node| self.level[node] == STRANDED);
        self.stranded.extend(stranded);
        let dust = routing.load.dust;
        for &node in nearest_first.iter().rev() {
            if self.excess[node] > dust[node] && self.level[node] > 0 {
                self.push_downhill(node, routing);
            }
        }
        self.active.clear();
        let over = |&&node: &&usize| self.excess[node] > dust[node];
        self.active.extend(nearest_first.iter().filter(over));
    }

    /// Extends `nodes` along open arcs to the nodes of a `passable` level, stopping at those with
    /// room. Leaves them all marked as seen.
    fn reach(
        &mut self,
        mut nodes: Vec<usize>,
        routing: &Routing,
        passable: impl Fn(u32) -> bool,
    ) -> Vec<usize> {
        for &node in &nodes {
            self.seen[node] = true;
        }
        let graph = routing.network.graph;
        graph.flood(&mut nodes, 0, |node, index, arc| {
            let head = arc.head();
            let enter = !self.seen[head]
                && self.excess[node] >= 0.0
                && passable(self.level[head])
                && routing.is_open(node, index, head);
            self.seen[head] |= enter;
            enter
        });
        nodes
    }
}
