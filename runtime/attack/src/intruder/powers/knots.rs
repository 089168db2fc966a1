//! Whether the variables that are to be near other elements can all be chosen.
//!
//! Take a graph with a vertex for each such variable, one more for all bases that are no variables, and an edge for
//! each [`Near`]. For one key, an edge says by how much the key's count in its two ends differs, unless the intruder
//! has the key in time, and then it says nothing. So the variables can be chosen unless, for some key, the differences
//! around a cycle of such edges do not add up to zero. That is a *knot*.

use super::{Near, Start, Step};
use crate::agenda::Choices;
use crate::state::State;
use crate::terms::{Keys, Ref, Tag};
use protoclock_collections::{Gather, PushAll};

/// A variable, or the ground.
type Vertex = Option<Ref>;

/// The count of each key in `ends[1]` is that in `ends[0]` plus that in `keys`.
struct Link {
    near: Near,
    bases: [Ref; 2],
    ends: [Vertex; 2],
    keys: Keys,
}

/// Links, each forwards or backwards.
type Walk = Vec<(usize, i32)>;

struct Graph<'s, 'a> {
    state: &'s State<'a>,
    links: Vec<Link>,
}

impl<'a> State<'a> {
    fn graph(&self) -> Graph<'_, 'a> {
        let link = |&near: &Near| {
            let (bases, keys) = self.arena.quotient(near.wanted, near.origin);
            let vertex = |base: Ref| self.arena[base].tag.is_variable().then_some(base);
            Link {
                near,
                bases,
                ends: [vertex(bases[0]), vertex(bases[1]).filter(|_| near.start == Start::Power)],
                keys,
            }
        };
        Graph { state: self, links: self.open_nears().map(link).collect_vec() }
    }

    /// Whether there is a knot, or two bases that must be one. If so, the ways out are added to `choices`.
    pub(in crate::intruder) fn untie(&self, choices: &mut Choices) -> bool {
        let graph = self.graph();
        if let Some(step) = graph.bases().err().or_else(|| self.pinning()) {
            choices.push(step);
            return true;
        }
        let Some((key, cycle)) = graph.knot() else { return false };
        let links = || cycle.iter().map(|&(index, _)| &graph.links[index]);
        choices.push_all(
            links()
                .filter(|link| link.near.start != Start::Bare && self.is_obtainable(key))
                .map(|link| Step::Have(key, link.near.by, link.near.post)),
        );
        let sums: Keys = graph.keys().into_iter().map(|key| (key, graph.count(key, &cycle))).collect_vec();
        choices.push_all(
            self.arena.opposites(&sums, (key, graph.count(key, &cycle))).map(|other| Step::Equal(key, other)),
        );
        let variable = links().find_map(|link| link.ends[0].or(link.ends[1])).filter(|_| self.arena.small_subgroups);
        choices.push_all(variable.map(Step::Vanish));
        true
    }

    /// What there is no time to raise is its origin. A variable in it gets that value as soon as the origin is known or
    /// shared, since the rest of the search takes it that an unbound variable can differ from everything.
    fn pinning(&self) -> Option<Step> {
        let bare = || self.open_nears().filter(|near| near.start == Start::Bare);
        let is_open = |term| self.arena[self.arena.base(term)].tag.is_variable();
        bare().filter(|near| is_open(near.wanted)).find_map(|near| {
            let is_twin = |other: &&Near| {
                self.arena.same(other.origin, near.origin)
                    && self.arena.base(other.wanted) != self.arena.base(near.wanted)
            };
            let value = if is_open(near.origin) { bare().find(is_twin)?.wanted } else { near.origin };
            Some(Step::Equal(near.wanted, value))
        })
    }

    /// In a solved state, what an entangled variable is made of, besides a key of the intruder's own: its base if that
    /// is not the generator, and keys.
    pub fn solution(&self, variable: Ref) -> (Option<Ref>, Keys) {
        let graph = self.graph();
        let base = graph.bases().ok().and_then(|bases| bases.into_iter().find(|&(own, _)| own == variable));
        let count = |key| {
            let (_, walk) = graph.walks(key).ok()?.into_iter().find(|(vertex, _)| *vertex == Some(variable))?;
            Some((key, graph.count(key, &walk)))
        };
        (base.map(|(_, base)| base), graph.keys().into_iter().filter_map(count).collect_vec())
    }
}

impl Graph<'_, '_> {
    /// The base of each variable that is linked to the ground. `Err` is what must happen first.
    fn bases(&self) -> Result<Vec<(Ref, Ref)>, Step> {
        let (arena, mut found) = (&self.state.arena, Vec::<(Ref, Ref)>::new());
        loop {
            let known = found.len();
            for link in &self.links {
                let base = |end: usize| match link.ends[end] {
                    Some(variable) => found.iter().find(|&&(own, _)| own == variable).map(|&(_, base)| base),
                    None => Some(link.bases[end]),
                };
                match [base(0), base(1)] {
                    [Some(a), Some(b)] if !arena.same(a, b) => return Err(Step::Equal(a, b)),
                    [Some(base), None] | [None, Some(base)] => {
                        let variable = link.bases[usize::from(base_is_first(link, &found))];
                        if arena[base].tag == Tag::Identity {
                            return Err(Step::Vanish(variable));
                        }
                        found.push((variable, base));
                    }
                    _ => {}
                }
            }
            if found.len() == known {
                return Ok(found);
            }
        }
    }

    fn keys(&self) -> Vec<Ref> {
        let mut keys: Vec<Ref> = Vec::new();
        for &(key, _) in self.links.iter().flat_map(|link| &link.keys) {
            keys.push_all((!keys.iter().any(|&known| self.state.arena.same(known, key))).then_some(key));
        }
        keys
    }

    /// The first key that has a knot, with its cycle. Counts are cheaper than walks, so they pick the key.
    fn knot(&self) -> Option<(Ref, Walk)> {
        let mut vertices = vec![None];
        let mut number = |vertex: Vertex| {
            vertices.iter().position(|&known| known == vertex).unwrap_or_else(|| {
                vertices.push(vertex);
                vertices.len() - 1
            })
        };
        let ends = self.links.iter().map(|link| link.ends.map(&mut number)).collect_vec();
        let is_knotted = |&key: &Ref| {
            // A forest in which each vertex has its parent, and by how much its count is above that one's.
            let mut above = (0..vertices.len()).map(|vertex| (vertex, 0)).collect_vec();
            self.links.iter().zip(&ends).filter(|(link, _)| !self.has(key, &link.near)).any(|(link, ends)| {
                let [(from, low), (to, high)] = ends.map(|mut vertex| {
                    let mut count = 0;
                    while above[vertex].0 != vertex {
                        (vertex, count) = (above[vertex].0, count + above[vertex].1);
                    }
                    (vertex, count)
                });
                let excess = low + self.count_on(key, link) - high;
                match from < to {
                    true => above[to] = (from, excess),
                    false => above[from] = (to, -excess),
                }
                from == to && excess != 0
            })
        };
        self.keys().into_iter().filter(is_knotted).find_map(|key| Some((key, self.walks(key).err()?)))
    }

    fn count_on(&self, key: Ref, link: &Link) -> i32 {
        link.keys.iter().find(|&&(own, _)| self.state.arena.same(own, key)).map_or(0, |&(_, count)| count)
    }

    /// By how much a key's count changes along a walk.
    fn count(&self, key: Ref, walk: &Walk) -> i32 {
        walk.iter().map(|&(index, direction)| direction * self.count_on(key, &self.links[index])).sum()
    }

    fn has(&self, key: Ref, near: &Near) -> bool {
        let state = self.state;
        if near.start == Start::Bare {
            return false;
        }
        state.arena.is_given(key)
            || state.intruder.keys.iter().any(|had| {
                state.order.not_after(had.point, near.by)
                    && state.same_site(had.post, near.post)
                    && state.arena.same(had.term, key)
            })
    }

    /// For one key, a walk to each vertex from the ground or from the first of its component. `Err` is a knot.
    fn walks(&self, key: Ref) -> Result<Vec<(Vertex, Walk)>, Walk> {
        let mut left: Vec<usize> =
            (0..self.links.len()).filter(|&index| !self.has(key, &self.links[index].near)).collect_vec();
        let mut reached: Vec<(Vertex, Walk)> = vec![(None, Walk::new())];
        while let Some(&first) = left.first() {
            let walk_to = |vertex: Vertex| reached.iter().find(|(own, _)| *own == vertex).map(|(_, walk)| walk.clone());
            let touches = |index: &usize| self.links[*index].ends.iter().any(|&end| walk_to(end).is_some());
            let Some(index) = left.iter().position(touches).map(|at| left.remove(at)) else {
                reached.push((self.links[first].ends[0], Walk::new()));
                continue;
            };
            let ends = self.links[index].ends;
            match ends.map(walk_to) {
                [Some(there), Some(back)] => {
                    let shared = there.iter().zip(&back).take_while(|(a, b)| a == b).count();
                    let mut cycle: Walk = there[shared..].to_vec();
                    cycle.push((index, 1));
                    cycle.push_all(back[shared..].iter().map(|&(index, direction)| (index, -direction)));
                    if self.count(key, &cycle) != 0 {
                        return Err(cycle);
                    }
                }
                [Some(walk), None] => reached.push((ends[1], [walk, vec![(index, 1)]].concat())),
                [None, walk] => reached.push((ends[0], [walk.unwrap_or_default(), vec![(index, -1)]].concat())),
            }
        }
        Ok(reached)
    }
}

/// Whether it is a link's first end whose base is known.
fn base_is_first(link: &Link, found: &[(Ref, Ref)]) -> bool {
    link.ends[0].is_none_or(|variable| found.iter().any(|&(own, _)| own == variable))
}
