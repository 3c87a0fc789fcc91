//! A part of the graph, copied out so that it is compact and can go to any thread.

use super::run_length::ROUNDING;
use crate::graph::{Link, Mesh};
use crate::{memory, Result};

/// A generous size for a part's own record and the overheads of its vectors.
const BYTES_PER_PART: usize = 512;

/// At level `t`, the upward force on a node is `force − mass * t`, less the flow out of it.
#[derive(Debug, Clone, Copy)]
pub struct Node {
    /// Its index in the whole graph.
    pub id: u32,
    pub mass: f64,
    pub force: f64,
    /// The rounding error that `force` may carry.
    pub dust: f64,
}

impl Node {
    pub fn pull(&mut self, force: f64) {
        self.force += force;
        self.dust += ROUNDING * force.abs();
    }
}

/// Where a cut leaves a node, relative to the level of the cut.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Below,
    At,
    Above,
}

/// Nodes that are held at one level, and whose optimal values lie within `bounds`.
#[derive(Debug)]
pub struct Piece {
    pub level: f64,
    pub bounds: [f64; 2],
    pub nodes: Vec<Node>,
    pub mesh: Mesh,
    /// Each link's arc in the whole graph.
    pub arcs: Vec<u32>,
}

impl Piece {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn total(&self, term: impl Fn(&Node) -> f64) -> f64 {
        self.nodes.iter().map(term).sum()
    }

    /// The connected parts of each side. An edge between two parts keeps its flow for good, and
    /// each of its arcs is reported to `sever`.
    pub fn split(&self, sides: &[Side], sever: impl Fn(u32, f64)) -> Result<Vec<Piece>> {
        let (labels, seeds) = self.label_parts(sides);
        if seeds.len() * BYTES_PER_PART > 1 << 20 {
            memory::ensure(seeds.len() * BYTES_PER_PART)?;
        }
        let mut sizes = vec![[0_u32; 2]; seeds.len()];
        let (mut node_places, mut link_places) = (vec![0; self.size()], vec![0; self.arcs.len()]);
        for (node, &label) in labels.iter().enumerate() {
            let [nodes, links] = &mut sizes[label as usize];
            node_places[node] = *nodes;
            *nodes += 1;
            for index in self.mesh.link_range(node) {
                link_places[index] = *links;
                *links += u32::from(labels[self.mesh.links[index].head as usize] == label);
            }
        }
        let empty = |(seed, size): (usize, _)| self.empty_part(sides[seed], size);
        let mut parts: Vec<_> = seeds.into_iter().zip(sizes).map(empty).collect();
        for (node, &label) in labels.iter().enumerate() {
            let (part, mut copy) = (&mut parts[label as usize], self.nodes[node]);
            for index in self.mesh.link_range(node) {
                let link = self.mesh.links[index];
                if labels[link.head as usize] == label {
                    part.arcs.push(self.arcs[index]);
                    part.mesh.links.push(Link {
                        head: node_places[link.head as usize],
                        twin: link_places[link.twin as usize],
                        ..link
                    });
                } else {
                    copy.pull(-link.flow);
                    sever(self.arcs[index], link.flow);
                }
            }
            part.nodes.push(copy);
            part.mesh.first_link.push(part.arcs.len() as u32);
        }
        Ok(parts)
    }

    fn empty_part(&self, side: Side, size: [u32; 2]) -> Piece {
        let [nodes, links] = size.map(|count| count as usize);
        let mut first_link = Vec::with_capacity(nodes + 1);
        first_link.push(0);
        Piece {
            level: self.level,
            bounds: match side {
                Side::Below => [self.bounds[0], self.level],
                Side::At => [self.level; 2],
                Side::Above => [self.level, self.bounds[1]],
            },
            nodes: Vec::with_capacity(nodes),
            mesh: Mesh {
                first_link,
                links: Vec::with_capacity(links),
            },
            arcs: Vec::with_capacity(links),
        }
    }

    /// The part of each node, and a node of each part.
    fn label_parts(&self, sides: &[Side]) -> (Vec<u32>, Vec<usize>) {
        // Union and find, with the first node of a part as its root, reads the links in order.
        let mut labels: Vec<u32> = (0..self.size() as u32).collect();
        for node in 0..self.size() {
            let mut own = node;
            for link in &self.mesh.links[self.mesh.link_range(node)] {
                let head = link.head as usize;
                if head < node && sides[head] == sides[node] {
                    let other = root(&mut labels, head);
                    labels[own.max(other)] = own.min(other) as u32;
                    own = own.min(other);
                }
            }
        }
        let mut seeds = Vec::new();
        for node in 0..self.size() {
            let parent = labels[node] as usize;
            labels[node] = if parent == node {
                seeds.push(node);
                seeds.len() as u32 - 1
            } else {
                labels[parent]
            };
        }
        (labels, seeds)
    }
}

fn root(parents: &mut [u32], mut node: usize) -> usize {
    while parents[node] as usize != node {
        parents[node] = parents[parents[node] as usize];
        node = parents[node] as usize;
    }
    node
}
