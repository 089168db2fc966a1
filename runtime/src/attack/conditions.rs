//! Conditions of the form "these terms differ, or else one of these holds".
//!
//! That a run is no partner of a victim is one; so are replay caches, and the `else` of a comparison. Terms that are
//! not yet the same can be kept different by giving every variable its own value, so such conditions wait until the
//! state is otherwise solved. Timestamps are the exception, since their readings may be forced together.
//!
//! Pruning: terms that are already the same stay so, and then the alternatives are taken up at once.

use super::aim::Aim;
use super::arena::{Ref, Tag};
use super::state::{Fact, State};
use super::task::{Choice, EventId, RunId, Settled, Task};
use super::time::{Edge, Gap};
use crate::model::{Action, Claim, Level, Property, RoleId, TimeId};

enum Likeness {
    Same,
    Different,
    /// It depends on whether these two timestamps read the same.
    Undecided(Ref, Ref),
}

/// One search for an unmet condition.
struct Scan<'s, 'a> {
    state: &'s State<'a>,
    /// Whether the state is otherwise solved.
    last: bool,
    choices: &'s mut Vec<Choice>,
    counted_partners: bool,
}

impl State<'_> {
    /// Whether some condition is unmet. If so, the ways to meet it have been added to `choices`.
    pub fn unmet_condition(&mut self, last: bool, choices: &mut Vec<Choice>) -> bool {
        let mut scan = Scan { state: self, last, choices, counted_partners: false };
        let unmet = scan.tasks() || scan.goal();
        self.counted_partners |= scan.counted_partners;
        unmet
    }

    pub fn meet_condition(&mut self, choice: Choice) -> Option<()> {
        let fact = match choice {
            Choice::Merge(a, b) => {
                let (first, second) = (self.reading(a)?, self.reading(b)?);
                self.coincide(first, second);
                return self.arena.unify(a, b).then_some(());
            }
            Choice::Separate(a, b) => {
                let (first, second) = (self.reading(a)?, self.reading(b)?);
                self.timing.add(Edge::strict(first, second, Gap::ZERO));
                Fact::Separate(a, b)
            }
            Choice::Constrain(settled, edge) => {
                self.timing.add(edge);
                Fact::Settled(settled)
            }
            Choice::Precede(settled, first, second) => {
                self.cause(first, second, Gap::ZERO).map(|()| Fact::Settled(settled))?
            }
            Choice::Partner(run) => Fact::Partner(run),
            _ => return None,
        };
        self.facts.push(fact);
        Some(())
    }
}

impl Scan<'_, '_> {
    fn compare(&self, pairs: impl Iterator<Item = (Ref, Ref)>) -> Likeness {
        let (arena, mut likeness) = (&self.state.arena, Likeness::Same);
        for (a, b) in pairs.filter(|&(a, b)| !arena.same(a, b)) {
            if !self.last {
                return Likeness::Different;
            }
            let mut stamps = Vec::new();
            [a, b].into_iter().for_each(|term| arena.timestamps(term, &mut stamps));
            let are_apart = |x, y| {
                let is_pair = |p, q| arena.same(p, x) && arena.same(q, y);
                self.state
                    .facts
                    .iter()
                    .any(|fact| matches!(*fact, Fact::Separate(p, q) if is_pair(p, q) || is_pair(q, p)))
            };
            let mut open = stamps.iter().enumerate().flat_map(|(at, &x)| stamps[..at].iter().map(move |&y| (y, x)));
            match open.find(|&(x, y)| !are_apart(x, y)) {
                Some((x, y)) => likeness = Likeness::Undecided(x, y),
                None => return Likeness::Different,
            }
        }
        likeness
    }

    /// Whether "some pair differs, or one of `otherwise`" is unmet.
    fn unmet(
        &mut self,
        pairs: impl Iterator<Item = (Ref, Ref)>,
        key: Option<Settled>,
        otherwise: impl FnOnce(&mut Self),
    ) -> bool {
        let is_settled =
            || self.state.facts.iter().any(|fact| matches!(*fact, Fact::Settled(settled) if Some(settled) == key));
        match self.compare(pairs) {
            Likeness::Different => return false,
            _ if is_settled() => return false,
            Likeness::Undecided(x, y) => {
                self.choices.extend([Choice::Separate(x, y), Choice::Separate(y, x), Choice::Merge(x, y)])
            }
            Likeness::Same => otherwise(self),
        }
        true
    }

    fn tasks(&mut self) -> bool {
        let (state, tasks) = (self.state, self.state.open_tasks());
        tasks.iter().enumerate().any(|(index, task)| match *task {
            Task::Differ(a, b) => self.last && self.unmet([(a, b)].into_iter(), None, |_| {}),
            Task::Cached { term, event, message, time } => tasks[..index].iter().any(|other| match *other {
                Task::Cached { term: cached, event: earlier, message: same, .. } if same == message => {
                    let (pairs, key) = (
                        [(state.actor(event.run), state.actor(earlier.run)), (term, cached)],
                        Settled(false, event, earlier),
                    );
                    let [a, b] = [earlier, event].map(|event| state.point(event.run, event.state));
                    let apart = [(a, b), (b, a)]
                        .map(|(from, to)| Choice::Constrain(key, Edge::strict(from, to, Gap::of(time))));
                    self.unmet(pairs.into_iter(), Some(key), |scan| scan.choices.extend(apart))
                }
                _ => false,
            }),
            _ => false,
        })
    }

    fn goal(&mut self) -> bool {
        let state = self.state;
        let Aim::Violate { victims, .. } = state.problem.aim else { return false };
        match state.problem.goal.property {
            Property::Authenticates(level, partner, within) => state.victims().any(|(victim, claim)| {
                let claim = state.claim(claim);
                state.run_ids().any(|run| match level {
                    Level::Alive | Level::Weak => self.acted(victim, claim, run, partner, level, within),
                    Level::Agreement | Level::Injective => {
                        state[run].role == partner && self.agrees(victim, claim, run, victims, within)
                    }
                })
            }),
            Property::Fresh(within) => {
                state.victims().any(|(victim, claim)| self.is_fresh(victim, state.claim(claim), within))
            }
            _ => false,
        }
    }

    /// The choice that `event` is more than `within` before the victim's end.
    fn too_old(&mut self, key: Settled, within: Option<TimeId>) {
        let Settled(_, end, event) = key;
        let (from, to) = (self.state.point(event.run, event.state), self.state.point(end.run, end.state));
        self.choices.extend(within.map(|time| Choice::Constrain(key, Edge::strict(from, to, Gap::of(time)))));
    }

    /// Every run of a state has acted before the victim's end, and its latest event is the one that counts.
    fn acted(
        &mut self,
        victim: RunId,
        claim: &Claim,
        run: RunId,
        partner: RoleId,
        level: Level,
        within: Option<TimeId>,
    ) -> bool {
        let state = self.state;
        let has_victim =
            |role: RoleId| role != state[run].role && state.arena.same(state.agent(run, role), state.actor(victim));
        let counts = state.arena.same(state.actor(run), state.agent(victim, partner))
            && (level == Level::Alive || state.plan.tables.role_ids().any(has_victim));
        let key = Settled(true, EventId { run: victim, state: claim.end }, EventId { run, state: state[run].tip });
        counts && self.unmet(std::iter::empty(), Some(key), |scan| scan.too_old(key, within))
    }

    /// `victims` runs lack partners of their own if all but fewer than that many runs are partners of none.
    fn agrees(&mut self, victim: RunId, claim: &Claim, run: RunId, victims: usize, within: Option<TimeId>) -> bool {
        let (state, partner) = (self.state, self.state[run].role);
        let template = &state.plan[partner];
        let has_sent = |at: &&crate::model::Partner| {
            template[at.state].segment == state[run].segment && template.leads_to(at.state, state[run].tip)
        };
        let shared =
            || state.facts.iter().filter_map(|fact| if let Fact::Partner(run) = *fact { Some(run) } else { None });
        claim.partners.iter().filter(has_sent).any(|at| {
            let agents =
                [claim.role, partner].into_iter().map(|role| (state.agent(victim, role), state.agent(run, role)));
            let pairs = agents
                .chain(state.claimed(victim, claim.state, &claim.terms).zip(state.claimed(run, at.state, &at.terms)));
            let key = Settled(true, EventId { run: victim, state: claim.end }, EventId { run, state: at.state });
            !shared().any(|other| other == run)
                && self.unmet(pairs, Some(key), |scan| {
                    match shared().count() + 1 < victims {
                        true => scan.choices.push(Choice::Partner(run)),
                        false => scan.counted_partners |= victims > 1,
                    }
                    scan.too_old(key, within);
                    // With one victim, all that the state holds comes before its end.
                    scan.choices.extend(
                        (victims > 1)
                            .then(|| Choice::Precede(key, state.point(victim, claim.end), state.point(run, at.state))),
                    );
                })
        })
    }

    /// Whether some honest run may yet have made the victim's value in time.
    fn is_fresh(&mut self, victim: RunId, claim: &Claim, within: TimeId) -> bool {
        let state = self.state;
        let Some(own) = state.claimed(victim, claim.state, &claim.terms).next() else { return false };
        let end = EventId { run: victim, state: claim.end };
        let value = state.arena.head(own);
        let may_be_time = state.arena[value].tag.is_timestamp() || (self.last && state.arena[value].tag == Tag::Xor);
        if !may_be_time {
            let made = state.origin(value).filter(|_| matches!(state.arena[value].tag, Tag::Fresh(_)));
            let key = made.map(|made| Settled(true, end, made));
            return key
                .is_some_and(|key| self.unmet(std::iter::empty(), Some(key), |scan| scan.too_old(key, Some(within))));
        }
        // A timestamp is made by every run whose clock reads the same.
        state.all_events().into_iter().any(|event| {
            let role = state[event.run].role;
            let Action::Send(send) = &state.plan.tables[role][event.state].action else { return false };
            let is_later = event.run == victim && event.state > claim.end;
            let made = send.makes.iter().filter_map(|&value| state.plan[role].value(event.state, value));
            let key = Settled(true, end, event);
            made.map(|node| state.own(event.run, node))
                .filter(|&made| !is_later || made == own)
                .any(|made| self.unmet([(value, made)].into_iter(), Some(key), |scan| scan.too_old(key, Some(within))))
        })
    }
}
