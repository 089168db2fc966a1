//! What an intruder can make of ground terms, and how soon.

use super::term::{Ground, INTRUDER};
use protoclock_collections::{SortedMap, SortedSet};
use protoclock_model::{Operation, Tables};

const MOST_HELD: usize = 60;

/// The earliest time at which the intruder has each term that it has taken apart so far.
pub struct Knowledge<'a> {
    pub tables: &'a Tables,
    pub times: &'a [i32],
    pub held: SortedMap<Ground, i32>,
}

impl Knowledge<'_> {
    fn cost(&self, operation: Operation) -> i32 {
        let known = self.tables.intruder.capabilities.iter().find(|(known, _)| *known == operation);
        known.map_or(0, |(_, cost)| self.times[usize::from(cost.0)])
    }

    /// Takes apart all that it can, and adds up every two xors and every xor with a summand, until nothing is new.
    /// Long sums are left out, and it stops once it holds very many terms.
    pub fn saturate(&mut self) {
        loop {
            let mut found = Vec::new();
            for (term, &time) in &self.held {
                let opened = |key: &Ground, operation| {
                    self.earliest(key).map(|has_key| time.max(has_key) + self.cost(operation))
                };
                match term {
                    Ground::Pair(a, b) => found.extend([((**a).clone(), time), ((**b).clone(), time)]),
                    Ground::Encrypt(body, key) => {
                        found.extend(opened(key, Operation::Decrypt).map(|time| ((**body).clone(), time)))
                    }
                    Ground::EncryptFor(body, public) => {
                        let time = public.private().and_then(|key| opened(key, Operation::DecryptAs));
                        found.extend(time.map(|time| ((**body).clone(), time)));
                    }
                    Ground::Channel(channel, body, key) => {
                        let time = if channel.is_confidential { opened(key, Operation::Channel) } else { Some(time) };
                        found.extend(time.map(|time| ((**body).clone(), time)));
                    }
                    Ground::Power(base, keys) if !base.is_element() => {
                        let time = keys.keys().try_fold(time, |time, key| Some(time.max(self.earliest(key)?)));
                        found.extend(time.map(|time| ((**base).clone(), time + self.cost(Operation::Raise))));
                    }
                    Ground::Sign(body, _) => found.push(((**body).clone(), time + self.cost(Operation::ReadSignature))),
                    Ground::Xor(summands) => {
                        let sums = self.held.keys().filter(|other| matches!(other, Ground::Xor(_)));
                        found.extend(
                            sums.chain(summands)
                                .filter_map(|other| Some((term.xor(other), time.max(self.earliest(other)?)))),
                        );
                    }
                    _ => {}
                }
            }
            found.retain(|(term, time)| {
                !matches!(term, Ground::Xor(summands) if summands.len() > 3)
                    && self.held.get(term).is_none_or(|known| time < known)
            });
            if found.is_empty() || self.held.len() > MOST_HELD {
                return;
            }
            for (term, time) in found {
                self.learn(term, time);
            }
        }
    }

    pub fn learn(&mut self, term: Ground, time: i32) {
        let known = self.held.or_insert(term, time);
        *known = time.min(*known);
    }

    /// Starts from the base, a public key or a power that it holds, and needs each key in which that differs.
    fn by_raising(&self, base: &Ground, keys: &SortedMap<Ground, i8>) -> Option<i32> {
        let from = |start: &SortedMap<Ground, i8>, time: i32| {
            let mut differing = keys.keys().chain(start.keys()).filter(|&key| keys.get(key) != start.get(key));
            differing.try_fold(time, |time, key| Some(time.max(self.earliest(key)?)))
        };
        let held = self.held.iter().filter_map(|(held, &time)| match held {
            Ground::Power(other, start) if **other == *base => from(start, time),
            _ => None,
        });
        let public = keys.keys().filter(|key| *base == Ground::Generator && matches!(key, Ground::Private(_)));
        let public = public.filter_map(|key| from(&[(key.clone(), 1)].into(), 0));
        let plain = self.earliest(base).and_then(|time| from(&SortedMap::new(), time));
        held.chain(public).chain(plain).min().map(|time| time + self.cost(Operation::Raise))
    }

    pub fn earliest(&self, term: &Ground) -> Option<i32> {
        let both = |a: &Ground, b: &Ground| Some(self.earliest(a)?.max(self.earliest(b)?));
        let all =
            |parts: &SortedSet<Ground>| parts.iter().try_fold(0, |latest, part| Some(self.earliest(part)?.max(latest)));
        let built = match term {
            Ground::Value(_, Some(_), _) => None,
            Ground::Secret(_, owners) => owners.contains(&INTRUDER).then_some(0),
            Ground::Power(..) if matches!(term.private(), Some(Ground::Private(_))) => Some(0),
            Ground::Power(base, keys) => self.by_raising(base, keys),
            Ground::Channel(channel, body, key) if channel.is_authentic => both(body, key),
            Ground::Channel(_, body, _) => self.earliest(body),
            Ground::Private(a) => (*a == INTRUDER).then_some(0),
            Ground::LongTerm(a, b) | Ground::Shared(a, b) => (*a == INTRUDER || *b == INTRUDER).then_some(0),
            Ground::Pair(a, b) => both(a, b),
            Ground::Encrypt(body, key) => both(body, key).map(|time| time + self.cost(Operation::Encrypt)),
            Ground::EncryptFor(body, public) => both(body, public).map(|time| time + self.cost(Operation::EncryptFor)),
            Ground::Sign(body, public) => {
                public.private().and_then(|key| both(body, key)).map(|time| time + self.cost(Operation::Sign))
            }
            Ground::Apply(function, argument) => self
                .earliest(argument)
                .map(|time| time + self.cost(Operation::Apply(protoclock_model::FunctionId(*function)))),
            Ground::Xor(summands) => {
                let is_part = |sum: &SortedSet<Ground>| sum.is_subset(summands);
                let with_sum = self.held.iter().filter_map(|(held, &time)| match held {
                    Ground::Xor(sum) if is_part(sum) => Some(all(&(summands - sum))?.max(time)),
                    _ => None,
                });
                with_sum.chain(all(summands)).min()
            }
            _ => Some(0),
        };
        built.into_iter().chain(self.held.get(term).copied()).min()
    }
}
