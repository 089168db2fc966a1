//! Shows for most bounds of invariants that time cannot lock at them, without a search.
//!
//! Pruning: where time locks, some bound is reached and no step is possible. So it is not a bound at which, whatever
//! all other locations, integers and clocks are, its own automaton has a step. Only the other bounds need a search.

use super::aim::Aim;
use super::steps::StepId;
use crate::model::{Clause, ClockBound, Int, Location, Model, Node, Term};
use crate::symbolic::program::Program;
use protoclock_base::budget::{Budget, Stopped};
use protoclock_collections::{Gather, PushAll, SortedMap};

/// How many tests one proof may look at, and how many cases within each other it may make.
const EFFORT: usize = 1 << 18;
const DEEPEST: usize = 256;

/// Holds wherever a bound applies at which time might lock.
pub(super) fn in_doubt(program: &Program, aim: &Aim, budget: &Budget) -> Result<Node, Stopped> {
    let (model, exits) = (program.model, program.exits().collect_vec());
    let (mut ways_on, entered) = (vec![Vec::new(); model.locations.len()], aim.entered(program));
    for (index, members) in aim.steps.all.iter().enumerate() {
        members.iter().for_each(|&exit| ways_on[exits[exit].edge.source.index()].push(StepId::new(index)));
    }
    let possible = |step: &StepId| {
        let members = || aim.steps.all[step.index()].iter().map(|&exit| exits[exit]);
        let is_possible = members().skip(1).zip(members()).all(|(a, b)| a.automaton != b.automaton);
        let mut needs = Vec::from_iter((!is_possible).then_some(Node::FALSE));
        for exit in members() {
            needs.push(Node::At(exit.edge.source, true));
            needs.push_all(exit.case.bounds.iter().copied().map(Node::Clock).chain(exit.case.untimed.iter().cloned()));
        }
        needs.extend_from_slice(&entered[step.index()]);
        Node::All(needs)
    };
    let mut doubts = Vec::new();
    for (index, data) in model.locations.iter().enumerate().filter(|(_, data)| !data.clauses.is_empty()) {
        let (here, steps) =
            (Location::new(model.owner, index), Node::Any(ways_on[index].iter().map(possible).collect_vec()));
        for Clause { unless, bound } in &data.clauses {
            budget.charge(0, 0)?;
            let lifted = Node::Any(unless.clone());
            let is_safe = bound.filter(|bound| !bound.strict).is_some_and(|bound| {
                let reached = [bound, ClockBound { upper: false, ..bound }].map(Node::Clock);
                let known = reached.into_iter().chain(Some(Node::At(here, true))).collect_vec();
                Proof { model, known, values: SortedMap::new(), effort: EFFORT }.shows(&[&lifted, &steps])
            });
            doubts.push_all((!is_safe).then(|| Node::All(vec![Node::At(here, true), lifted.negated()])));
        }
    }
    Ok(Node::Any(doubts))
}

/// A formula that a case does not settle: the next test on its shortest way to be true, and how many that has.
#[derive(Clone, Copy)]
struct Open<'n> {
    test: &'n Node,
    left: usize,
}

/// A proof by cases.
struct Proof<'a> {
    model: &'a Model,
    /// The tests of locations and clocks that pass in this case.
    known: Vec<Node>,
    values: SortedMap<Int, i64>,
    effort: usize,
}

impl Proof<'_> {
    /// Whether one of `claims` holds in every state of this case. It may fail to see that.
    fn shows(&mut self, claims: &[&Node]) -> bool {
        // The first claim is refuted before the others are looked into.
        let first = self.truth(claims[0]).err();
        let open = match self.truth_of(false, claims.iter().copied()) {
            Ok(truth) => return truth,
            Err(_) if self.effort == 0 || self.known.len() + self.values.len() > DEEPEST => return false,
            Err(open) => first.unwrap_or(open).test,
        };
        match open {
            Node::Compare(Term::Variable(int), _, Term::Constant(_)) => {
                let shown = self.model.ints[int.index()].range.clone().all(|value| {
                    self.values.insert(*int, value.into());
                    self.shows(claims)
                });
                self.values.remove(int);
                shown
            }
            Node::At(..) | Node::Clock(_) => [open.clone(), open.clone().negated()].into_iter().all(|case| {
                self.known.push(case);
                let shown = self.shows(claims);
                self.known.pop();
                shown
            }),
            _ => false,
        }
    }

    /// The truth of `node` in this case, or else what is open.
    fn truth<'n>(&mut self, node: &'n Node) -> Result<bool, Open<'n>> {
        self.effort = self.effort.saturating_sub(1);
        let open = Open { test: node, left: 1 };
        match node {
            Node::All(parts) => self.truth_of(true, parts),
            Node::Any(parts) => self.truth_of(false, parts),
            Node::Compare(Term::Variable(int), relation, Term::Constant(other)) => {
                self.values.get(int).map(|&value| relation.holds(value, *other)).ok_or(open)
            }
            Node::At(location, there) if self.is_only(*location) => Ok(*there),
            _ => self.known.iter().find_map(|known| self.settles(known, node)).ok_or(open),
        }
    }

    fn is_only(&self, location: Location) -> bool {
        self.model.automata[self.model.location(location).automaton.index()].locations.len() == 1
    }

    /// That of all `parts`, or of any.
    fn truth_of<'n>(&mut self, all: bool, parts: impl IntoIterator<Item = &'n Node>) -> Result<bool, Open<'n>> {
        let mut so_far: Result<bool, Open> = Ok(all);
        for part in parts {
            so_far = match (so_far, self.truth(part)) {
                (_, Ok(truth)) if truth != all => return Ok(truth),
                (Err(old), Err(new)) if all => Err(Open { left: old.left + new.left, ..old }),
                (Err(old), Err(new)) if new.left < old.left => Err(new),
                (old, new) => old.and(new),
            };
        }
        so_far
    }

    /// The truth of `test` wherever `known` passes, if it is always the same.
    fn settles(&self, known: &Node, test: &Node) -> Option<bool> {
        let automaton = |location: &Location| self.model.location(*location).automaton;
        match (known, test) {
            (Node::At(a, is), Node::At(b, there)) if a == b => Some(is == there),
            (Node::At(a, true), Node::At(b, there)) if automaton(a) == automaton(b) => Some(!there),
            (Node::Clock(a), Node::Clock(b)) if a.clock == b.clock => {
                // Each bound cuts the values in two, just before its time or just after.
                let cut = |bound: &ClockBound| (bound.time, bound.upper != bound.strict);
                let is_on_one_side = if a.upper { cut(a) <= cut(b) } else { cut(a) >= cut(b) };
                is_on_one_side.then_some(a.upper == b.upper)
            }
            _ => None,
        }
    }
}
