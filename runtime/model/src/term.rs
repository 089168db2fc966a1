//! Messages as a protocol writes them, and as each role sees them.

use crate::ids::{ConstId, FunctionId, RoleId, SecretId, TermId, ValueId};

data! {
    /// The kind of a fresh value.
    #[derive(Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
    pub enum Kind {
        Nonce,
        Key,
        Text,
        Timestamp,
        /// A private key.
        Exponent,
        Counter,
    }

    /// What a channel does for a message.
    #[derive(Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Channel {
        /// Whether it takes the key to write to it.
        pub is_authentic: bool,
        /// Whether it takes the key to read from it.
        pub is_confidential: bool,
        /// Whether the body is a pair of a label, which begins with the connection's id, and the message.
        pub is_connection: bool,
    }

    /// One node of a term.
    #[derive(PartialEq, Eq, Hash)]
    pub enum Term {
        /// The agent that plays a role.
        Agent(RoleId),
        /// A fresh value.
        Value(ValueId),
        /// A public constant.
        Const(ConstId),
        /// What a role holds in place of a term that it can neither open nor rebuild. In place of a power it is some
        /// element, and otherwise it may be anything.
        Sealed(TermId),
        /// `a, b`.
        Pair(TermId, TermId),
        /// `{body}key`, opened by the same key.
        Encrypt(TermId, TermId),
        /// `{body}pk(role)`.
        EncryptFor(TermId, RoleId),
        /// `{body}sk(role)`.
        Sign(TermId, RoleId),
        /// `pk(role)`.
        PublicKey(RoleId),
        /// `sk(role)`.
        PrivateKey(RoleId),
        /// `k(a, b)`.
        LongTermKey(RoleId, RoleId),
        /// `shared(a, b)`.
        SharedKey(RoleId, RoleId),
        /// `function(argument)`.
        Apply(FunctionId, TermId),
        /// The exclusive or of distinct terms, none itself an exclusive or. Of none, it is zero.
        Xor(Vec<TermId>),
        /// A declared long-term secret of these agents.
        Secret(SecretId, Vec<RoleId>),
        /// `g`.
        Generator,
        /// The generator or a sealed element, raised to one or more private keys, which are in order. `g^sk(A)` is
        /// always a `PublicKey`.
        Power(TermId, Vec<TermId>),
        /// `{body}pk(E)`, with the public key.
        EncryptTo(TermId, TermId),
        /// `{body}sk(E)`, with the public key.
        SignWith(TermId, TermId),
        /// A message on a channel, with the channel's key.
        Channel(Channel, TermId, TermId),
    }
}

impl Kind {
    /// Whether the intruder can write any value of this kind.
    pub fn is_guessable(self) -> bool {
        matches!(self, Kind::Timestamp | Kind::Counter)
    }
}

impl Term {
    /// The roles whose agents have this long-term secret. For any other term there are none.
    pub fn owners(&self) -> Vec<RoleId> {
        match *self {
            Term::PrivateKey(owner) => vec![owner],
            Term::LongTermKey(a, b) | Term::SharedKey(a, b) => vec![a, b],
            Term::Secret(_, ref owners) => owners.clone(),
            _ => Vec::new(),
        }
    }

    pub fn is_long_term(&self) -> bool {
        matches!(self, Term::PrivateKey(_) | Term::LongTermKey(..) | Term::SharedKey(..) | Term::Secret(..))
    }

    /// Whether it is a member of the Diffie-Hellman group.
    pub fn is_element(&self) -> bool {
        matches!(self, Term::Generator | Term::PublicKey(_) | Term::Power(..))
    }
    /// The terms directly inside this one. An agent's key is not among them, nor what a sealed part stands for.
    pub fn parts(&self) -> Vec<TermId> {
        match *self {
            Term::Pair(a, b) | Term::Encrypt(a, b) | Term::EncryptTo(a, b) | Term::SignWith(a, b) => vec![a, b],
            Term::Channel(_, body, key) => vec![body, key],
            Term::Power(base, ref exponents) => [&[base], &exponents[..]].concat(),
            Term::EncryptFor(a, _) | Term::Sign(a, _) | Term::Apply(_, a) => vec![a],
            Term::Xor(ref summands) => summands.clone(),
            _ => Vec::new(),
        }
    }
}
