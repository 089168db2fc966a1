//! What agents remember from run to run.

use super::term::{Agent, Ground};
use super::{Naive, Run, World};
use protoclock_collections::{SortedMap, SortedSet};
use protoclock_model::{MessageId, Receive, Store, ValueId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kept {
    /// Until this real time.
    For(i32),
    /// Until the clock can read more.
    Until(i32),
    Forever,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Stores {
    /// The ids of connections belong to no one message.
    cached: SortedSet<(Agent, Option<MessageId>, Ground, Kept)>,
    /// For a receiver and a sender.
    greatest: SortedMap<([Agent; 2], MessageId, ValueId), i32>,
    /// The last counter that each agent has made.
    pub counted: SortedMap<(Agent, ValueId), i32>,
}

impl Naive<'_> {
    /// The stores once a run has accepted a message. `None` if they make it refuse.
    pub(super) fn stored(&self, world: &World, run: &Run, receive: &Receive, reading: i32) -> Option<Stores> {
        let (mut stores, agent, message) = (world.stores.clone(), run.agent(run.role), receive.message);
        let mut entries = Vec::from_iter(
            receive.cache.map(|(term, time)| (Some(message), term, Kept::For(world.now + self.time(time)))),
        );
        for store in &receive.stores {
            match *store {
                Store::Cache(term, Some(ref until)) => {
                    entries.push((Some(message), term, Kept::Until(*self.moment(run, until, reading).start())))
                }
                Store::Cache(term, None) => entries.push((Some(message), term, Kept::Forever)),
                Store::Once(term) => entries.push((None, term, Kept::Forever)),
                Store::Newer(value) => {
                    let Some(number) = self.carried(run, value) else { continue };
                    let key = ([agent, run.agent(self.tables[message].from)], message, value);
                    if stores.greatest.insert(key, number).is_some_and(|greatest| greatest >= number) {
                        return None;
                    }
                }
            }
        }
        let is_kept = |kept| match kept {
            Kept::For(time) => world.now <= time,
            Kept::Until(time) => self.tables[run.role].clock.skew.is_some() && *self.readings(world, run).end() <= time,
            Kept::Forever => true,
        };
        for (place, term, kept) in entries {
            let term = self.evaluate(run, term).expect("a term that it has");
            if world.stores.cached.iter().any(|old| (old.0, old.1, &old.2) == (agent, place, &term) && is_kept(old.3)) {
                return None;
            }
            stores.cached.insert((agent, place, term, kept));
        }
        Some(stores)
    }
}
