//! Concrete messages.

use super::part::{Part, Size};
use super::RunIndex;
use crate::model::Kind;
use crate::time::Time;
use hashbrown::{HashMap, HashSet};
use protoclock_collections::{Gather, PushAll, SortedMap, SortedSet};
use std::sync::Arc;

pub use crate::model::Name;

/// A message without variables. It refers to everything by name, so it still has a meaning in a changed protocol.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub enum Message {
    Agent(Name),
    Const(Name),
    /// A value that an honest run made.
    Fresh(Name, RunIndex),
    /// A value of the intruder's, with the time it claims. Without a kind it is only bits.
    Forged(Name, Option<Kind>, Option<Time>),
    Time(Time),
    PublicKey(Name),
    PrivateKey(Name),
    LongTermKey(Name, Name),
    /// The names are in order.
    SharedKey(Name, Name),
    /// Two or more, of which the last is no tuple.
    Tuple(Arc<[Message]>),
    Encrypt(Part, Part),
    EncryptFor(Part, Name),
    Sign(Part, Name),
    Apply(Name, Part),
    /// None, or two or more. They are distinct, in order, and no exclusive ors.
    Xor(Arc<[Message]>),
    /// A declared long-term secret, with its owners.
    Secret(Name, Arc<[Name]>),
    Generator,
    /// The element of a small subgroup.
    Identity,
    /// A base that is no power, and distinct keys in order, each with how often it is applied. It is no public key of
    /// an agent.
    Power(Part, Arc<[(Message, i32)]>),
    /// With a public key that is no agent's.
    EncryptTo(Part, Part),
    SignWith(Part, Part),
    /// A counter.
    Count(Time),
    /// A message on a channel, with the channel's key.
    Channel(crate::model::Channel, Part, Part),
    /// Only in a saved trace: see `sharing`.
    #[cfg_attr(not(feature = "serde"), allow(dead_code))]
    Shared(usize),
}

impl Message {
    pub fn pair(first: Message, rest: Message) -> Message {
        match rest {
            Message::Tuple(rest) => Message::Tuple(std::iter::once(first).chain(rest.iter().cloned()).collect()),
            last => Message::Tuple([first, last].into()),
        }
    }

    pub fn split(&self) -> Option<(Message, Message)> {
        match self {
            Message::Tuple(parts) => match &parts[..] {
                [first, last] => Some((first.clone(), last.clone())),
                [first, rest @ ..] => Some((first.clone(), Message::Tuple(rest.into()))),
                [] => None,
            },
            _ => None,
        }
    }

    pub fn shared_key(a: Name, b: Name) -> Message {
        Message::SharedKey(a.clone().min(b.clone()), a.max(b))
    }

    pub fn xor(terms: impl IntoIterator<Item = Message>) -> Message {
        let mut summands = SortedSet::new();
        for term in terms {
            let flat = if let Message::Xor(inner) = &term { &inner[..] } else { std::slice::from_ref(&term) };
            for summand in flat {
                if !summands.remove(summand) {
                    summands.insert(summand.clone());
                }
            }
        }
        match summands.first() {
            Some(only) if summands.len() == 1 => only.clone(),
            _ => Message::Xor(summands.into_iter().collect()),
        }
    }

    /// The message as a base that is no power, raised to keys.
    pub fn factors(&self) -> (&Message, Vec<(Message, i32)>) {
        match self {
            Message::Power(base, exponents) => (base, exponents.to_vec()),
            Message::PublicKey(owner) => (&Message::Generator, vec![(Message::PrivateKey(owner.clone()), 1)]),
            _ => (self, Vec::new()),
        }
    }

    /// The message raised to keys, each so many times. Its inverse counts as -1 times.
    pub fn raised(&self, keys: impl IntoIterator<Item = (Message, i32)>) -> Message {
        let ((base, mut all), mut counts) = (self.factors(), SortedMap::new());
        all.push_all(keys);
        for (key, count) in all {
            let total: &mut i32 = counts.or_default(key);
            *total = total.saturating_add(count);
        }
        counts.retain(|_, count| *count != 0);
        let exponents = counts.into_iter().collect_vec();
        match (base, &exponents[..]) {
            (Message::Identity, _) | (_, []) => base.clone(),
            (Message::Generator, [(Message::PrivateKey(owner), 1)]) => Message::PublicKey(owner.clone()),
            _ => Message::Power(base.clone().into(), exponents.into()),
        }
    }

    pub fn is_element(&self) -> bool {
        matches!(self.factors().0, Message::Generator | Message::Identity)
    }

    /// `{body}pk(…)`, for any public key.
    pub fn encrypted_to(body: Message, public: Message) -> Message {
        match public {
            Message::PublicKey(owner) => Message::EncryptFor(body.into(), owner),
            _ => Message::EncryptTo(body.into(), public.into()),
        }
    }

    /// `{body}sk(…)`, for any public key.
    pub fn signed_for(body: Message, public: Message) -> Message {
        match public {
            Message::PublicKey(owner) => Message::Sign(body.into(), owner),
            _ => Message::SignWith(body.into(), public.into()),
        }
    }

    /// The messages directly inside this one. An agent's key is not among them.
    pub fn parts(&self) -> Vec<&Message> {
        match self {
            Message::Tuple(parts) | Message::Xor(parts) => parts.iter().collect_vec(),
            Message::Encrypt(body, key) | Message::EncryptTo(body, key) | Message::SignWith(body, key) => {
                vec![body, key]
            }
            Message::EncryptFor(body, _) | Message::Sign(body, _) | Message::Apply(_, body) => vec![body],
            Message::Channel(_, body, key) => vec![body, key],
            Message::Power(base, exponents) => {
                std::iter::once(&**base).chain(exponents.iter().map(|(key, _)| key)).collect_vec()
            }
            _ => Vec::new(),
        }
    }

    /// The message and everything inside it, each once. Written out, it may have exponentially many.
    pub fn distinct_parts(&self) -> Vec<&Message> {
        let (mut found, mut seen, mut waiting) = (Vec::new(), HashSet::new(), vec![self]);
        while let Some(part) = waiting.pop() {
            if seen.insert(part) {
                found.push(part);
                waiting.push_all(part.parts());
            }
        }
        found
    }

    pub fn size(&self) -> Size {
        let around = |inner: &mut dyn Iterator<Item = Size>| {
            let grow = |outer: Size, part: Size| Size {
                parts: outer.parts.saturating_add(part.parts),
                depth: outer.depth.max(part.depth + 1),
            };
            inner.fold(Size { parts: 1, depth: 0 }, grow)
        };
        match self {
            Message::Encrypt(a, b) | Message::EncryptTo(a, b) | Message::SignWith(a, b) | Message::Channel(_, a, b) => {
                around(&mut [a.size(), b.size()].into_iter())
            }
            Message::EncryptFor(a, _) | Message::Sign(a, _) | Message::Apply(_, a) => {
                around(&mut std::iter::once(a.size()))
            }
            Message::Power(base, keys) => around(&mut keys.iter().map(|(key, _)| key.size()).chain(Some(base.size()))),
            Message::Tuple(parts) | Message::Xor(parts) => around(&mut parts.iter().map(Message::size)),
            _ => Size { parts: 1, depth: 0 },
        }
    }

    /// The message in normal form, with each of its [`Message::parts`] replaced.
    pub fn map_parts(&self, change: &mut dyn FnMut(&Message) -> Message) -> Message {
        match self {
            Message::Tuple(parts) => {
                let mut parts = parts.iter().map(change).collect_vec();
                match parts.pop() {
                    Some(Message::Tuple(rest)) => parts.extend_from_slice(&rest),
                    Some(only) if parts.is_empty() => return only,
                    Some(last) => parts.push(last),
                    None => return Message::xor([]),
                }
                Message::Tuple(parts.into())
            }
            Message::Encrypt(body, key) => Message::Encrypt(change(body).into(), change(key).into()),
            Message::EncryptFor(body, owner) => Message::EncryptFor(change(body).into(), owner.clone()),
            Message::Sign(body, owner) => Message::Sign(change(body).into(), owner.clone()),
            Message::Channel(channel, body, key) => Message::Channel(*channel, change(body).into(), change(key).into()),
            Message::EncryptTo(body, public) => Message::encrypted_to(change(body), change(public)),
            Message::SignWith(body, public) => Message::signed_for(change(body), change(public)),
            Message::Apply(function, argument) => Message::Apply(function.clone(), change(argument).into()),
            Message::Xor(summands) => Message::xor(summands.iter().map(change)),
            Message::Power(base, keys) => change(base).raised(keys.iter().map(|(key, count)| (change(key), *count))),
            _ => self.clone(),
        }
    }

    /// The message in normal form, with its agents renamed.
    pub fn renamed(&self, agent: &dyn Fn(&Name) -> Name) -> Message {
        self.renamed_once(agent, &mut HashMap::new())
    }

    fn renamed_once(&self, agent: &dyn Fn(&Name) -> Name, done: &mut HashMap<Message, Message>) -> Message {
        if let Some(known) = done.get(self) {
            return known.clone();
        }
        let renamed = match self.map_parts(&mut |part| part.renamed_once(agent, done)) {
            // What a power or a sum has shrunk to has been renamed already.
            inner if std::mem::discriminant(&inner) != std::mem::discriminant(self) => inner,
            Message::Agent(name) => Message::Agent(agent(&name)),
            Message::PublicKey(owner) => Message::PublicKey(agent(&owner)),
            Message::PrivateKey(owner) => Message::PrivateKey(agent(&owner)),
            Message::LongTermKey(a, b) => Message::LongTermKey(agent(&a), agent(&b)),
            Message::SharedKey(a, b) => Message::shared_key(agent(&a), agent(&b)),
            Message::Secret(name, owners) => Message::Secret(name, owners.iter().map(agent).collect()),
            Message::EncryptFor(body, owner) => Message::EncryptFor(body, agent(&owner)),
            Message::Sign(body, owner) => Message::Sign(body, agent(&owner)),
            other => other,
        };
        done.insert(self.clone(), renamed.clone());
        renamed
    }
}
