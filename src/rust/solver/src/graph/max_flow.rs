//! Maximum flows from a poor start, by push and relabel in waves.
//!
//! Each wave searches back from the nodes with room, and then sweeps all surplus towards them.
//!
//! `Cutter` repairs a flow that nearly fits, on a whole graph. Here most nodes start out of
//! balance, and compact pieces go to different threads. Boykov and Kolmogorov's algorithm carries
//! each node's force along a path of its own, and takes over twice as long on noisy 512² images.

use std::collections::VecDeque;

use super::Mesh;
use crate::work::Monitor;
use crate::Result;

/// The distance of a node that is settled.
const FAR: u32 = u32::MAX;

/// The waves after which `cancel` turns round.
const TURNS: usize = 64;

/// Between two searches, there is one relabelling for this many open nodes.
const NODES_PER_RELABEL: usize = 10;

/// Upward force or downward force.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Up,
    Down,
}

impl Way {
    pub fn sign(self) -> f64 {
        [1.0, -1.0][self as usize]
    }

    fn opposite(self) -> Self {
        [Self::Down, Self::Up][self as usize]
    }
}

/// Routes the force of one `way` to the nodes with room for it, and marks the nodes from which no
/// room can then be reached. Room never moves, so no node ends with more than it had.
pub fn route(
    mesh: &mut Mesh,
    excess: &mut [f64],
    way: Way,
    monitor: &Monitor,
) -> Result<Vec<bool>> {
    Waves::new(mesh, excess, way).run(0, monitor)
}

/// Cancels upward against downward force as far as the edges allow, and marks the nodes on the
/// upper side of a minimum cut.
pub fn cancel(mesh: &mut Mesh, excess: &mut [f64], monitor: &Monitor) -> Result<Vec<bool>> {
    Waves::new(mesh, excess, Way::Up).run(TURNS, monitor)
}

struct Waves<'a> {
    mesh: &'a mut Mesh,
    /// The upward force on each node that its edges do not carry away.
    excess: &'a mut [f64],
    way: Way,
    /// For each way and link: its head if it can carry more, else a dummy node past the last.
    /// Searches read only these, which are a sixth of the size of the links.
    gates: [Vec<u32>; 2],
    /// The nodes whose side of the cut is still open.
    open: Vec<u32>,
    /// A lower bound on the number of links between a node and room.
    distance: Vec<u32>,
    /// The place in each node's list of links where it last pushed.
    resume: Vec<u32>,
    unseen: Vec<bool>,
    nearest_first: Vec<u32>,
    active: VecDeque<u32>,
}

impl<'a> Waves<'a> {
    fn new(mesh: &'a mut Mesh, excess: &'a mut [f64], way: Way) -> Self {
        let size = excess.len();
        let gates = [Way::Up, Way::Down].map(|way| {
            let links = mesh.links.iter();
            let gates = links.map(|link| {
                [size as u32, link.head][usize::from(way.sign() * link.flow < link.capacity)]
            });
            gates.collect()
        });
        Self {
            mesh,
            excess,
            way,
            gates,
            open: (0..size as u32).collect(),
            distance: vec![FAR; size + 1],
            resume: vec![0; size],
            unseen: vec![false; size + 1],
            nearest_first: vec![0; size + 1],
            active: VecDeque::new(),
        }
    }

    /// Turns round after each of the first `turns` waves. Those after them go one way, and so end
    /// in polynomial time as push and relabel does.
    fn run(mut self, turns: usize, monitor: &Monitor) -> Result<Vec<bool>> {
        let first_way = self.way;
        let mut marked = vec![false; self.excess.len()];
        for wave in 0.. {
            monitor.check()?;
            let rooms = self.search();
            self.settle(&mut marked, self.way == first_way);
            if !self.sweep(rooms) {
                break;
            }
            self.mop_up();
            if wave < turns {
                self.way = self.way.opposite();
            }
        }
        for &node in &self.open {
            marked[node as usize] = self.way != first_way;
        }
        Ok(marked)
    }

    fn surplus(&self, node: u32) -> f64 {
        self.way.sign() * self.excess[node as usize]
    }

    /// Finds each open node's distance from room, and returns the number of nodes with room. The
    /// loops have no branches that depend on the data, which would be mispredicted.
    fn search(&mut self) -> usize {
        let (sign, gates) = (
            self.way.sign(),
            &self.gates[self.way.opposite() as usize][..],
        );
        let (queue, unseen) = (&mut self.nearest_first[..], &mut self.unseen[..]);
        let mut end = 0;
        for &node in &self.open {
            let has_room = sign * self.excess[node as usize] < 0.0;
            unseen[node as usize] = !has_room;
            queue[end] = node;
            end += usize::from(has_room);
        }
        let (rooms, mut layer, mut distance) = (end, 0..end, 0);
        while !layer.is_empty() {
            for place in layer.clone() {
                let node = queue[place] as usize;
                self.distance[node] = distance;
                for &head in &gates[self.mesh.link_range(node)] {
                    queue[end] = head;
                    end += usize::from(std::mem::take(&mut unseen[head as usize]));
                }
            }
            (layer, distance) = (layer.end..end, distance + 1);
        }
        rooms
    }

    /// Closes the nodes that the search did not reach. No later wave can change their side.
    fn settle(&mut self, marked: &mut [bool], mark: bool) {
        self.open.retain(|&node| {
            let stranded = std::mem::take(&mut self.unseen[node as usize]);
            if stranded {
                (self.distance[node as usize], marked[node as usize]) = (FAR, mark);
            }
            !stranded
        });
    }

    /// Pushes from the farthest node to the nearest, so that flows merge on their way. Returns
    /// whether there was anything to push.
    fn sweep(&mut self, rooms: usize) -> bool {
        let mut pushed = false;
        for place in (rooms..self.open.len()).rev() {
            let node = self.nearest_first[place];
            if self.surplus(node) > 0.0 {
                self.discharge::<false>(node);
                pushed = true;
            }
        }
        pushed
    }

    /// Relabels and pushes locally, for a fraction of the cost of another search.
    fn mop_up(&mut self) {
        self.active.clear();
        for &node in &self.open {
            if self.surplus(node) > 0.0 {
                self.active.push_back(node);
            }
        }
        let mut relabels = 4 + self.open.len() / NODES_PER_RELABEL;
        while let Some(node) = self.active.pop_front().filter(|_| relabels > 0) {
            let nearest = self.discharge::<true>(node);
            if self.surplus(node) > 0.0 && nearest != FAR {
                self.distance[node as usize] = nearest + 1;
                self.active.push_back(node);
                relabels -= 1;
            }
        }
    }

    /// Pushes a node's surplus to nearer nodes, and returns the least distance of the others. It
    /// goes round the links from where it last stopped, or a hub would take quadratic time.
    #[inline(always)]
    fn discharge<const ACTIVATE: bool>(&mut self, node: u32) -> u32 {
        let (links, mut nearest) = (self.mesh.link_range(node as usize), FAR);
        let resume = if ACTIVATE {
            self.resume[node as usize] as usize
        } else {
            0
        };
        for place in links.start + resume..links.end + resume {
            let link = if place < links.end {
                place
            } else {
                place - links.len()
            };
            let head = self.gates[self.way as usize][link];
            if self.distance[head as usize] >= self.distance[node as usize] {
                nearest = nearest.min(self.distance[head as usize]);
                continue;
            }
            let was_idle = self.surplus(head) <= 0.0;
            self.push(node, link, head);
            if ACTIVATE && was_idle && self.surplus(head) > 0.0 {
                self.active.push_back(head);
            }
            if self.surplus(node) <= 0.0 {
                if ACTIVATE {
                    self.resume[node as usize] = (link - links.start) as u32;
                }
                break;
            }
        }
        nearest
    }

    #[inline(always)]
    fn push(&mut self, tail: u32, index: usize, head: u32) {
        let (sign, link) = (self.way.sign(), self.mesh.links[index]);
        let (twin, spare) = (link.twin as usize, link.capacity - sign * link.flow);
        let (along, against) = (self.way as usize, self.way.opposite() as usize);
        let (mut amount, mut flow) = (self.surplus(tail), link.flow + self.excess[tail as usize]);
        (self.gates[against][index], self.gates[along][twin]) = (head, tail);
        if amount >= spare || sign * flow >= link.capacity {
            (amount, flow) = (amount.min(spare), sign * link.capacity);
            let dummy = self.excess.len() as u32;
            (self.gates[along][index], self.gates[against][twin]) = (dummy, dummy);
        }
        (self.mesh.links[index].flow, self.mesh.links[twin].flow) = (flow, -flow);
        self.excess[tail as usize] -= sign * amount;
        self.excess[head as usize] += sign * amount;
    }
}
