//! The kinds of node, and what each primitive lets the intruder do. The rest of the search asks only this file.

use protoclock_base::model::{Channel, ConstId, FunctionId, Kind, Operation, RoleId, SecretId};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Honesty {
    Open,
    Honest,
    Dishonest,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Tag {
    /// A variable that now stands for `a`.
    Link,
    /// A variable for any term.
    Any,
    /// A variable for a value of one kind.
    Typed(Kind),
    /// A variable for a member of the Diffie-Hellman group.
    Element,
    /// A variable for an agent.
    Agent(Honesty),
    /// The agent of a trusted role.
    Trusted(RoleId),
    /// An agent of the user's placement.
    Placed(RoleId),
    /// A value that an honest run makes. It is equal to no other node, unless both are guessable and read the same.
    Fresh(Kind),
    Const(ConstId),
    Zero,
    Generator,
    /// The element of a small subgroup.
    Identity,
    /// In a protocol with powers, it is a `Power` instead.
    PublicKey,
    PrivateKey,
    Apply(FunctionId),
    Pair,
    Encrypt,
    /// `b` is the private key that opens it.
    EncryptFor,
    /// `b` is the private key that makes it.
    Sign,
    /// `a` on a channel whose key is `b`.
    Channel(Channel),
    LongTermKey,
    SharedKey,
    /// `a` is its first owner, and `b` its last or a `Secret` of the others.
    Secret(SecretId),
    /// Of `a` and `b`, in no normal form: see `Arena::summands`.
    Xor,
    /// `a` raised to the key `b` or to its inverse, in no normal form: see `Arena::factors`.
    Power {
        inverse: bool,
    },
    /// The private key of the element `a`. It stands only as the key of a cipher.
    Log,
}

/// One thing that the intruder can do to a node, and whether that takes the node's key, `b`.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub operation: Operation,
    pub needs_key: bool,
}

impl Tag {
    /// `==`, without a call for the most common tags.
    #[inline(always)]
    pub fn is(self, other: Tag) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
            && (matches!(self, Tag::Pair | Tag::Encrypt | Tag::EncryptFor | Tag::PrivateKey | Tag::LongTermKey)
                || self == other)
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        match self {
            Tag::Pair | Tag::Encrypt | Tag::EncryptFor | Tag::Sign | Tag::Xor | Tag::Power { .. } => 2,
            Tag::Channel(_) | Tag::LongTermKey | Tag::SharedKey | Tag::Secret(_) => 2,
            Tag::PublicKey | Tag::PrivateKey | Tag::Apply(_) | Tag::Log => 1,
            _ => 0,
        }
    }

    /// How the node is made from `a`.
    #[inline(always)]
    pub fn making(self) -> Option<Rule> {
        let (operation, needs_key) = match self {
            Tag::Encrypt => (Operation::Encrypt, true),
            Tag::EncryptFor => (Operation::EncryptFor, false),
            Tag::Sign => (Operation::Sign, true),
            Tag::Channel(channel) => (Operation::Channel, channel.is_authentic),
            Tag::Apply(function) => (Operation::Apply(function), false),
            _ => return None,
        };
        Some(Rule { operation, needs_key })
    }

    /// How `a` is got out of the node.
    ///
    /// A power that a role writes is undone one key at a time, for the cost of one raising in all. That loses nothing
    /// where a key cancels: no role sends an inverse of its own making, so the intruder has that key. Other powers are
    /// peeled whole.
    #[inline(always)]
    pub fn opening(self) -> Option<Rule> {
        let (operation, needs_key) = match self {
            Tag::Encrypt => (Operation::Decrypt, true),
            Tag::EncryptFor => (Operation::DecryptAs, true),
            Tag::Sign => (Operation::ReadSignature, false),
            Tag::Channel(channel) => (Operation::Channel, channel.is_confidential),
            Tag::Power { .. } => (Operation::Raise, true),
            _ => return None,
        };
        Some(Rule { operation, needs_key })
    }

    #[inline(always)]
    pub fn is_cipher(self) -> bool {
        matches!(self, Tag::Encrypt | Tag::EncryptFor | Tag::Sign | Tag::Channel(_))
    }

    /// Whether it is a key that its owners have from the start.
    #[inline(always)]
    pub fn is_long_term(self) -> bool {
        matches!(self, Tag::PrivateKey | Tag::LongTermKey | Tag::SharedKey | Tag::Secret(_))
    }

    /// Whether it is a variable that stands for a message.
    #[inline(always)]
    pub fn is_variable(self) -> bool {
        matches!(self, Tag::Any | Tag::Typed(_) | Tag::Element)
    }

    /// Whether the node may yet turn out to be a term of any other form. A sum or a power can shrink to one part.
    #[inline(always)]
    pub fn is_unsettled(self) -> bool {
        matches!(self, Tag::Any | Tag::Xor | Tag::Power { .. })
    }

    #[inline(always)]
    pub fn is_power(self) -> bool {
        matches!(self, Tag::Power { .. })
    }

    /// Whether it is a value that the intruder can write, and that is equal to any other of the same reading.
    #[inline(always)]
    pub fn is_guessable(self) -> bool {
        matches!(self, Tag::Fresh(kind) | Tag::Typed(kind) if kind.is_guessable())
    }
}
