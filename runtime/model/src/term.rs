//! Messages as a protocol writes them, and as each role sees them.

use crate::ids::{ConstId, FunctionId, RoleId, TermId, ValueId};

data! {
    /// The kind of a fresh value.
    #[derive(Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
    pub enum Kind {
        Nonce,
        Key,
        Text,
        Timestamp,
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
        /// What a role holds in place of a term that it can neither open nor rebuild. It may be anything.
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
    }
}

impl Term {
    /// The terms directly inside this one. An agent's key is not among them, nor what a sealed part stands for.
    pub fn parts(&self) -> Vec<TermId> {
        match *self {
            Term::Pair(a, b) | Term::Encrypt(a, b) => vec![a, b],
            Term::EncryptFor(a, _) | Term::Sign(a, _) | Term::Apply(_, a) => vec![a],
            Term::Xor(ref summands) => summands.clone(),
            _ => Vec::new(),
        }
    }
}
