//! Taking the keys off a power that a variable has come to stand for, to get at what an untyped role has raised.
//!
//! Unification writes such a power with inverses, which cancel once its base is bound. So a chain goes straight on to
//! the base, and only then is it known which keys the intruder needs.

use super::{Near, Start};
use crate::intruder::{Chain, Raising, Task};
use crate::state::State;
use crate::terms::{Ref, Tag};
use crate::time::{Gap, Site};
use protoclock_base::dbm::Point;
use protoclock_base::model::TimeId;

/// The intruder at `post` has, by `start`, the keys that a power has in the end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peel {
    power: Ref,
    start: Point,
    /// When the base is out, if this raising is still to be paid for.
    done: Option<Point>,
    post: Site,
}

impl State<'_> {
    /// Pruning: the base does not come out of a power that keeps a key which the intruder cannot have. A variable base
    /// may bring the inverse of a key, but only from an intruder that has it.
    pub(in crate::intruder) fn may_peel(&self, power: Ref) -> bool {
        let (base, keys) = self.arena.factors(power);
        let stays = |key: &Ref| self.arena[base].tag != Tag::Any || keys.iter().any(|it| it.0 == *key && it.1 > 0);
        !self.plan.pruning.peels || !self.beyond_reach(&keys).iter().any(stays)
    }

    /// Moves a chain on from a power to its base.
    pub(in crate::intruder) fn peel(&mut self, power: Ref, chain: &mut Chain) -> Option<()> {
        let under_way = self.under_way(chain, power);
        let (start, mut done) = (under_way.map_or(chain.at, |raising| raising.start), None);
        if under_way.is_none() && self.raising_time() != TimeId::ZERO {
            chain.at = self.new_point()?;
            self.cause(start, chain.at, Gap::ZERO)?;
            done = Some(chain.at);
        }
        self.agenda.add(Task::Peel(Peel { power, start, done, post: chain.wanted.post }));
        chain.raising = Some(Raising { result: self.arena.base(power), start, whole: Some(power) });
        Some(())
    }

    /// A chain that has peeled a power stays at its base, also when that turns out to be a power itself.
    #[inline]
    pub(in crate::intruder) fn at_base(&self, chain: Chain) -> Chain {
        let peeled = chain.raising.and_then(|last| last.whole);
        peeled.map_or(chain, |power| Chain { cursor: self.arena.base(power), ..chain })
    }

    /// What a chain is sure to have. With an inverse, that is not yet a variable base: it may hold the very key.
    pub(in crate::intruder) fn surely_held(&self, chain: &Chain) -> Ref {
        let may_cancel = |&power: &Ref| {
            let (base, keys) = self.arena.factors(power);
            self.arena[base].tag == Tag::Any && keys.iter().any(|&(_, count)| count < 0)
        };
        chain.raising.and_then(|last| last.whole).filter(may_cancel).unwrap_or(chain.cursor)
    }

    pub(in crate::intruder) fn file_peel(&mut self, peel: Peel) -> Option<()> {
        let (base, keys) = self.arena.factors(peel.power);
        if self.arena[base].tag == Tag::Any {
            self.agenda.keep(Task::Peel(peel));
            return Some(());
        }
        if let Some(done) = peel.done.filter(|_| !keys.is_empty()) {
            // The raising is paid for now, so a trace in which all its keys come to cancel would be too slow.
            if keys.iter().all(|&key| self.arena.opposites(&keys, key).next().is_some()) {
                self.give_up_on_algebra();
            }
            self.cause(peel.start, done, Gap::of(self.raising_time()))?;
        }
        let Peel { power: origin, start: by, post, .. } = peel;
        self.file_near(Near { wanted: base, origin, start: Start::Power, send: None, by, post })
    }
}
