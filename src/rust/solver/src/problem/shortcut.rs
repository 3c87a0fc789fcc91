//! What the shape of a problem lets the exact method skip.

use super::{Graphs, Problem};
use crate::design::Design;
use crate::graph::Edge;
use crate::loss::{Expansion, NodeHessian};
use crate::signal::Layout;
use crate::work::Monitor;
use crate::{memory, Result};

/// Raises the diagonal of a Hessian that is only an approximation. Along a direction in which the
/// loss is flat, rounding error would otherwise drive long steps.
pub const DAMPING: f64 = 1e-9;

/// Fits of at least this many points are worth a sketch of the design.
const POINTS_TO_SKETCH: usize = 8;

/// Fewer regions than this are as quick in a dense factor.
const MIN_REGIONS: usize = 200;

/// Each step on regions passes over the rows once for each node of the border.
const MAX_BORDER: usize = 300;

/// The ways to solve a problem. All reach the same optimum, with the same certificate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Approach {
    /// On `x` itself.
    General,
    /// On `x` and its 16-bit sketch.
    Wide,
    /// On the Hessian in the nodes.
    Tall,
    /// On regions and their border.
    Regions,
}

pub enum Shortcut {
    None,
    Tall(Nodewise),
    Regions(Bordered),
}

/// A tall problem, in its nodes.
pub struct Nodewise {
    pub identity: Design<'static>,
    pub at_zero: Expansion,
    /// The rounding error in an entry of the Hessian, relative to the norms of its two columns.
    pub rounding: f64,
    pub work: Work,
}

/// Rough costs of the steps on a tall problem, in entries of `x` read.
pub struct Work {
    pub correction: f64,
    pub hessian: f64,
    pub factor: f64,
}

/// Regions, whose columns have no row in common, and a border of other nodes. No edge joins the two.
pub struct Bordered {
    /// The region that has each row, and its entry there.
    pub owners: Vec<Option<(usize, f64)>>,
    /// The whole graph, with its arcs in the same order.
    pub layout: Layout,
    pub border: Vec<usize>,
    /// The design and graphs of a problem in the border alone.
    pub identity: Design<'static>,
    pub graphs: Graphs,
}

impl Problem<'_> {
    /// Makes ready to solve about this many `points`, in the way that suits the problem's shape.
    pub fn prepare(&mut self, points: usize, threads: usize, monitor: &Monitor) -> Result<()> {
        if self.approach.is_some() {
            return Ok(());
        }
        self.pool_rows(monitor)?;
        let approach = if self.is_tall(points) {
            Approach::Tall
        } else if self.has_regions() {
            Approach::Regions
        } else if points >= POINTS_TO_SKETCH {
            Approach::Wide
        } else {
            Approach::General
        };
        self.prepare_as(approach, threads, monitor)
    }

    /// Any approach gives the right answer on any problem, though perhaps slowly.
    pub fn prepare_as(
        &mut self,
        approach: Approach,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<()> {
        self.approach = Some(approach);
        match approach {
            Approach::General => (),
            Approach::Wide => self.design.sketch(threads, monitor)?,
            Approach::Tall => self.shortcut = Shortcut::Tall(self.nodewise(monitor)?),
            Approach::Regions => self.shortcut = Shortcut::Regions(self.bordered()?),
        }
        Ok(())
    }

    /// Replaces equal rows by one, if the loss allows it and there are enough of them.
    pub fn pool_rows(&mut self, monitor: &Monitor) -> Result<()> {
        let tall = self.design.rows() >= 2 * self.design.nodes();
        if let Some(labels) = tall.then(|| self.loss.labels()).flatten() {
            if let Some(repeats) = self.design.drop_repeats(&labels, monitor)? {
                self.loss.pool(&repeats.class, repeats.first.len());
            }
        }
        Ok(())
    }

    /// The Hessian in the nodes must be no larger than `x`, and cheap beside the points that it
    /// serves. One that has to be taken again and again needs more rows to pay.
    fn is_tall(&self, points: usize) -> bool {
        let (rows, nodes) = (self.design.rows(), self.design.nodes());
        let (most_nodes, rows_a_node) = match (self.loss.is_quadratic(), self.design.is_dense()) {
            (true, true) => (2000, 1),
            (false, true) => (500, 10),
            (_, false) => (400, 4),
        };
        nodes <= most_nodes.min(50 * points) && rows >= rows_a_node * self.design.columns()
    }

    fn has_regions(&self) -> bool {
        !self.design.is_dense() && self.design.columns() >= MIN_REGIONS && {
            let border = self.find_regions().1.len();
            border <= MAX_BORDER && border + MIN_REGIONS <= self.design.nodes()
        }
    }

    /// The Hessian of the loss in the nodes.
    pub fn node_hessian(&self, eta: &[f64], monitor: &Monitor) -> Result<NodeHessian> {
        let hessian = self.loss.hessian(eta);
        let gram = if hessian.is_diagonal() && self.design.is_dense() {
            self.design.weighted_gram(hessian.bound(), monitor)?
        } else {
            let nodes: Vec<_> = (0..self.design.nodes()).collect();
            let apply = |vector: &[f64], product: &mut [f64]| hessian.apply(vector, product);
            self.design.gram(&nodes, apply, monitor)?
        };
        let damping = if self.loss.is_quadratic() {
            0.0
        } else {
            DAMPING
        };
        Ok(NodeHessian::new(gram, damping))
    }

    fn nodewise(&self, monitor: &Monitor) -> Result<Nodewise> {
        let design = &self.design;
        let nodes: Vec<_> = (0..design.nodes()).collect();
        let eta = memory::filled(0.0, design.rows())?;
        let mut residual = eta.clone();
        self.loss.residual(&eta, &mut residual);
        let [n, p, stored] = [design.rows(), nodes.len(), design.stored()].map(|size| size as f64);
        let by_blocks = design.is_dense() && self.loss.hessian(&eta).is_diagonal();
        Ok(Nodewise {
            identity: design.identity(&nodes)?,
            at_zero: Expansion {
                centre: vec![0.0; nodes.len()],
                excess: self.loss.excess(&eta),
                force: nodes
                    .iter()
                    .map(|&node| design.dot(node, &residual))
                    .collect(),
                hessian: self.node_hessian(&eta, monitor)?,
                weights: nodes
                    .iter()
                    .map(|&node| design.squared_norms(&[node]))
                    .collect(),
            },
            // Sums over the rows are taken in blocks, and the product with a step adds `p` terms.
            rounding: f64::EPSILON * (2.0 * n.sqrt() + p + 8.0),
            work: Work {
                correction: 2.0 * stored + 40.0 * n,
                hessian: if by_blocks {
                    stored * p / 8.0
                } else {
                    p * (stored / 2.0 + 4.0 * n)
                },
                factor: p * p * (p / 16.0 + 10.0),
            },
        })
    }

    /// Takes the graph's components as regions, the largest first, while they share no row. Returns
    /// each row's region and entry, and the nodes left over.
    fn find_regions(&self) -> (Vec<Option<(usize, f64)>>, Vec<usize>) {
        let (design, graph) = (&self.design, &self.graphs.all);
        let mut components =
            graph.components(0..graph.size(), &mut vec![false; graph.size()], |_, _| true);
        let entries = |node: usize| design.column(node).map(move |(row, x)| (row, (node, x)));
        components.sort_by_cached_key(|members| {
            (
                std::cmp::Reverse(members.len()),
                entries(members[0]).count(),
            )
        });
        let (mut owners, mut border) = (vec![None; design.rows()], Vec::new());
        for members in components {
            let mut claims = members.iter().flat_map(|&node| entries(node));
            let mut claimed = Vec::new();
            let disjoint = claims.all(|(row, entry)| {
                let free = owners[row].is_none();
                if free {
                    owners[row] = Some(entry);
                    claimed.push(row);
                }
                free
            });
            if !disjoint {
                claimed.into_iter().for_each(|row| owners[row] = None);
                border.extend(members);
            }
        }
        border.sort_unstable();
        (owners, border)
    }

    fn bordered(&self) -> Result<Bordered> {
        let (owners, border) = self.find_regions();
        let graph = &self.graphs.all;
        let place = |node: usize| border.binary_search(&node).ok();
        let inside = graph.edges().filter_map(|edge| {
            Some(Edge {
                from: place(edge.from)?,
                to: place(edge.to)?,
                ..edge
            })
        });
        Ok(Bordered {
            layout: match Layout::new(graph.size(), graph.edges())? {
                Layout::Graph(_) => Layout::Graph(graph.clone()),
                chain => chain,
            },
            identity: self.design.identity(&border)?,
            graphs: Graphs::new(border.len(), inside)?,
            owners,
            border,
        })
    }
}
