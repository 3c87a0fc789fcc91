//! Minimum cuts on chains and forests, in one pass from the leaves and with no flow.
//!
//! A node's *surplus* is the gain if it breaks away together with the best part of its subtree.
//! It *leads*, whatever its parent does, if the surplus exceeds the capacity of the edge between
//! them. It *stays* if the surplus is below minus that capacity, and otherwise follows the parent.

use super::network::Network;
use super::{strength, Cut, Graph, Load};
use crate::linalg::{greater, lesser};

/// The bits of a node's fate, for rising and for falling.
const LEADS: [u8; 2] = [1, 2];
const STAYS: [u8; 2] = [4, 8];

/// A node and the arc to its parent. A root is its own parent.
#[derive(Clone, Copy)]
struct Link {
    node: u32,
    parent: u32,
    arc: u32,
    weight: f64,
    /// A child hands its surplus straight to a parent that comes next in the order, as it always
    /// does on a chain. Otherwise the surplus waits on a stack.
    waits: bool,
    waiting_children: u32,
}

pub struct Forest {
    /// Children before their parents.
    order: Vec<Link>,
    parent: Vec<u32>,
    fate: Vec<u8>,
    /// Room for the nodes that lead, and for the stack of waiting surpluses.
    leaders: Vec<usize>,
    waiting: Vec<[f64; 2]>,
}

impl Forest {
    /// `None` if the graph has a cycle.
    pub fn new(graph: &Graph) -> Option<Self> {
        let size = graph.size();
        if graph.all_arcs().len() >= 2 * size {
            return None;
        }
        let order = leaves_first(graph)?;
        let mut parent = vec![0; size];
        for link in &order {
            parent[link.node as usize] = link.parent;
        }
        Some(Self {
            order,
            parent,
            fate: vec![0; size],
            leaders: vec![0; size],
            waiting: vec![[0.0; 2]; size],
        })
    }

    pub fn cut(&mut self, network: &Network, load: Load) -> Cut {
        let leaders = self.sweep(network, load);
        let [rising, falling] = [0, 1].map(|way| {
            let leads = |&node: &usize| self.fate[node] & LEADS[way] != 0;
            let mut nodes = self.leaders[..leaders]
                .iter()
                .copied()
                .filter(leads)
                .collect();
            network.graph.flood(&mut nodes, 0, |node, _, arc| {
                let child = arc.head();
                self.parent[child] as usize == node
                    && self.fate[child] & (LEADS[way] | STAYS[way]) == 0
            });
            nodes
        });
        Cut { rising, falling }
    }

    /// Decides every node's fate, and returns the number of leaders. The loop makes no calls, so
    /// that the surplus stays in a register.
    fn sweep(&mut self, network: &Network, load: Load) -> usize {
        // With lengths known to be equal, one bounds check serves them all.
        let size = self.order.len();
        let [force, outflow, give, dust] =
            [load.force, &network.outflow, load.give, load.dust].map(|v| &v[..size]);
        let (group, fates, waiting) = (
            &load.group[..size],
            &mut self.fate[..size],
            &mut self.waiting[..],
        );
        let (mut carried, mut depth, mut leaders) = ([0.0; 2], 0, 0);
        for link in &self.order {
            let node = link.node as usize;
            let (net, give) = (force[node] - outflow[node], give[node] + dust[node]);
            let mut own = [net - give, -net - give];
            for _ in 0..link.waiting_children {
                depth -= 1;
                own = [own[0] + waiting[depth][0], own[1] + waiting[depth][1]];
            }
            let mut spare = [0.0; 2];
            if link.parent != link.node && group[node] == group[link.parent as usize] {
                let (capacity, flow) = (
                    strength(network.strength, link.weight),
                    network.flow[link.arc as usize],
                );
                spare = [capacity - flow, capacity + flow];
            }
            let mut fate = 0;
            for way in 0..2 {
                let (surplus, floor) = (own[way] + carried[way], -spare[1 - way]);
                fate |= u8::from(surplus > spare[way]) * LEADS[way]
                    + u8::from(surplus <= floor) * STAYS[way];
                carried[way] = lesser(greater(surplus, floor), spare[way]);
            }
            fates[node] = fate;
            if fate & (LEADS[0] | LEADS[1]) != 0 {
                self.leaders[leaders] = node;
                leaders += 1;
            }
            if link.waits {
                waiting[depth] = std::mem::take(&mut carried);
                depth += 1;
            }
        }
        leaders
    }
}

/// A depth-first order, reversed. `None` if the search meets a cycle.
fn leaves_first(graph: &Graph) -> Option<Vec<Link>> {
    let mut order: Vec<Link> = Vec::with_capacity(graph.size());
    let mut seen = vec![false; graph.size()];
    let mut stack = Vec::new();
    for root in (0..graph.size()).rev() {
        if !seen[root] {
            stack.push((root, root, usize::MAX));
        }
        while let Some((node, parent, arc)) = stack.pop() {
            if std::mem::replace(&mut seen[node], true) {
                return None;
            }
            let children = graph.arcs(node).len() - usize::from(node != parent);
            order.push(Link {
                node: node as u32,
                parent: parent as u32,
                arc: arc as u32,
                weight: graph.all_arcs().get(arc).map_or(0.0, |arc| arc.weight),
                waits: node != parent
                    && order
                        .last()
                        .is_some_and(|last| last.node as usize != parent),
                waiting_children: children.saturating_sub(1) as u32,
            });
            let children = graph.arc_range(node).zip(graph.arcs(node));
            let children = children.filter(|&(index, _)| index != arc);
            stack.extend(children.map(|(_, down)| (down.head(), node, down.twin())));
        }
    }
    order.reverse();
    Some(order)
}
