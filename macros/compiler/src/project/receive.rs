//! What a role does with a message that comes in.
//!
//! The message starts out as one sealed part. Each step explains a sealed part, new or old, by a shallow pattern
//! whose own parts are sealed in turn. When no step is left, the patterns are put together.

use super::knowledge::{Combination, Knowledge};
use crate::check::terms::Terms;
use protoclock_model::{Term, TermId, ValueId};
use std::collections::{BTreeMap, BTreeSet};

pub struct Reception {
    pub pattern: TermId,
    pub opens: Vec<(TermId, TermId)>,
    pub learns: Vec<ValueId>,
    pub loose: Vec<ValueId>,
    /// The values it reads or recognises.
    pub meets: BTreeSet<ValueId>,
}

pub fn receive(knowledge: &mut Knowledge, terms: &mut Terms, message: TermId) -> Reception {
    let earlier = knowledge.sealed.clone();
    knowledge.effort = Default::default();
    let reception = Reception {
        pattern: message,
        opens: Vec::new(),
        learns: Vec::new(),
        loose: Vec::new(),
        meets: BTreeSet::new(),
    };
    let mut opener = Opener { knowledge, terms, patterns: BTreeMap::new(), reception };
    let whole = opener.take(message, false);
    while opener.open_next() || opener.recognise_next() || opener.open_xor() {}

    let Opener { knowledge, terms, patterns, mut reception, .. } = opener;
    let mut joined = BTreeMap::new();
    let mut join = |terms: &mut Terms, view| join(terms, &patterns, &mut joined, view);
    reception.pattern = join(terms, whole);
    for part in earlier.into_iter().filter(|part| patterns.contains_key(part)) {
        let sealed = terms.intern(Term::Sealed(part));
        reception.opens.push((sealed, join(terms, sealed)));
    }
    // A value that comes in the plain is also met under xor if an exclusive or beside it has it.
    let patterns = reception.opens.iter().map(|&(_, pattern)| pattern).chain([reception.pattern]);
    let sums = patterns.flat_map(|pattern| terms.subterms(pattern)).filter(|&part| matches!(terms[part], Term::Xor(_)));
    let summed: BTreeSet<_> =
        sums.flat_map(|sum| terms.values_in(sum)).chain(reception.loose.iter().copied()).collect();
    reception.loose = reception.learns.iter().copied().filter(|value| summed.contains(value)).collect();
    knowledge.held.values_mut().for_each(|view| *view = join(terms, *view));
    reception
}

/// Replaces each sealed part that has been explained by its pattern.
fn join(
    terms: &mut Terms,
    patterns: &BTreeMap<TermId, TermId>,
    joined: &mut BTreeMap<TermId, TermId>,
    view: TermId,
) -> TermId {
    if let Some(&known) = joined.get(&view) {
        return known;
    }
    // Exclusive ors can explain one another in a circle. The inner occurrence then stays sealed.
    joined.insert(view, view);
    let result = match terms[view] {
        Term::Sealed(part) => patterns.get(&part).map_or(view, |&pattern| join(terms, patterns, joined, pattern)),
        _ => terms.map_parts(view, |terms, part| join(terms, patterns, joined, part)),
    };
    joined.insert(view, result);
    result
}

struct Opener<'a> {
    knowledge: &'a mut Knowledge,
    terms: &'a mut Terms,
    patterns: BTreeMap<TermId, TermId>,
    reception: Reception,
}

impl Opener<'_> {
    /// Meets a part of the message, and returns the role's view of it for now.
    fn take(&mut self, part: TermId, under_xor: bool) -> TermId {
        let sealed = self.terms.intern(Term::Sealed(part));
        if self.patterns.contains_key(&part) || self.knowledge.sealed.contains(&part) {
            return sealed;
        }
        if let Term::Value(value) = self.terms[part] {
            if self.knowledge.held.insert(part, part).is_none() {
                self.reception.learns.push(value);
                self.reception.loose.extend(under_xor.then_some(value));
            }
        }
        match self.knowledge.held.get(&part) {
            Some(&view) if !self.can_open(part) => return self.recognised(view),
            _ => {}
        }
        self.knowledge.under_xor.extend(under_xor.then_some(part));
        self.knowledge.sealed.push(part);
        self.knowledge.held.insert(part, sealed);
        sealed
    }

    fn explain(&mut self, part: TermId, pattern: TermId) {
        self.knowledge.sealed.retain(|&other| other != part);
        self.knowledge.held.insert(part, pattern);
        self.patterns.insert(part, pattern);
    }

    fn can_open(&self, part: TermId) -> bool {
        match self.terms[part] {
            // A private key is recognised by its public one.
            Term::Pair(..) | Term::Sign(..) | Term::PrivateKey(_) => true,
            Term::Encrypt(_, key) => self.knowledge.can_build(self.terms, key),
            Term::EncryptFor(_, owner) => self.knowledge.has_private_key(self.terms, owner),
            _ => false,
        }
    }

    fn open_next(&mut self) -> bool {
        let Some(&part) = self.knowledge.sealed.iter().find(|&&part| self.can_open(part)) else { return false };
        let under_xor = self.knowledge.under_xor.contains(&part);
        let pattern = match self.terms[part] {
            Term::Encrypt(body, key) => {
                let key = self.knowledge.build(self.terms, key);
                let body = self.take(body, under_xor);
                self.terms.intern(Term::Encrypt(body, key))
            }
            _ => {
                let views: Vec<_> =
                    self.terms[part].parts().into_iter().map(|inner| self.take(inner, under_xor)).collect();
                let mut views = views.into_iter();
                self.terms.map_parts(part, |_, inner| views.next().unwrap_or(inner))
            }
        };
        self.knowledge.effort.decrypt += usize::from(!matches!(self.terms[part], Term::Pair(..) | Term::PrivateKey(_)));
        self.explain(part, pattern);
        true
    }

    /// Checks a part by building it again.
    fn recognise_next(&mut self) -> bool {
        let rebuilds = |&&part: &&TermId| self.knowledge.can_compose(self.terms, part);
        let Some(&part) = self.knowledge.sealed.iter().find(rebuilds) else { return false };
        let view = self.knowledge.compose(self.terms, part);
        self.recognised(view);
        self.explain(part, view);
        true
    }

    /// Notes the values in a view that the role compares with. A key is used there, not received.
    fn recognised(&mut self, view: TermId) -> TermId {
        let mut waiting = vec![view];
        while let Some(term) = waiting.pop() {
            match self.terms[term] {
                Term::Value(value) => drop(self.reception.meets.insert(value)),
                Term::Encrypt(body, _) => waiting.push(body),
                Term::Sealed(part) => waiting.extend(self.patterns.get(&part)),
                ref other => waiting.extend(other.parts()),
            }
        }
        view
    }

    /// Takes one unknown term out of the sealed exclusive ors, if some of them add up to just that one.
    fn open_xor(&mut self) -> bool {
        let mut basis = Vec::new();
        let mut unknown = BTreeSet::new();
        for &row in self.knowledge.sealed.iter().filter(|&&part| matches!(self.terms[part], Term::Xor(_))) {
            let summands = self.knowledge.unknown_summands(self.terms, row);
            unknown.extend(summands.iter().copied());
            basis.push(Combination { unknown: summands, of: [row].into() }.reduce(&basis));
        }
        let isolate = |term| (term, Combination { unknown: [term].into(), of: BTreeSet::new() }.reduce(&basis));
        let Some((term, sum)) = unknown.into_iter().map(isolate).find(|(_, sum)| sum.unknown.is_empty()) else {
            return false;
        };
        // The latest of those exclusive ors is the term, plus the others, plus what the role can build.
        let Some(&part) = self.knowledge.sealed.iter().rfind(|part| sum.of.contains(part)) else { return false };
        let known = sum.of.iter().fold(BTreeSet::from([term]), |rest, &row| &rest ^ &self.terms.summands(row));
        let others = sum.of.into_iter().filter(|&row| row != part);
        let rest = self.knowledge.build_xor(self.terms, others.chain(known));
        let found = self.take(term, true);
        let pattern = self.terms.xor([found, rest]);
        self.explain(part, pattern);
        true
    }
}
