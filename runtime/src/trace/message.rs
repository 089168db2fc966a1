//! Concrete messages.

use super::RunIndex;
use crate::model::Kind;
use crate::time::Time;
use std::sync::Arc;

pub(crate) type Name = Arc<str>;

/// A message without variables. It refers to everything by name, so it still has a meaning in a changed protocol.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub(crate) enum Message {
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
    Encrypt(Arc<Message>, Arc<Message>),
    EncryptFor(Arc<Message>, Name),
    Sign(Arc<Message>, Name),
    Apply(Name, Arc<Message>),
    /// None, or two or more. They are distinct, in order, and no exclusive ors.
    Xor(Arc<[Message]>),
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
        let mut summands = std::collections::BTreeSet::new();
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

    /// The messages directly inside this one. An asymmetric key is not among them.
    pub fn parts(&self) -> Vec<&Message> {
        match self {
            Message::Tuple(parts) | Message::Xor(parts) => parts.iter().collect(),
            Message::Encrypt(body, key) => vec![body, key],
            Message::EncryptFor(body, _) | Message::Sign(body, _) | Message::Apply(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// The message in normal form, with its agents renamed.
    pub fn renamed(&self, agent: &dyn Fn(&Name) -> Name) -> Message {
        let inner = |message: &Message| message.renamed(agent);
        match self {
            Message::Agent(name) => Message::Agent(agent(name)),
            Message::PublicKey(owner) => Message::PublicKey(agent(owner)),
            Message::PrivateKey(owner) => Message::PrivateKey(agent(owner)),
            Message::LongTermKey(a, b) => Message::LongTermKey(agent(a), agent(b)),
            Message::SharedKey(a, b) => Message::shared_key(agent(a), agent(b)),
            Message::Tuple(parts) => {
                let pairs = parts.iter().rev().map(inner).reduce(|rest, first| Message::pair(first, rest));
                pairs.unwrap_or_else(|| Message::xor([]))
            }
            Message::Encrypt(body, key) => Message::Encrypt(inner(body).into(), inner(key).into()),
            Message::EncryptFor(body, owner) => Message::EncryptFor(inner(body).into(), agent(owner)),
            Message::Sign(body, owner) => Message::Sign(inner(body).into(), agent(owner)),
            Message::Apply(function, argument) => Message::Apply(function.clone(), inner(argument).into()),
            Message::Xor(summands) => Message::xor(summands.iter().map(inner)),
            Message::Const(_) | Message::Fresh(..) | Message::Forged(..) | Message::Time(_) => self.clone(),
        }
    }

    /// The message in the notation. `Na#2` is the `Na` that run 2 made, and `@5` is a clock reading.
    pub fn written(&self, units: bool) -> String {
        let grouped = |message: &Message| match message {
            Message::Tuple(_) => format!("({})", message.written(units)),
            _ => message.written(units),
        };
        let list = |parts: &[Message]| parts.iter().map(grouped).collect::<Vec<_>>().join(", ");
        match self {
            Message::Agent(name) | Message::Const(name) | Message::Forged(name, ..) => name.to_string(),
            Message::Fresh(name, run) => format!("{name}#{}", run.number()),
            Message::Time(time) => format!("@{}", time.written(units).replace(' ', "")),
            Message::PublicKey(owner) => format!("pk({owner})"),
            Message::PrivateKey(owner) => format!("sk({owner})"),
            Message::LongTermKey(a, b) => format!("k({a}, {b})"),
            Message::SharedKey(a, b) => format!("shared({a}, {b})"),
            Message::Tuple(parts) => list(parts),
            Message::Encrypt(body, key) => format!("{{{}}}{}", body.written(units), grouped(key)),
            Message::EncryptFor(body, owner) => format!("{{{}}}pk({owner})", body.written(units)),
            Message::Sign(body, owner) => format!("{{{}}}sk({owner})", body.written(units)),
            Message::Apply(function, argument) => format!("{function}({})", argument.written(units)),
            Message::Xor(summands) if summands.is_empty() => "0".to_owned(),
            Message::Xor(summands) => format!("xor({})", list(summands)),
        }
    }
}
