//! The ways in which the intruder can come to have an xor.
//!
//! It is a sum of terms that the intruder has one by one, and of xors out of honest sends. So each summand is had by
//! itself, or cancels against another summand, or cancels against a summand of such an xor. Variables among the
//! summands are dealt with first: the intruder either knows one already, or chooses the sum in its place.

use super::{Share, Step};
use crate::agenda::{Choices, Rival};
use crate::intruder::{Choice, Need, Task};
use crate::plan::SourceId;
use crate::runs::Host;
use crate::state::State;
use crate::terms::{Occurrence, Ref, Tag};
use crate::time::{Gap, Site};
use crate::undecided::Obstacle;
use protoclock_base::dbm::Point;
use protoclock_base::model::{Operation, StateId};
use protoclock_collections::Gather;

impl State<'_> {
    /// Each point and post by which the intruder is to have a variable.
    fn deadlines(&self, variable: Ref) -> Vec<(Point, Site)> {
        self.open_needs().filter(|need| need.term == variable).map(|need| (need.by, need.post)).collect_vec()
    }

    /// Whether a summand is public, or a variable that the intruder has in time.
    ///
    /// A typed variable can also be accounted for like any other summand. So once xors have gone into the sum, it
    /// counts only if the intruder had it before the last of them, which keeps the sum from coming round again.
    fn is_at_hand(&self, summand: Ref, need: &Need) -> bool {
        let by = match self.arena[summand].tag {
            _ if self.arena.is_given(summand) => return true,
            Tag::Any => need.by,
            Tag::Typed(_) | Tag::Element => self.uses(need.share.used()).next().map_or(need.by, |latest| latest.send),
            _ => return false,
        };
        self.is_known_by(summand, by)
    }

    /// The variables among a sum's summands that the intruder is not known to have.
    fn open_summands(&self, need: &Need) -> impl Iterator<Item = Ref> + '_ {
        let (need, summands) = (*need, self.arena.summands(&[need.term]).into_iter());
        summands.filter(move |&summand| self.arena[summand].tag == Tag::Any && !self.is_at_hand(summand, &need))
    }

    /// Whether a sum has open summands, and which way they go depends on the order of events.
    pub(in crate::intruder) fn awaits_order(&self, need: &Need) -> bool {
        let summands = self.arena.summands(&[need.term]);
        let is_free = |variable| {
            self.deadlines(variable).is_empty() && self.occurrence_among(variable, &summands) == Occurrence::Absent
        };
        self.open_summands(need).next().is_some() && !self.open_summands(need).any(is_free)
    }

    pub(in crate::intruder) fn sum_choices(&mut self, need: Need, choices: &mut Choices) {
        if self.plan.cost(Operation::Xor).is_none() {
            return;
        }
        // Pruning: if the rest of a sum is what was wanted earlier, the xors that went in since were of no use.
        if self.plan.pruning.factors && self.uses(need.share.used()).any(|used| self.arena.same(used.wanted, need.term))
        {
            return;
        }
        let summands = self.arena.summands(&[need.term]);
        // The intruder can add what it has to the sum, or take it off, so the two are as hard to get.
        if let Some(&known) = summands.iter().find(|&&summand| self.is_at_hand(summand, &need)) {
            return choices.push(Step::Split(known, Share::None));
        }
        let variables: Vec<Ref> =
            summands.iter().copied().filter(|&summand| self.arena[summand].tag == Tag::Any).collect_vec();
        let free = variables
            .iter()
            .copied()
            .filter(|&variable| self.occurrence_among(variable, &summands) == Occurrence::Absent);
        if let Some(variable) = free.min_by_key(|&variable| self.deadlines(variable).len()) {
            return self.order_choices(need, variable, choices);
        }
        // A summand that holds the one variable is too large to be part of that variable's value.
        let holds_variables = |&&summand: &&Ref| {
            variables.iter().all(|&variable| {
                summand != variable && self.arena.occurrence(variable, summand, &[summand]) == Occurrence::Rigid
            })
        };
        let start = choices.len();
        let mut fewest = None;
        for summand in summands.iter().filter(holds_variables).copied().collect_vec() {
            let from = choices.len();
            self.summand_choices(need, summand, &summands, choices);
            let count = choices.len() - from;
            if fewest.is_none_or(|fewest| count < fewest) {
                choices.drain(start..from);
                fewest = Some(count);
            } else {
                choices.truncate(from);
            }
        }
        if fewest.is_none() {
            self.give_up(Obstacle::Xor);
        }
    }

    /// The ways to account for one summand.
    ///
    /// Pruning: a summand that the intruder first got out of xors need not be had by itself, since those xors can go
    /// into the sum instead.
    fn summand_choices(&mut self, need: Need, summand: Ref, summands: &[Ref], choices: &mut Choices) {
        let share = Share::Factor;
        let (tag, from) = (self.arena[summand].tag, choices.len());
        let mut can_split = matches!(tag, Tag::Typed(_) | Tag::Element | Tag::Pair)
            || self.intruder.learnt.iter().any(|learnt| self.arena.same(learnt.term, summand));
        if !can_split {
            let rival = choices.rival.replace(Rival::ANY_CHOICE);
            self.need_choices(Need { term: summand, share, ..need }, choices);
            (can_split, choices.rival) = (choices.drain(from..).count() > 0, rival);
        }
        choices.push_all(can_split.then_some(Step::Split(summand, share)));
        let cancels =
            |&&other: &&Ref| other != summand && self.arena[other].tag != Tag::Any && self.arena.may_be(summand, other);
        choices.push_all(summands.iter().filter(cancels).map(|&other| Step::Cancel(summand, other)));
        let plan = self.plan;
        for (index, source) in plan.sources.iter().enumerate().filter(|(_, source)| source.open_ended) {
            self.hosts(source.role, source.state, |state, host, shift| {
                // A pair or a cipher may be all that is left of an xor, and be needed whole for its own parts.
                let part = Ref(source.node.0 + shift);
                let is_left = (tag == Tag::Pair || tag.is_cipher()) && state.may_contain(part, summand);
                if is_left || state.may_cancel(part, summand, need.share, state.sent_at(host, source.state)) {
                    choices.push(Choice::Extract(host, SourceId::new(index), Some(summand)));
                }
            });
        }
    }

    /// The point of a host's send, if it has already happened.
    fn sent_at(&self, host: Host, state: StateId) -> Option<Point> {
        let Host::Existing(run) = host else { return None };
        self.plan[self[run].role].leads_to(state, self[run].tip).then(|| self.point(run, state))
    }

    /// Either the sum comes before every need of the variable, or one of those comes first.
    fn order_choices(&mut self, need: Need, variable: Ref, choices: &mut Choices) {
        let deadlines = self.deadlines(variable);
        // At two places neither need come first, and each intruder may know only its own share of the difference.
        if deadlines.iter().any(|&(by, post)| !self.same_site(post, need.post) && !self.order.reaches(need.by, by)) {
            self.give_up(Obstacle::Xor);
        }
        choices.push(Step::SumFirst(variable));
        choices.push_all(deadlines.into_iter().map(|(by, post)| Step::VariableFirst(by, post)));
    }

    /// Pruning: like any term, a sum is learnt for the first time only once. That needs it to stay the sum that it
    /// is: with a variable, or two summands that may cancel, it could turn into one of its own parts.
    fn is_new_sum(&self, need: &Need) -> bool {
        let summands = self.arena.summands(&[need.term]);
        let stays = |(at, &summand): (usize, &Ref)| {
            !self.arena[self.arena.base(summand)].tag.is_variable()
                && !self.arena.is_given(summand)
                && summands[..at].iter().all(|&other| !self.arena.may_be(summand, other))
        };
        self.plan.pruning.factors && need.share.used().is_none() && summands.iter().enumerate().all(stays)
    }

    pub(in crate::intruder) fn solve_sum(&mut self, need: Need, choice: Choice) -> Option<()> {
        let by = if self.is_new_sum(&need) { self.learn(need)? } else { need.by };
        // Whatever a factor has since become, what is left of it may come about in any way.
        let (need, used) = (Need { by, ..need }, need.share.used());
        let (term, used) = match choice {
            Choice::Xor(Step::Split(summand, share)) => {
                self.agenda.add(Task::Need(Need { term: summand, share, ..need }));
                let used = if share == Share::None && !self.arena.is_given(summand) {
                    self.used_after(used, summand)?
                } else {
                    used
                };
                (self.sum_of(&[need.term, summand]), used)
            }
            Choice::Xor(Step::Cancel(first, second)) => {
                let rest = self.sum_of(&[need.term, first, second]);
                self.arena.unify(first, second).then_some((rest, used))?
            }
            Choice::Xor(Step::VariableFirst(by, post)) => {
                self.cause(by, need.by, Gap::travel(post, need.post)).map(|()| (need.term, used))?
            }
            Choice::Xor(Step::SumFirst(variable)) => {
                for (by, post) in self.deadlines(variable) {
                    self.cause(need.by, by, Gap::travel(need.post, post))?;
                }
                let chosen = self.arena.leaf(Tag::Any);
                let value = self.sum_of(&[chosen, need.term, variable]);
                self.arena.bind_normal(variable, value);
                (chosen, None)
            }
            Choice::Extract(host, source, Some(summand)) => {
                return self.extract(Need { term: summand, ..need }, Some(need.term), host, source).map(drop);
            }
            _ => return None,
        };
        self.agenda.add(Task::Need(Need { term, share: Share::rest(used), ..need }));
        Some(())
    }
}
