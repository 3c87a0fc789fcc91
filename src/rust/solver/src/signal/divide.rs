//! The exact fit on any graph, by divide and conquer (Hochbaum 2001; Chambolle and Darbon 2009).
//!
//! Hold a piece of the graph at the level where its forces sum to zero. A minimum cut then parts
//! the nodes whose optimal values lie above that level from those below. The edges between them
//! pull with full strength from then on, so each part is a problem of its own, and starts from the
//! flows that it inherits. A piece that no cut parts is a fused group.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::objective::Terms;
use super::piece::{Node, Piece, Side};
use super::run_length::ROUNDING;
use crate::graph::{cancel, route, Graph, Mesh, Way};
use crate::work::map_parallel;
use crate::Result;

/// A thread finishes pieces up to this size itself, while they are in its cache.
const SMALL_PIECE: usize = 4096;

/// Numbers that any thread may set. Each belongs to one piece, so the order does not matter.
struct Slots(Vec<AtomicU64>);

impl Slots {
    fn new(len: usize) -> Self {
        Self((0..len).map(|_| AtomicU64::new(0)).collect())
    }

    fn set(&self, index: u32, value: f64) {
        self.0[index as usize].store(value.to_bits(), Relaxed);
    }

    fn into_values(self) -> Vec<f64> {
        let bits = self.0.into_iter().map(AtomicU64::into_inner);
        bits.map(f64::from_bits).collect()
    }
}

struct Division<'a> {
    terms: Terms<'a>,
    values: Slots,
    flows: Slots,
}

/// The value of each node, and the flow along each arc that shows them to be optimal. The flows
/// begin at `start`, which may be empty. Those of a similar problem save time.
pub fn solve(
    terms: Terms,
    graph: &Graph,
    start: &[f64],
    threads: usize,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let division = Division {
        terms,
        values: Slots::new(graph.size()),
        flows: Slots::new(graph.all_arcs().len()),
    };
    let whole = whole_graph(terms, graph, start);
    let mut pieces = if terms.shrinks {
        division.cut_at_zero(whole)?
    } else {
        division.cut(whole)?
    };
    while !pieces.is_empty() {
        let parts = map_parallel(pieces.into_iter(), threads, |piece| division.advance(piece))?;
        pieces = parts.into_iter().flatten().collect();
    }
    Ok((division.values.into_values(), division.flows.into_values()))
}

fn whole_graph(terms: Terms, graph: &Graph, start: &[f64]) -> Piece {
    let node = |id: usize| {
        let (mass, y) = terms.signal.observation(id);
        Node {
            id: id as u32,
            mass,
            force: mass * y,
            dust: ROUNDING * (mass * y).abs(),
        }
    };
    let mut mesh = Mesh::new(graph, |weight| terms.capacity(weight));
    for (link, flow) in mesh.links.iter_mut().zip(start) {
        link.flow = flow.clamp(-link.capacity, link.capacity);
    }
    Piece {
        level: 0.0,
        bounds: [f64::NEG_INFINITY, f64::INFINITY],
        nodes: (0..graph.size()).map(node).collect(),
        mesh,
        arcs: (0..graph.all_arcs().len() as u32).collect(),
    }
}

impl Division<'_> {
    /// Parts the positive and the negative nodes from the zeros. On either side, the lasso
    /// penalty is then a constant force.
    fn cut_at_zero(&self, mut whole: Piece) -> Result<Vec<Piece>> {
        let mut sides = vec![Side::At; whole.size()];
        for (way, side) in [(Way::Up, Side::Above), (Way::Down, Side::Below)] {
            let pull = |node| -way.sign() * self.terms.shrinkage(node);
            let excess = |node: usize| match sides[node] {
                Side::At => whole.nodes[node].force + pull(node) - whole.mesh.outflow(node),
                _ => 0.0,
            };
            let mut excess: Vec<_> = (0..whole.size()).map(excess).collect();
            let stranded = route(&mut whole.mesh, &mut excess, way, self.terms.monitor)?;
            for (node, stranded) in stranded.into_iter().enumerate() {
                if stranded && sides[node] == Side::At {
                    sides[node] = side;
                    whole.nodes[node].pull(pull(node));
                }
            }
        }
        self.split(&whole, &sides)
    }

    /// Cuts a piece, finishes its small parts, and returns the large ones.
    fn advance(&self, piece: Piece) -> Result<Vec<Piece>> {
        let (mut small, mut large) = (vec![piece], Vec::new());
        while let Some(piece) = small.pop() {
            for part in self.cut(piece)? {
                [&mut small, &mut large][usize::from(part.size() > SMALL_PIECE)].push(part);
            }
        }
        Ok(large)
    }

    /// Returns the parts that are not yet finished.
    fn cut(&self, mut piece: Piece) -> Result<Vec<Piece>> {
        let mut excess = centre(&mut piece);
        if piece.size() > 1 {
            let above = cancel(&mut piece.mesh, &mut excess, self.terms.monitor)?;
            if above.contains(&!above[0]) {
                let side = |above| if above { Side::Above } else { Side::Below };
                return self.split(&piece, &above.into_iter().map(side).collect::<Vec<_>>());
            }
        }
        self.finish(&piece);
        Ok(Vec::new())
    }

    fn split(&self, piece: &Piece, sides: &[Side]) -> Result<Vec<Piece>> {
        let mut parts = piece.split(sides, |arc, flow| self.flows.set(arc, flow))?;
        parts.retain(|part| {
            let stays = stays_level(part);
            if stays {
                self.finish(part);
            }
            !stays
        });
        Ok(parts)
    }

    fn finish(&self, piece: &Piece) {
        for node in &piece.nodes {
            self.values.set(node.id, piece.level);
        }
        for (&arc, link) in piece.arcs.iter().zip(&piece.mesh.links) {
            self.flows.set(arc, link.flow);
        }
    }
}

/// Whether a new part belongs at the level of its cut. Its forces all point one way, so if they
/// sum to zero they are all zero.
fn stays_level(part: &Piece) -> bool {
    let force = part.total(|node| node.force - node.mass * part.level);
    part.bounds[0] == part.bounds[1]
        || force.abs() <= part.total(|node| node.dust)
        || part.total(|node| node.mass) == 0.0
}

/// Moves a piece to the level at which its forces sum to zero, and returns their excess there.
fn centre(piece: &mut Piece) -> Vec<f64> {
    let mass = piece.total(|node| node.mass).max(f64::MIN_POSITIVE);
    let rough = piece.total(|node| node.force) / mass;
    let rest = piece.total(|node| node.force - node.mass * rough) / mass;
    // A tie with an earlier cut must give exactly the level of that cut.
    let (level, slack) = (rough + rest, piece.total(|node| node.dust) / mass);
    piece.level = match piece.bounds {
        [low, _] if level - low <= slack => low,
        [_, high] if high - level <= slack => high,
        _ => level,
    };
    let excess = |(index, node): (usize, &Node)| {
        node.force - node.mass * rough - node.mass * rest - piece.mesh.outflow(index)
    };
    piece.nodes.iter().enumerate().map(excess).collect()
}
