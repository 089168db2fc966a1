//! A message inside another.

use super::Message;
use foldhash::quality::FixedState;
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// A shared message with a 128-bit fingerprint, by which it is compared. A transcript hash has each earlier one inside
/// it twice, so walking one as a tree would take exponential time.
#[derive(Clone)]
pub struct Part(Arc<Measured>);

struct Measured {
    message: Message,
    print: [u64; 2],
    size: Size,
}

/// How large a message is, written out.
#[derive(Clone, Copy)]
pub struct Size {
    pub parts: u32,
    pub depth: u32,
}

impl Part {
    pub fn size(&self) -> Size {
        self.0.size
    }
}

impl From<Message> for Part {
    fn from(message: Message) -> Self {
        let print =
            [0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344].map(|seed| FixedState::with_seed(seed).hash_one(&message));
        Part(Arc::new(Measured { size: message.size(), message, print }))
    }
}

impl std::ops::Deref for Part {
    type Target = Message;

    fn deref(&self) -> &Message {
        &self.0.message
    }
}

impl PartialEq for Part {
    fn eq(&self, other: &Part) -> bool {
        self.0.print == other.0.print
    }
}

impl Eq for Part {}

impl Hash for Part {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.print.hash(state);
    }
}

/// The order is that of the messages, which is the same on every machine.
impl Ord for Part {
    fn cmp(&self, other: &Part) -> Ordering {
        if self == other {
            Ordering::Equal
        } else {
            self.0.message.cmp(other)
        }
    }
}

impl PartialOrd for Part {
    fn partial_cmp(&self, other: &Part) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Debug for Part {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.size().parts {
            ..=100 => self.0.message.fmt(f),
            parts => write!(f, "<{parts} parts>"),
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Part {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.message.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Part {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Message::deserialize(deserializer).map(Part::from)
    }
}
