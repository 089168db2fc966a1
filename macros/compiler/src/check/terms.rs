//! Interned terms.

use super::ir::Protocol;
use protoclock_model::{RoleId, Term, TermId, ValueId};
use std::collections::{BTreeSet, HashMap};

#[derive(Default)]
pub struct Terms {
    /// Each with the number of its parts and the depth of its brackets, written out.
    nodes: Vec<(Term, usize, usize)>,
    ids: HashMap<Term, TermId>,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.nodes[id.index()].0
    }
}

impl Terms {
    pub fn intern(&mut self, term: Term) -> TermId {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let size = term.parts().into_iter().fold(1usize, |size, part| size.saturating_add(self.size(part)));
        let depth = match term {
            Term::Pair(first, rest) => {
                self.depth(rest).max(self.depth(first) + usize::from(matches!(self[first], Term::Pair(..))))
            }
            _ => term.parts().into_iter().map(|part| self.depth(part) + 1).max().unwrap_or(0),
        };
        self.ids.insert(term.clone(), TermId::new(self.nodes.len()));
        self.nodes.push((term, size, depth));
        TermId::new(self.nodes.len() - 1)
    }

    pub fn size(&self, id: TermId) -> usize {
        self.nodes[id.index()].1
    }

    pub fn depth(&self, id: TermId) -> usize {
        self.nodes[id.index()].2
    }

    pub fn iter(&self) -> impl Iterator<Item = &Term> {
        self.nodes.iter().map(|(term, ..)| term)
    }

    /// The exclusive or in normal form: flat, sorted, and with equal terms cancelled.
    pub fn xor(&mut self, terms: impl IntoIterator<Item = TermId>) -> TermId {
        let summands = terms.into_iter().fold(BTreeSet::new(), |sum, term| &sum ^ &self.summands(term));
        match summands.first() {
            Some(&only) if summands.len() == 1 => only,
            _ => self.intern(Term::Xor(summands.into_iter().collect())),
        }
    }

    pub fn summands(&self, id: TermId) -> BTreeSet<TermId> {
        match &self[id] {
            Term::Xor(summands) => summands.iter().copied().collect(),
            _ => BTreeSet::from([id]),
        }
    }

    /// The same term with each direct part replaced.
    pub fn map_parts(&mut self, id: TermId, mut change: impl FnMut(&mut Terms, TermId) -> TermId) -> TermId {
        let term = match self[id].clone() {
            Term::Pair(a, b) => Term::Pair(change(self, a), change(self, b)),
            Term::Encrypt(body, key) => Term::Encrypt(change(self, body), change(self, key)),
            Term::EncryptFor(body, role) => Term::EncryptFor(change(self, body), role),
            Term::Sign(body, role) => Term::Sign(change(self, body), role),
            Term::Apply(function, argument) => Term::Apply(function, change(self, argument)),
            Term::Xor(summands) => {
                let changed: Vec<_> = summands.into_iter().map(|summand| change(self, summand)).collect();
                return self.xor(changed);
            }
            _ => return id,
        };
        self.intern(term)
    }

    /// The term and everything inside it, outermost first, each once.
    pub fn subterms(&self, id: TermId) -> Vec<TermId> {
        let (mut found, mut seen, mut waiting) = (Vec::new(), BTreeSet::new(), vec![id]);
        while let Some(term) = waiting.pop() {
            if seen.insert(term) {
                found.push(term);
                waiting.extend(self[term].parts().into_iter().rev());
            }
        }
        found
    }

    /// The parts that a view has sealed.
    pub fn sealed_in(&self, view: TermId) -> impl Iterator<Item = TermId> + '_ {
        self.subterms(view).into_iter().filter_map(|term| match self[term] {
            Term::Sealed(part) => Some(part),
            _ => None,
        })
    }

    pub fn values_in(&self, id: TermId) -> impl Iterator<Item = ValueId> + '_ {
        self.subterms(id).into_iter().filter_map(|term| match self[term] {
            Term::Value(value) => Some(value),
            _ => None,
        })
    }
}

impl Protocol {
    /// The values that a message, a cache or a test has anywhere under `xor`.
    pub fn values_under_xor(&self) -> BTreeSet<ValueId> {
        let caches = self.messages.iter().filter_map(|message| Some(&message.cache.as_ref()?.0));
        let tests = self.conditions.iter().flat_map(|condition| match condition {
            super::ir::Condition::Values(left, _, right) => vec![left, right],
            _ => Vec::new(),
        });
        let written = self.messages.iter().map(|message| &message.term).chain(caches).chain(tests);
        let parts: BTreeSet<TermId> = written.flat_map(|term| self.terms.subterms(term.id)).collect();
        let sums = parts.into_iter().filter(|&part| matches!(self.terms[part], Term::Xor(_)));
        sums.flat_map(|sum| self.terms.values_in(sum)).collect()
    }
    /// A term in the user's notation.
    pub fn show(&self, id: TermId) -> String {
        let role = |role: RoleId| self.role_name(role);
        match self.terms[id] {
            Term::Agent(agent) => role(agent).to_owned(),
            Term::Value(value) => self.values[value.index()].name.text.clone(),
            Term::Const(constant) => self.consts[constant.index()].text.clone(),
            Term::Sealed(term) => self.show(term),
            Term::Pair(a, b) => format!("{}, {}", self.show_grouped(a), self.show(b)),
            Term::Encrypt(body, key) => format!("{{{}}}{}", self.show(body), self.show_grouped(key)),
            Term::EncryptFor(body, owner) => format!("{{{}}}pk({})", self.show(body), role(owner)),
            Term::Sign(body, owner) => format!("{{{}}}sk({})", self.show(body), role(owner)),
            Term::PublicKey(owner) => format!("pk({})", role(owner)),
            Term::PrivateKey(owner) => format!("sk({})", role(owner)),
            Term::LongTermKey(a, b) => format!("k({}, {})", role(a), role(b)),
            Term::SharedKey(a, b) => format!("shared({}, {})", role(a), role(b)),
            Term::Apply(function, argument) => {
                format!("{}({})", self.functions[function.index()].text, self.show(argument))
            }
            Term::Xor(ref summands) => {
                format!("xor({})", summands.iter().map(|&term| self.show_grouped(term)).collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn show_grouped(&self, id: TermId) -> String {
        match self.terms[id] {
            Term::Pair(..) => format!("({})", self.show(id)),
            _ => self.show(id),
        }
    }
}
