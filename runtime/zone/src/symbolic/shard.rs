//! The nodes of some of the discrete states. Nodes of different shards never meet, so threads can fill them at once.

use super::queue::Level;
use super::store::{hash, shard_of, Candidate, Inserted, NodeId, Origin};
use hashbrown::HashTable;
use protoclock_base::dbm::{includes, Entry};

/// A discrete state, numbered in the order of insertion.
#[derive(Clone, Copy)]
struct DiscreteId(u32);

struct Node {
    origin: Origin,
    discrete: DiscreteId,
    /// The next node of the same discrete state that is not covered.
    next: NodeId,
    /// Where its packed zone starts.
    zone: usize,
}

// Aligned so that two threads that fill neighbours do not share a cache line.
#[repr(align(128))]
pub(super) struct Shard<E> {
    width: usize,
    /// Whether any zone stands for all others of its discrete state.
    is_probe: bool,
    /// The discrete states, each `width` words.
    words: Vec<u64>,
    /// The first node of each discrete state.
    heads: Vec<NodeId>,
    discrete: HashTable<DiscreteId>,
    /// The exact nodes, with their hashes.
    exact: HashTable<(NodeId, u64)>,
    nodes: Vec<Node>,
    /// `None` for a node that is covered.
    levels: Vec<Option<Level>>,
    zones: Vec<E>,
}

impl<E: Entry> Shard<E> {
    pub fn new(width: usize, is_probe: bool) -> Self {
        let (words, heads, discrete, exact, nodes, levels, zones) = Default::default();
        Shard { width, is_probe, words, heads, discrete, exact, nodes, levels, zones }
    }

    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.words[..]) + size_of_val(&self.heads[..]) + size_of_val(&self.zones[..]);
        let nodes = self.nodes.len() * (size_of::<Node>() + size_of::<Option<Level>>());
        lists + nodes + self.discrete.allocation_size() + self.exact.allocation_size()
    }

    pub fn words(&self, node: NodeId) -> &[u64] {
        words_of(&self.words, self.width, self.nodes[node.index()].discrete)
    }

    /// Needs a node that is not covered.
    pub fn zone(&self, node: NodeId, len: usize) -> &[E] {
        &self.zones[self.nodes[node.index()].zone..][..len]
    }

    pub fn origin(&self, node: NodeId) -> Origin {
        self.nodes[node.index()].origin
    }

    pub fn level(&self, node: NodeId) -> Option<Level> {
        self.levels[node.index()]
    }

    /// The node that stands for `candidate`, if there is one.
    pub fn find(&self, candidate: Candidate<E>) -> Option<NodeId> {
        self.cover(self.lookup(candidate)?, candidate)
    }

    /// Adds `candidate` unless a node stands for it. It takes the lowest of `level` and those of the nodes it covers.
    /// Returns `None` if no number is left for a new node.
    pub fn insert(&mut self, candidate: Candidate<E>, origin: Origin, mut level: Level) -> Option<Inserted> {
        let node = NodeId::new(shard_of(candidate.hash), self.nodes.len())?;
        let discrete = self.lookup(candidate).unwrap_or_else(|| self.add_discrete(candidate));
        if let Some(known) = self.cover(discrete, candidate) {
            return Some(Inserted::Known(known));
        }
        let mut vacant = None;
        if candidate.exact {
            let hash = hash((candidate.words, candidate.zone));
            self.exact.insert_unique(hash, (node, hash), |&(_, hash)| hash);
        } else {
            let (mut kept, mut link) = (None::<NodeId>, self.heads[discrete.0 as usize]);
            while let Some(old) = link.some() {
                link = self.nodes[old.index()].next;
                if includes(candidate.zone, self.zone(old, candidate.zone.len())) {
                    level = self.levels[old.index()].take().map_or(level, |old| old.min(level));
                    vacant = Some(self.nodes[old.index()].zone);
                    *kept.map_or(&mut self.heads[discrete.0 as usize], |kept| &mut self.nodes[kept.index()].next) =
                        link;
                } else {
                    kept = Some(old);
                }
            }
        }
        let zone = vacant.unwrap_or(self.zones.len());
        match vacant {
            Some(start) => self.zones[start..][..candidate.zone.len()].copy_from_slice(candidate.zone),
            None => self.zones.extend_from_slice(candidate.zone),
        }
        let next = std::mem::replace(&mut self.heads[discrete.0 as usize], node);
        self.nodes.push(Node { origin, discrete, next, zone });
        self.levels.push(Some(level));
        Some(Inserted::New(node, level))
    }

    fn lookup(&self, Candidate { words, hash, .. }: Candidate<E>) -> Option<DiscreteId> {
        self.discrete.find(hash, |&id| words_of(&self.words, self.width, id).iter().eq(words)).copied()
    }

    fn add_discrete(&mut self, Candidate { words, hash: own, .. }: Candidate<E>) -> DiscreteId {
        let id = DiscreteId(self.heads.len() as u32);
        self.words.extend_from_slice(words);
        self.heads.push(NodeId::NONE);
        self.discrete.insert_unique(own, id, |&id| hash(words_of(&self.words, self.width, id)));
        id
    }

    fn cover(&self, discrete: DiscreteId, Candidate { words, zone, exact, .. }: Candidate<E>) -> Option<NodeId> {
        if exact {
            let same = |&(node, _): &(NodeId, u64)| self.words(node) == words && self.zone(node, zone.len()) == zone;
            return self.exact.find(hash((words, zone)), same).map(|&(node, _)| node);
        }
        std::iter::successors(self.heads[discrete.0 as usize].some(), |node| self.nodes[node.index()].next.some())
            .find(|&node| self.is_probe || includes(self.zone(node, zone.len()), zone))
    }
}

#[inline(always)]
fn words_of(words: &[u64], width: usize, id: DiscreteId) -> &[u64] {
    &words[id.0 as usize * width..][..width]
}
