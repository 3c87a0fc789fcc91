//! Minimum cuts on chains and forests, in one pass from the leaves and with no flow.
//!
//! A node's *surplus* is the gain if it breaks away together with the best part of its subtree.
//! It *leads*, whatever its parent does, if the surplus exceeds the capacity of the edge between
//! them. It *stays* if the surplus is below minus that capacity, and otherwise follows the parent.

use super::{strength, Cut, Graph, Load};
use crate::linalg::{greater, lesser, positions, vectorized};

/// A node and its parent. A root is its own parent.
#[derive(Clone, Copy)]
struct Link {
    node: u32,
    parent: u32,
    /// A child hands its surplus straight to a parent that comes next in the order, as it always
    /// does on a chain. Otherwise the surplus waits on a stack.
    waits: bool,
    waiting_children: u32,
}

/// The vectors have one entry a node.
pub struct Forest<'a> {
    graph: &'a Graph,
    /// Children before their parents.
    order: Vec<Link>,
    parent: Vec<u32>,
    /// The capacity of the edge to the parent, or zero while that is pinned.
    capacity: Vec<f64>,
    /// The children whose edges are pinned, with their capacities, and the pull of those edges.
    pinned: Vec<(usize, f64)>,
    outflow: Vec<f64>,
    /// For rising, and for falling.
    surplus: [Vec<f64>; 2],
    waiting: Vec<[f64; 2]>,
}

impl<'a> Forest<'a> {
    /// `None` if the graph has a cycle.
    pub fn new(graph: &'a Graph, lambda: f64) -> Option<Self> {
        let size = graph.size();
        if graph.all_arcs().len() >= 2 * size {
            return None;
        }
        let order = leaves_first(graph)?;
        let mut parent = vec![0; size];
        for link in &order {
            parent[link.node as usize] = link.parent;
        }
        let mut forest = Self {
            waiting: vec![[0.0; 2]; order.iter().filter(|link| link.waits).count()],
            graph,
            order,
            parent,
            capacity: vec![0.0; size],
            pinned: Vec::new(),
            outflow: vec![0.0; size],
            surplus: [vec![0.0; size], vec![0.0; size]],
        };
        forest.set_strength(lambda);
        Some(forest)
    }

    pub fn set_strength(&mut self, lambda: f64) {
        self.release();
        for (node, capacity) in self.capacity.iter_mut().enumerate() {
            let mut arcs = self.graph.arcs(node).iter();
            let up = arcs.find(|arc| arc.head() == self.parent[node] as usize);
            *capacity = up.map_or(0.0, |arc| strength(lambda, arc.weight));
        }
    }

    pub fn pin(&mut self, tail: usize, arc: usize, sign: f64) {
        let head = self.graph.all_arcs()[arc].head();
        let child = if self.parent[tail] as usize == head {
            tail
        } else {
            head
        };
        let capacity = std::mem::take(&mut self.capacity[child]);
        if capacity > 0.0 {
            self.pinned.push((child, capacity));
            self.outflow[tail] += sign * capacity;
            self.outflow[head] -= sign * capacity;
        }
    }

    pub fn release(&mut self) {
        for (child, capacity) in self.pinned.drain(..) {
            self.capacity[child] = capacity;
            self.outflow[child] = 0.0;
            self.outflow[self.parent[child] as usize] = 0.0;
        }
    }

    pub fn cut(&mut self, load: Load) -> Cut {
        self.load(load);
        self.sweep();
        let [rising, falling] = self.surplus.each_ref().map(|surplus| {
            let mut nodes = positions(surplus, &self.capacity, |surplus, edge| surplus > edge);
            self.graph.flood(&mut nodes, 0, |node, _, arc| {
                let (surplus, edge) = (surplus[arc.head()], self.capacity[arc.head()]);
                self.parent[arc.head()] as usize == node && -edge < surplus && surplus <= edge
            });
            nodes
        });
        Cut { rising, falling }
    }

    /// Sets each node's surplus to what it would gain alone.
    fn load(&mut self, load: Load) {
        let [rise, fall] = &mut self.surplus;
        let terms = (load.force.iter().zip(&self.outflow)).zip(load.give.iter().zip(load.dust));
        vectorized(
            #[inline(always)]
            move || {
                for ((rise, fall), ((force, outflow), (give, dust))) in
                    rise.iter_mut().zip(fall).zip(terms)
                {
                    let (net, give) = (force - outflow, give + dust);
                    (*rise, *fall) = (net - give, -net - give);
                }
            },
        );
    }

    /// Adds to each surplus what its children's edges pass on.
    fn sweep(&mut self) {
        // With lengths known to be equal, one bounds check serves them all.
        let capacity = &self.capacity[..];
        let [rise, fall] = self
            .surplus
            .each_mut()
            .map(|surplus| &mut surplus[..capacity.len()]);
        let (mut carried, mut depth) = ([0.0; 2], 0);
        for link in &self.order {
            let node = link.node as usize;
            let mut surplus = [rise[node] + carried[0], fall[node] + carried[1]];
            for _ in 0..link.waiting_children {
                depth -= 1;
                surplus = [0, 1].map(|way| surplus[way] + self.waiting[depth][way]);
            }
            [rise[node], fall[node]] = surplus;
            carried =
                surplus.map(|surplus| lesser(greater(surplus, -capacity[node]), capacity[node]));
            if link.waits {
                self.waiting[depth] = std::mem::take(&mut carried);
                depth += 1;
            }
        }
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
