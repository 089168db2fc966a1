//! Unfolds the branches into every way through the protocol.

use crate::check::ir::{BranchId, ConditionId, Protocol, Step};
use crate::diagnostics::Diagnostics;
use crate::limits;
use proc_macro2::Span;
use protoclock_collections::{Gather, PushAll, SortedMap, SortedSet};
use protoclock_model::{GoalId, MessageId, RoleId};

#[derive(Clone, Copy)]
pub enum Event {
    Send(MessageId),
    Receive(MessageId),
    Choose(BranchId),
    /// Whether the condition holds.
    Test(BranchId, ConditionId, bool),
    TimeOut(MessageId),
    Abort(Span),
    /// With the number of the part that it begins.
    Forget(u16),
}

#[derive(Clone, Default)]
pub struct Path {
    pub events: Vec<(RoleId, Event)>,
    /// Where in `events` the `repeat` block begins. A path that has one also stands without it.
    pub repeat: Option<usize>,
    pub branches: Vec<BranchId>,
    /// The goals whose blocks it goes through. With a `repeat` block, only those inside it.
    pub goals: Vec<GoalId>,
    pub aborted: bool,
    /// Whether someone aborted before the `repeat` block. Only those who finished all the same go through it.
    pub aborted_early: bool,
    /// The roles that had more to do when an abort ended it.
    pub cut_short: SortedSet<RoleId>,
    /// The roles whose `forgets` an abort has skipped, each with the last part that it would have begun.
    pub skipped_forgets: SortedMap<RoleId, u16>,
    /// It stops early, at a statement with an error.
    pub broken: bool,
    /// It has left a block in which someone aborted, or is broken.
    ended: bool,
}

pub fn unfold(protocol: &Protocol, errors: &mut Diagnostics) -> Vec<Path> {
    let mut unfolder = Unfolder { protocol, too_many: None };
    let paths = unfolder.block(&protocol.body, vec![Path::default()]);
    let Some(span) = unfolder.too_many else { return paths };
    errors.report(span, format!("there are more than {} ways through the branches up to here", limits::PATHS));
    vec![Path { broken: true, ..Path::default() }]
}

struct Unfolder<'a> {
    protocol: &'a Protocol,
    too_many: Option<Span>,
}

impl<'a> Unfolder<'a> {
    fn block(&mut self, steps: &'a [Step], mut paths: Vec<Path>) -> Vec<Path> {
        for step in steps {
            let mut next = Vec::new();
            for mut path in paths {
                match path.ended {
                    true if path.broken || !matches!(step, Step::Repeat(_)) => {
                        self.skip(step, &mut path, true);
                        next.push(path);
                    }
                    _ => next.push_all(self.step(step, path)),
                }
                if next.len() > limits::PATHS || self.too_many.is_some() {
                    let last = next.last().and_then(|path| path.branches.last());
                    self.too_many = self.too_many.or(last.map(|branch| self.protocol.branches[branch.0].span));
                    return Vec::new();
                }
            }
            paths = next;
        }
        let aborts = steps.iter().any(|step| matches!(step, Step::Abort(..)));
        paths.iter_mut().for_each(|path| path.ended |= aborts);
        paths
    }

    /// Passes over a step after the path has ended. Its roles are cut short, but a goal that the path was `bound` to
    /// come to still applies to the roles that have finished.
    fn skip(&self, step: &Step, path: &mut Path, bound: bool) {
        let (branches, bound) = match *step {
            Step::Message(id, on_timeout) => {
                path.cut_short.extend([self.protocol.messages[id.index()].from, self.protocol.messages[id.index()].to]);
                (Vec::from_iter(on_timeout), false)
            }
            Step::Choice(role, _) | Step::If(role, ..) | Step::Abort(role, _) => {
                path.cut_short.insert(role);
                (step.branches().to_vec(), false)
            }
            Step::When(earlier, [then, otherwise]) => {
                (vec![if path.branches.contains(&earlier) { then } else { otherwise }], bound)
            }
            Step::Goal(goal) => return path.goals.push_all(bound.then_some(goal)),
            Step::Forget(role, part) => return path.skipped_forgets.extend(bound.then_some((role, part))),
            Step::Repeat(_) | Step::Broken => return,
        };
        branches
            .iter()
            .flat_map(|branch| &self.protocol.branches[branch.0].steps)
            .for_each(|step| self.skip(step, path, bound));
    }

    fn enter(&mut self, branch: BranchId, mut path: Path, event: Option<(RoleId, Event)>) -> Vec<Path> {
        path.branches.push(branch);
        path.events.push_all(event);
        self.block(&self.protocol.branches[branch.0].steps, vec![path])
    }

    fn step(&mut self, step: &'a Step, mut path: Path) -> Vec<Path> {
        match *step {
            Step::Message(id, on_timeout) => {
                let message = &self.protocol.messages[id.index()];
                path.events.push((message.from, Event::Send(id)));
                // On a timeout the message has been sent all the same; it is late, or lost.
                let late =
                    on_timeout.map(|branch| self.enter(branch, path.clone(), Some((message.to, Event::TimeOut(id)))));
                path.events.push((message.to, Event::Receive(id)));
                let mut paths = vec![path];
                paths.push_all(late.unwrap_or_default());
                return paths;
            }
            Step::Choice(role, ref branches) => {
                let enter = |&branch: &BranchId| self.enter(branch, path.clone(), Some((role, Event::Choose(branch))));
                return branches.iter().take(limits::PATHS + 1).flat_map(enter).collect_vec();
            }
            Step::If(role, condition, [then, otherwise]) => {
                let enter = |(branch, holds)| {
                    self.enter(branch, path.clone(), Some((role, Event::Test(branch, condition, holds))))
                };
                return [(then, true), (otherwise, false)].into_iter().flat_map(enter).collect_vec();
            }
            Step::When(earlier, [then, otherwise]) => {
                return self.enter(if path.branches.contains(&earlier) { then } else { otherwise }, path, None);
            }
            Step::Repeat(branch) => {
                let pass = Path { repeat: Some(path.events.len()), goals: Vec::new(), ended: false, ..path.clone() };
                return std::iter::once(path).chain(self.enter(branch, pass, None)).collect_vec();
            }
            Step::Abort(role, span) => {
                path.events.push((role, Event::Abort(span)));
                path.aborted = true;
                path.aborted_early |= path.repeat.is_none();
            }
            Step::Forget(role, part) => path.events.push((role, Event::Forget(part))),
            Step::Goal(goal) => path.goals.push(goal),
            Step::Broken => (path.broken, path.ended) = (true, true),
        }
        vec![path]
    }
}
