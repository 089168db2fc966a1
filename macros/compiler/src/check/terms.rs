//! Interned terms.

use super::ir::Protocol;
use protoclock_collections::{Arrange, Gather, PushAll, SortedSet};
use protoclock_model::{LongTerm, Term, TermId, ValueId};
use std::collections::HashMap;

use crate::limits;

/// How large a term is once it is written out.
#[derive(Clone, Copy)]
struct Size {
    parts: usize,
    /// The parts outside functions and keys.
    open: usize,
    /// Brackets within brackets.
    depth: usize,
}

#[derive(Default)]
pub struct Terms {
    nodes: Vec<(Term, Size)>,
    ids: HashMap<Term, TermId>,
    /// Each power with a base that it is written on, as in `(g^x^y)^z`, which its normal form does not show.
    written_on: SortedSet<(TermId, TermId)>,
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
        let (parts, of) = (term.parts(), |part: &TermId| self.nodes[part.index()].1);
        let total =
            |parts: &[TermId], each: fn(Size) -> usize| parts.iter().map(of).map(each).fold(1, usize::saturating_add);
        let open = match term {
            Term::Apply(..) | Term::Power(..) => 1,
            Term::Pair(..) | Term::Xor(_) => total(&parts, |size| size.open),
            _ => total(&parts[..parts.len().min(1)], |size| size.open),
        };
        let depth = match term {
            Term::Pair(first, rest) => {
                of(&rest).depth.max(of(&first).depth + usize::from(matches!(self[first], Term::Pair(..))))
            }
            _ => parts.iter().map(|part| of(part).depth + 1).max().unwrap_or(0),
        };
        let size = Size { parts: total(&parts, |size| size.parts), open, depth };
        self.ids.insert(term.clone(), TermId::new(self.nodes.len()));
        self.nodes.push((term, size));
        TermId::new(self.nodes.len() - 1)
    }

    pub fn find(&self, term: &Term) -> Option<TermId> {
        self.ids.get(term).copied()
    }

    pub fn written_size(&self, id: TermId) -> usize {
        self.nodes[id.index()].1.parts
    }

    /// The limit that a term is past, if any.
    pub fn excess(&self, id: TermId) -> Option<String> {
        let size = self.nodes[id.index()].1;
        if size.parts > limits::TERM_PARTS && self.subterms(id).len() > limits::TERM_PARTS {
            Some(format!("has more than {} parts", limits::TERM_PARTS))
        } else if size.open > limits::OPEN_PLACES {
            Some(format!(
                "has more than {} parts outside functions and keys, once it is written out",
                limits::OPEN_PLACES
            ))
        } else {
            (size.depth > limits::TERM_DEPTH).then(|| format!("nests more than {} deep", limits::TERM_DEPTH))
        }
    }

    /// An element raised to private keys, in normal form.
    pub fn power(&mut self, element: TermId, keys: impl IntoIterator<Item = TermId>) -> TermId {
        let (base, mut exponents) = match self[element] {
            Term::Power(base, ref exponents) => (base, exponents.clone()),
            Term::PublicKey(owner) => (self.intern(Term::Generator), vec![self.intern(Term::PrivateKey(owner))]),
            _ => (element, Vec::new()),
        };
        exponents.push_all(keys);
        exponents.arrange();
        match (&self[base], exponents.iter().map(|&key| &self[key]).collect_vec().as_slice()) {
            (_, []) => base,
            (Term::Generator, &[&Term::PrivateKey(owner)]) => self.intern(Term::PublicKey(owner)),
            _ => self.intern(Term::Power(base, exponents)),
        }
    }

    /// Like [`Terms::power`], for one that the protocol writes.
    pub fn written_power(&mut self, element: TermId, keys: Vec<TermId>) -> TermId {
        let power = self.power(element, keys);
        let inner = self.written_on.iter().filter(|it| it.0 == element).map(|it| (power, it.1)).collect_vec();
        self.written_on.extend(inner);
        self.written_on.insert((power, element));
        power
    }

    pub fn is_written_on(&self, power: TermId, base: TermId) -> bool {
        self.written_on.contains(&(power, base))
    }

    /// The powers that the protocol writes.
    pub fn written_powers(&self) -> SortedSet<TermId> {
        self.written_on.iter().map(|&(power, _)| power).collect()
    }

    pub fn public_key(&mut self, private: TermId) -> TermId {
        let generator = self.intern(Term::Generator);
        self.power(generator, [private])
    }

    /// Needs the public key of a fresh pair, as it is written.
    pub fn private_key(&self, public: TermId) -> TermId {
        self.exponents(public)[0]
    }

    pub fn exponents(&self, power: TermId) -> &[TermId] {
        match &self[power] {
            Term::Power(_, exponents) => exponents,
            _ => &[],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Term> {
        self.nodes.iter().map(|(term, ..)| term)
    }

    /// The exclusive or in normal form: flat, sorted, and with equal terms cancelled.
    pub fn xor(&mut self, terms: impl IntoIterator<Item = TermId>) -> TermId {
        let summands = terms.into_iter().fold(SortedSet::new(), |sum, term| &sum ^ &self.summands(term));
        match summands.first() {
            Some(&only) if summands.len() == 1 => only,
            _ => self.intern(Term::Xor(summands.into_iter().collect_vec())),
        }
    }

    pub fn summands(&self, id: TermId) -> SortedSet<TermId> {
        match &self[id] {
            Term::Xor(summands) => summands.iter().copied().collect(),
            _ => SortedSet::from([id]),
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
            Term::Channel(channel, body, key) => Term::Channel(channel, change(self, body), change(self, key)),
            Term::EncryptTo(body, public) => Term::EncryptTo(change(self, body), change(self, public)),
            Term::SignWith(body, public) => Term::SignWith(change(self, body), change(self, public)),
            Term::Power(base, exponents) => {
                let (base, keys): (_, Vec<_>) =
                    (change(self, base), exponents.into_iter().map(|key| change(self, key)).collect_vec());
                return self.power(base, keys);
            }
            Term::Xor(summands) => {
                let changed = summands.into_iter().map(|summand| change(self, summand)).collect_vec();
                return self.xor(changed);
            }
            _ => return id,
        };
        self.intern(term)
    }

    /// The term and everything inside it, outermost first, each once.
    pub fn subterms(&self, id: TermId) -> Vec<TermId> {
        let (mut found, mut seen, mut waiting) = (Vec::new(), SortedSet::new(), vec![id]);
        while let Some(term) = waiting.pop() {
            if seen.insert(term) {
                found.push(term);
                waiting.push_all(self[term].parts().into_iter().rev());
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
    /// Every part of every message, cache and test.
    pub fn sent_terms(&self) -> SortedSet<TermId> {
        let caches = self.messages.iter().filter_map(|message| Some(&message.cache.as_ref()?.0));
        let tests = self.conditions.iter().flat_map(|condition| match condition {
            super::ir::Condition::Values(left, _, right) => vec![left, right],
            _ => Vec::new(),
        });
        let written = self.messages.iter().map(|message| &message.term).chain(caches).chain(tests);
        written.flat_map(|term| self.terms.subterms(term.id)).collect()
    }

    pub fn has_powers(&self) -> bool {
        self.terms.iter().any(|term| matches!(term, Term::Power(..)))
    }

    /// The model's `Tables::long_term`.
    pub fn long_term_secrets(&mut self) -> Vec<LongTerm> {
        let mut used = self.sent_terms();
        let claimed = self.goals.iter().flat_map(|goal| goal.property.terms());
        used.extend(claimed.flat_map(|term| self.terms.subterms(term.id)));
        let owner = |&term: &TermId| match self.terms[term] {
            Term::PublicKey(owner) | Term::EncryptFor(_, owner) | Term::Sign(_, owner) => Some(owner),
            _ => None,
        };
        let with_keys: SortedSet<_> = used.iter().filter_map(owner).collect();
        let private = self.role_ids().map(|role| (role, self.terms.intern(Term::PrivateKey(role)))).collect_vec();
        used.extend(private.iter().filter(|(role, _)| with_keys.contains(role)).map(|&(_, key)| key));
        let leaked = self.goals.iter().flat_map(|goal| &goal.clauses.leaks).map(|&(secret, _)| secret);
        let others: SortedSet<_> = used.iter().copied().chain(leaked).collect();
        let is_other = |&term: &TermId| match self.terms[term] {
            Term::Secret(secret, _) => self.secrets[secret.index()].0.text != super::channels::CHANNEL,
            ref term => matches!(term, Term::LongTermKey(..) | Term::SharedKey(..)),
        };
        let all = private.into_iter().map(|(_, key)| key).chain(others.into_iter().filter(is_other));
        all.map(|term| LongTerm { term, text: self.show(term).into(), is_used: used.contains(&term) }).collect_vec()
    }

    /// The values that a message, a cache, a test or a `leak` has anywhere under `xor`.
    pub fn values_under_xor(&self) -> SortedSet<ValueId> {
        let mut parts = self.sent_terms();
        for (leaked, _) in &self.leaks {
            parts.extend(self.terms.subterms(leaked.id));
        }
        let sums = parts.into_iter().filter(|&part| matches!(self.terms[part], Term::Xor(_)));
        sums.flat_map(|sum| self.terms.values_in(sum)).collect()
    }
}
