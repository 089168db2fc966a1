//! Ground terms.

use protoclock_collections::{SortedMap, SortedSet};
use protoclock_model::{Channel, Kind};
use std::rc::Rc;

/// Those of [`HONEST`] may play any role, and a trusted role has the agent of its index plus [`TRUSTED`].
pub type Agent = u8;
pub const HONEST: [Agent; 3] = [0, 1, 2];
pub const INTRUDER: Agent = 3;
pub const TRUSTED: Agent = 4;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Ground {
    Agent(Agent),
    Const(u16),
    /// A kind, the run and the value that it was made as (none if anyone can write it), and its time or number.
    Value(Kind, Option<(usize, u16)>, i32),
    Junk,
    Private(Agent),
    LongTerm(Agent, Agent),
    Shared(Agent, Agent),
    Secret(u16, Vec<Agent>),
    Generator,
    /// The element of a small subgroup.
    One,
    /// A base that is no power, with how often it is raised to each private key. An inverse counts as -1.
    Power(Rc<Ground>, SortedMap<Ground, i8>),
    Pair(Rc<Ground>, Rc<Ground>),
    Encrypt(Rc<Ground>, Rc<Ground>),
    /// With the public key.
    EncryptFor(Rc<Ground>, Rc<Ground>),
    /// With the public key.
    Sign(Rc<Ground>, Rc<Ground>),
    Channel(Channel, Rc<Ground>, Rc<Ground>),
    Apply(u16, Rc<Ground>),
    Xor(SortedSet<Ground>),
}

impl Ground {
    pub fn public(agent: Agent) -> Ground {
        Ground::Generator.raised(&Ground::Private(agent), 1)
    }

    /// The private key of a public one.
    pub fn private(&self) -> Option<&Ground> {
        let Ground::Power(base, keys) = self else { return None };
        keys.keys().next().filter(|&key| **base == Ground::Generator && keys.len() == 1 && keys[key] == 1)
    }

    pub fn is_element(&self) -> bool {
        matches!(self, Ground::Generator | Ground::One | Ground::Power(..))
    }

    pub fn raised(&self, key: &Ground, times: i8) -> Ground {
        let (base, mut keys) = match self {
            Ground::One => return Ground::One,
            Ground::Power(base, keys) => (base.clone(), keys.clone()),
            other => (Rc::new(other.clone()), SortedMap::new()),
        };
        *keys.or_default(key.clone()) += times;
        keys.retain(|_, times| *times != 0);
        if keys.is_empty() {
            (*base).clone()
        } else {
            Ground::Power(base, keys)
        }
    }

    /// The time or the number that it carries.
    pub fn number(&self) -> Option<i32> {
        if let Ground::Value(_, _, number) = *self {
            Some(number)
        } else {
            None
        }
    }

    pub fn summands(&self) -> SortedSet<Ground> {
        if let Ground::Xor(summands) = self {
            summands.clone()
        } else {
            [self.clone()].into()
        }
    }

    pub fn xor(&self, other: &Ground) -> Ground {
        let summands = &self.summands() ^ &other.summands();
        if summands.len() == 1 {
            summands.into_iter().next().expect("one")
        } else {
            Ground::Xor(summands)
        }
    }

    pub fn subterms(&self, all: &mut SortedSet<Ground>) {
        all.insert(self.clone());
        match self {
            Ground::Pair(a, b) | Ground::Encrypt(a, b) => [a, b].into_iter().for_each(|part| part.subterms(all)),
            Ground::EncryptFor(a, _) | Ground::Sign(a, _) | Ground::Channel(_, a, _) | Ground::Apply(_, a) => {
                a.subterms(all)
            }
            Ground::Xor(summands) => summands.iter().for_each(|part| part.subterms(all)),
            _ => {}
        }
    }
}
