//! Secrets that the intruder is given: by a `leak` declaration, or by the goal's `even if`.

use super::{Choice, Need, Task};
use crate::agenda::Choices;
use crate::problem::Aim;
use crate::runs::RunId;
use crate::state::State;
use crate::terms::{Ref, Tag};
use crate::time::Gap;
use protoclock_base::dbm::Point;
use protoclock_base::model::{ids, Leak, Term, TimeId};
use protoclock_collections::Gather;

ids! {
    pub(crate) ExposureId(u16);
}

/// One long-term secret of a victim's agents, and what the goal says of it.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    key: Ref,
    leak: Option<Leak>,
}

/// Where the victims' agents coincide, two of their secrets are one. So if `key`, which leaks by `point`, turns out to
/// be that other one too, it must wait for that one's leak.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Withheld {
    key: Ref,
    other: ExposureId,
    point: Point,
}

impl<'a> State<'a> {
    fn leaks(&self) -> &'a [Leak] {
        match self.problem.aim {
            Aim::Violate { .. } => &self.problem.goal.threat.leaks,
            _ => &[],
        }
    }

    /// Notes the long-term secrets of a new victim.
    pub fn expose(&mut self, victim: RunId) {
        let (tables, leaks) = (&self.plan.tables, self.leaks());
        for secret in tables.long_term.iter().filter(|_| leaks.iter().any(|leak| tables[leak.secret].is_long_term())) {
            let (term, leak) = (&tables[secret.term], leaks.iter().find(|leak| leak.secret == secret.term).copied());
            if leak.is_some() || secret.is_used || matches!(term, Term::PrivateKey(_)) {
                let owners = term.owners().into_iter().map(|owner| self.agent(victim, owner)).collect_vec();
                let key = self.arena.long_term(term, &owners);
                self.intruder.exposures.push(Exposure { key, leak });
            }
        }
    }

    /// The victims' secrets that leak, and that a long-term key could be.
    fn exposures_like(&self, key: Ref) -> impl Iterator<Item = ExposureId> + '_ {
        let all = &self.intruder.exposures;
        let is_kept = all.iter().any(|it| it.leak.is_none() && self.arena.same(it.key, key));
        let like = all.iter().enumerate().filter(move |(_, it)| !is_kept && it.leak.is_some());
        like.filter(move |(_, it)| self.arena.may_unify(it.key, key)).map(|(index, _)| ExposureId::new(index))
    }

    /// What the goal says of the fresh value at a head.
    fn leak_of_goal(&self, fresh: Ref) -> Option<Leak> {
        let value = Term::Value(self.plan.value(self.arena[fresh].shape)?);
        self.leaks().iter().find(|leak| self.plan.tables[leak.secret] == value).copied()
    }

    fn declared_leak(&self, fresh: Ref) -> Option<TimeId> {
        self.plan.tables[self.plan.value(self.arena[fresh].shape)?].leak
    }

    /// Whether a head could be given to the intruder.
    #[inline]
    pub(super) fn may_leak(&self, head: Ref) -> bool {
        match self.arena[head].tag {
            Tag::Fresh(_) => self.declared_leak(head).is_some() || self.leak_of_goal(head).is_some(),
            _ => !self.intruder.exposures.is_empty() && self.exposures_like(head).next().is_some(),
        }
    }

    pub(super) fn leak_choices(&self, head: Ref, choices: &mut Choices) {
        if let Tag::Fresh(_) = self.arena[head].tag {
            choices.push_all(self.declared_leak(head).map(|_| Choice::Leak));
            choices.push_all(self.leak_of_goal(head).map(|_| Choice::Compromise(None)));
        } else {
            choices.push_all(self.exposures_like(head).map(|exposure| Choice::Compromise(Some(exposure))));
        }
    }

    /// A fresh value leaks, so long after it is made. `need` is by the point at which the intruder first has it.
    fn spread(&mut self, need: Need, after: TimeId) -> Option<()> {
        let made = self.origin(need.term)?;
        let gap = Gap { plus: [after, TimeId::ZERO], ..Gap::travel(self.site(made.run), need.post) };
        self.cause(self.point(made.run, made.state), need.by, gap)
    }

    pub(super) fn leak(&mut self, need: Need) -> Option<()> {
        self.spread(need, self.declared_leak(need.term)?)
    }

    pub(super) fn compromise(&mut self, need: Need, exposure: Option<ExposureId>) -> Option<()> {
        let Some(exposure) = exposure.map(|id| self.intruder.exposures[id.index()]) else {
            return self
                .spread(need, TimeId::ZERO)
                .and_then(|()| self.wait_for(self.leak_of_goal(need.term)?, need.by));
        };
        let afterwards = exposure.leak?.afterwards;
        for (index, other) in self.intruder.exposures.iter().enumerate() {
            let is_later = other.leak.is_none_or(|leak| leak.afterwards.is_some() && leak.afterwards != afterwards);
            if is_later && self.arena.may_unify(other.key, exposure.key) {
                self.agenda.add(Task::Withheld(Withheld {
                    key: exposure.key,
                    other: ExposureId::new(index),
                    point: need.by,
                }));
            }
        }
        self.arena.unify(need.term, exposure.key).then_some(())?;
        self.wait_for(exposure.leak?, need.by)
    }

    /// Puts a point after the end of every victim, if the leak waits for that.
    fn wait_for(&mut self, leak: Leak, point: Point) -> Option<()> {
        let Some(delay) = leak.afterwards else { return Some(()) };
        let ends = self.victims().map(|(run, claim)| self.point(run, self.claim(claim).end)).collect_vec();
        ends.into_iter().try_for_each(|end| self.precede(end, point, Gap::of(delay)))
    }

    /// Agents that are never made the same are different in the attack, so until they are the task asks nothing.
    pub(super) fn file_withheld(&mut self, withheld: Withheld) -> Option<()> {
        let other = self.intruder.exposures[withheld.other.index()];
        if self.arena.same(withheld.key, other.key) {
            return self.wait_for(other.leak?, withheld.point);
        }
        self.agenda.keep(Task::Withheld(withheld));
        Some(())
    }
}
