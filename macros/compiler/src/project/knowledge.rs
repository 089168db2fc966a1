//! What one role holds, and what it can build from that.

use crate::check::terms::Terms;
use protoclock_model::{RoleId, Term, TermId, ValueId};
use std::collections::{BTreeMap, BTreeSet};

/// Operations done since the last send.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub encrypt: usize,
    pub decrypt: usize,
    pub hash: usize,
    pub generate: usize,
}

#[derive(Clone)]
pub struct Knowledge {
    pub role: RoleId,
    /// Each term it has received or computed, with its own view of it.
    pub held: BTreeMap<TermId, TermId>,
    /// Those of `held` that it has not been able to open or check, in the order they came.
    pub sealed: Vec<TermId>,
    /// The ciphers for a public key that it has built since it last began to receive.
    pub rebuilt: Vec<TermId>,
    pub effort: Effort,
}

/// A sum over GF(2) of terms that the role cannot build, and the sealed exclusive ors that add up to it.
#[derive(Clone, Default)]
pub struct Combination {
    pub unknown: BTreeSet<TermId>,
    pub of: BTreeSet<TermId>,
}

impl Combination {
    /// Cancels what it can against `basis`, in which no row has the first term of an earlier row.
    pub fn reduce(mut self, basis: &[Combination]) -> Self {
        for row in basis {
            if row.unknown.first().is_some_and(|pivot| self.unknown.contains(pivot)) {
                self = Combination { unknown: &self.unknown ^ &row.unknown, of: &self.of ^ &row.of };
            }
        }
        self
    }
}

impl Knowledge {
    pub fn new(role: RoleId) -> Self {
        Knowledge { role, held: BTreeMap::new(), sealed: Vec::new(), rebuilt: Vec::new(), effort: Effort::default() }
    }

    pub fn make(&mut self, terms: &mut Terms, value: ValueId) {
        let term = terms.intern(Term::Value(value));
        self.held.insert(term, term);
    }

    pub fn can_build(&self, terms: &Terms, id: TermId) -> bool {
        self.held.contains_key(&id) || self.can_compose(terms, id)
    }

    /// Whether it could build the term even if it did not hold it whole.
    pub fn can_compose(&self, terms: &Terms, id: TermId) -> bool {
        match terms[id] {
            Term::Agent(_) | Term::Const(_) | Term::PublicKey(_) => true,
            Term::Value(_) | Term::Sealed(_) => false,
            Term::PrivateKey(owner) => owner == self.role,
            Term::LongTermKey(a, b) | Term::SharedKey(a, b) => a == self.role || b == self.role,
            Term::Sign(body, owner) => self.has_private_key(terms, owner) && self.can_build(terms, body),
            Term::Xor(_) => self.combination(terms, id).unknown.is_empty(),
            ref term => term.parts().into_iter().all(|part| self.can_build(terms, part)),
        }
    }

    pub fn has_private_key(&self, terms: &Terms, owner: RoleId) -> bool {
        owner == self.role || self.held.keys().any(|&held| terms[held] == Term::PrivateKey(owner))
    }

    /// The summands of an exclusive or that it cannot build.
    pub fn unknown_summands(&self, terms: &Terms, id: TermId) -> BTreeSet<TermId> {
        terms.summands(id).into_iter().filter(|&summand| !self.can_build(terms, summand)).collect()
    }

    /// What is left of an exclusive or once the sealed ones are used.
    fn combination(&self, terms: &Terms, id: TermId) -> Combination {
        let wanted = Combination { unknown: self.unknown_summands(terms, id), of: BTreeSet::new() };
        if wanted.unknown.is_empty() {
            return wanted;
        }
        // `can_build` here could come back to this very term, through a row that has it inside a summand.
        let is_unknown = |summand: &TermId| wanted.unknown.contains(summand) || !self.plainly_builds(terms, *summand);
        let mut basis = Vec::new();
        for &row in self.sealed.iter().filter(|&&row| row != id && matches!(terms[row], Term::Xor(_))) {
            let unknown = terms.summands(row).into_iter().filter(is_unknown).collect();
            basis.push(Combination { unknown, of: [row].into() }.reduce(&basis));
        }
        wanted.reduce(&basis)
    }

    /// [`Self::can_build`] without the help of sealed exclusive ors.
    pub fn plainly_builds(&self, terms: &Terms, id: TermId) -> bool {
        match &terms[id] {
            _ if self.held.contains_key(&id) => true,
            Term::Sign(_, owner) if !self.has_private_key(terms, *owner) => false,
            term if term.parts().is_empty() => self.can_compose(terms, id),
            term => term.parts().into_iter().all(|part| self.plainly_builds(terms, part)),
        }
    }

    /// The role's view of a term that it can build. It remembers what it computes, and counts the effort.
    pub fn build(&mut self, terms: &mut Terms, id: TermId) -> TermId {
        match self.held.get(&id) {
            Some(&view) => view,
            None => self.compose(terms, id),
        }
    }

    /// The same from its parts, even if the role holds it whole.
    pub fn compose(&mut self, terms: &mut Terms, id: TermId) -> TermId {
        let view = match terms[id] {
            Term::Xor(_) => {
                let rows = self.combination(terms, id).of;
                let rest = rows.iter().fold(terms.summands(id), |sum, &row| &sum ^ &terms.summands(row));
                self.build_xor(terms, rows.into_iter().chain(rest))
            }
            _ => terms.map_parts(id, |terms, part| self.build(terms, part)),
        };
        match terms[id] {
            Term::Encrypt(..) | Term::EncryptFor(..) | Term::Sign(..) => self.effort.encrypt += 1,
            Term::Apply(..) => self.effort.hash += 1,
            _ => return view,
        }
        self.rebuilt.extend(matches!(terms[id], Term::EncryptFor(..)).then_some(id));
        self.held.insert(id, view);
        view
    }

    pub fn build_xor(&mut self, terms: &mut Terms, parts: impl IntoIterator<Item = TermId>) -> TermId {
        let views: Vec<_> = parts.into_iter().map(|part| self.build(terms, part)).collect();
        terms.xor(views)
    }

    /// The innermost parts of a term that the role lacks, from left to right.
    pub fn lacks(&self, terms: &mut Terms, id: TermId, lacking: &mut Vec<TermId>) {
        if self.can_build(terms, id) {
            return;
        }
        let mut parts = terms[id].parts();
        if let Term::Sign(_, owner) = terms[id] {
            parts.push(terms.intern(Term::PrivateKey(owner)));
        }
        if parts.is_empty() && !lacking.contains(&id) {
            lacking.push(id);
        }
        parts.into_iter().for_each(|part| self.lacks(terms, part, lacking));
    }
}
