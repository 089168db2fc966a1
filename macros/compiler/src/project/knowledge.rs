//! What one role holds, and what it can build from that. With `receive`, this is all that the compiler knows about
//! what each primitive does.

use crate::check::terms::Terms;
use protoclock_collections::{Arrange, Gather, PushAll, SortedMap, SortedSet};
use protoclock_model::{RoleId, Term, TermId, ValueId};

/// Operations done since the last send.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub encrypt: usize,
    pub decrypt: usize,
    pub hash: usize,
    pub generate: usize,
    pub power: usize,
}

#[derive(Clone)]
pub struct Knowledge {
    pub role: RoleId,
    /// Each term it has received or computed, with its own view of it.
    pub held: SortedMap<TermId, TermId>,
    /// Those of `held` that it has not been able to open or check, in the order they came.
    pub sealed: Vec<TermId>,
    /// The ciphers for a public key that it has built since it last began to receive.
    pub rebuilt: Vec<TermId>,
    pub effort: Effort,
}

/// A sum over GF(2) of terms that the role cannot build, and the sealed exclusive ors that add up to it.
#[derive(Clone, Default)]
pub struct Combination {
    pub unknown: SortedSet<TermId>,
    pub of: SortedSet<TermId>,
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

/// One question about what a role can build. It remembers its answers, since parts are shared.
struct Inquiry<'a> {
    knowledge: &'a Knowledge,
    terms: &'a Terms,
    /// Whether sealed exclusive ors may help.
    with_sums: bool,
    answers: SortedMap<TermId, bool>,
}

impl Inquiry<'_> {
    fn builds(&mut self, id: TermId) -> bool {
        if self.knowledge.held.contains_key(&id) {
            return true;
        }
        let answer = self.answers.get(&id).copied().unwrap_or_else(|| self.composes(id));
        self.answers.insert(id, answer);
        answer
    }

    fn composes(&mut self, id: TermId) -> bool {
        let (knowledge, terms) = (self.knowledge, self.terms);
        match terms[id] {
            Term::Agent(_) | Term::Const(_) | Term::PublicKey(_) | Term::Generator => true,
            Term::Value(_) | Term::Sealed(_) => false,
            Term::Sign(body, owner) => knowledge.has_private_key(terms, owner) && self.builds(body),
            Term::SignWith(body, public) => self.builds(terms.private_key(public)) && self.builds(body),
            Term::Channel(channel, body, key) => self.builds(body) && (!channel.is_authentic || self.builds(key)),
            Term::Xor(_) if self.with_sums => self.combination(id).unknown.is_empty(),
            Term::Power(..) => !knowledge.raisings(terms, id).is_empty(),
            ref term if term.is_long_term() => term.owners().contains(&knowledge.role),
            ref term => term.parts().into_iter().all(|part| self.builds(part)),
        }
    }

    fn unknown_summands(&mut self, id: TermId) -> SortedSet<TermId> {
        self.terms.summands(id).into_iter().filter(|&summand| !self.builds(summand)).collect()
    }

    /// What is left of an exclusive or once the sealed ones are used.
    fn combination(&mut self, id: TermId) -> Combination {
        let (knowledge, terms) = (self.knowledge, self.terms);
        let wanted = Combination { unknown: self.unknown_summands(id), of: SortedSet::new() };
        if wanted.unknown.is_empty() {
            return wanted;
        }
        // With the help of sums this could come back to this very term, through a row that has it inside a summand.
        let mut plain = knowledge.ask(terms, false);
        let mut is_unknown = |summand: &TermId| wanted.unknown.contains(summand) || !plain.builds(*summand);
        let mut basis = Vec::new();
        for &row in knowledge.sealed.iter().filter(|&&row| row != id && matches!(terms[row], Term::Xor(_))) {
            let unknown = terms.summands(row).into_iter().filter(&mut is_unknown).collect();
            basis.push(Combination { unknown, of: [row].into() }.reduce(&basis));
        }
        wanted.reduce(&basis)
    }
}

/// The element that a role raises to get a power.
enum Base {
    Held(TermId),
    /// The generator, or the public key of this long-term private one.
    Public(Option<TermId>),
}

impl Base {
    fn is_written_for(&self, terms: &Terms, power: TermId) -> bool {
        matches!(*self, Base::Held(held) if terms.is_written_on(power, held))
    }
}

impl Knowledge {
    pub fn new(role: RoleId) -> Self {
        Knowledge { role, held: SortedMap::new(), sealed: Vec::new(), rebuilt: Vec::new(), effort: Effort::default() }
    }

    pub fn make(&mut self, terms: &mut Terms, value: ValueId) {
        let term = terms.intern(Term::Value(value));
        self.held.insert(term, term);
    }

    fn ask<'a>(&'a self, terms: &'a Terms, with_sums: bool) -> Inquiry<'a> {
        Inquiry { knowledge: self, terms, with_sums, answers: SortedMap::new() }
    }

    pub fn can_build(&self, terms: &Terms, id: TermId) -> bool {
        self.ask(terms, true).builds(id)
    }

    /// Whether it could build the term even if it did not hold it whole.
    pub fn can_compose(&self, terms: &Terms, id: TermId) -> bool {
        self.ask(terms, true).composes(id)
    }

    /// The same without the help of sealed exclusive ors.
    pub fn plainly_composes(&self, terms: &Terms, id: TermId) -> bool {
        self.ask(terms, false).composes(id)
    }

    pub fn has_private_key(&self, terms: &Terms, owner: RoleId) -> bool {
        owner == self.role || self.held.keys().any(|&held| terms[held] == Term::PrivateKey(owner))
    }

    /// The summands of an exclusive or that it cannot build.
    pub fn unknown_summands(&self, terms: &Terms, id: TermId) -> SortedSet<TermId> {
        self.ask(terms, true).unknown_summands(id)
    }

    /// The ways to a power, shortest first: another element that it has, and private keys of its own to raise that to.
    /// Where the protocol writes the power on a base, only those ways count that give what that base does.
    fn raisings(&self, terms: &Terms, id: TermId) -> Vec<(Base, Vec<TermId>)> {
        let wanted = terms.exponents(id);
        let without = |had: &[TermId]| {
            had.iter().try_fold(wanted.to_vec(), |mut rest, key| {
                rest.remove(rest.iter().position(|other| other == key)?);
                Some(rest)
            })
        };
        let powers = self.held.keys().filter(|&&held| held != id && matches!(terms[held], Term::Power(..)));
        let held = powers.filter_map(|&held| Some((Base::Held(held), without(terms.exponents(held))?)));
        let long_term = wanted.iter().filter(|&&key| matches!(terms[key], Term::PrivateKey(_)));
        let public = long_term.filter_map(|&key| Some((Base::Public(Some(key)), without(&[key])?)));
        let mut ways = public.collect_vec();
        ways.push_all(held);
        ways.push((Base::Public(None), wanted.to_vec()));
        ways.retain(|(_, keys)| keys.iter().all(|&key| self.can_build(terms, key)));
        let written = ways.iter().filter(|way| way.0.is_written_for(terms, id));
        let meant = written.map(|way| self.share(terms, &way.0)).collect_vec();
        ways.retain(|way| meant.is_empty() || meant.contains(&self.share(terms, &way.0)));
        ways.arrange_by_key(|(_, keys)| keys.len());
        ways
    }

    /// The element that it has taken on trust and has this base from, if any.
    fn share(&self, terms: &Terms, base: &Base) -> Option<TermId> {
        let Base::Held(held) = base else { return None };
        terms.sealed_in(self.held[held]).next()
    }

    /// The element that it takes on trust to compute a power, and another that would do as well. An intruder can make
    /// the two disagree. A role keeps a power that it `has_computed`, so then only a written base is a rival.
    pub fn rival_shares(&self, terms: &Terms, id: TermId, has_computed: bool) -> Option<[TermId; 2]> {
        let ways = self.raisings(terms, id).into_iter().map(|(base, _)| base);
        let mut bases = Vec::from_iter(has_computed.then_some(Base::Held(id)));
        bases.push_all(ways.filter(|base| !has_computed || base.is_written_for(terms, id)));
        let shares = bases.iter().filter_map(|base| self.share(terms, base)).collect_vec();
        shares.iter().find(|&&share| share != shares[0]).map(|&other| [shares[0], other])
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
                let rows = self.ask(terms, true).combination(id).of;
                let rest = rows.iter().fold(terms.summands(id), |sum, &row| &sum ^ &terms.summands(row));
                self.build_xor(terms, rows.into_iter().chain(rest))
            }
            Term::Power(..) => self.raise(terms, id),
            // Signing takes only the private key.
            Term::SignWith(body, public) => {
                let body = self.build(terms, body);
                terms.intern(Term::SignWith(body, public))
            }
            _ => terms.map_parts(id, |terms, part| self.build(terms, part)),
        };
        match terms[id] {
            Term::Encrypt(..) | Term::Sign(..) | Term::SignWith(..) => self.effort.encrypt += 1,
            Term::EncryptFor(..) | Term::EncryptTo(..) => {
                self.effort.encrypt += 1;
                self.rebuilt.push(id);
            }
            Term::Apply(..) => self.effort.hash += 1,
            Term::Power(..) => {}
            _ => return view,
        }
        self.held.insert(id, view);
        view
    }

    fn raise(&mut self, terms: &mut Terms, id: TermId) -> TermId {
        let Some((base, keys)) = self.raisings(terms, id).into_iter().next() else { return id };
        self.effort.power += keys.len();
        match base {
            Base::Held(held) => terms.power(self.held[&held], keys),
            Base::Public(key) => {
                let generator = terms.intern(Term::Generator);
                terms.power(generator, keys.into_iter().chain(key))
            }
        }
    }

    pub fn build_xor(&mut self, terms: &mut Terms, parts: impl IntoIterator<Item = TermId>) -> TermId {
        let views = parts.into_iter().map(|part| self.build(terms, part)).collect_vec();
        terms.xor(views)
    }

    /// The innermost parts of a term that the role lacks, from left to right.
    pub fn lacks(&self, terms: &mut Terms, id: TermId) -> Vec<TermId> {
        let (mut lacking, mut seen, mut waiting) = (Vec::new(), SortedSet::new(), vec![id]);
        while let Some(id) = waiting.pop() {
            if !seen.insert(id) || self.can_build(terms, id) {
                continue;
            }
            let parts = match terms[id] {
                Term::Sign(body, owner) => vec![body, terms.intern(Term::PrivateKey(owner))],
                Term::SignWith(body, public) => vec![body, terms.private_key(public)],
                Term::Channel(_, body, _) => vec![body],
                Term::Power(..) => Vec::new(),
                ref term => term.parts(),
            };
            lacking.push_all(parts.is_empty().then_some(id));
            waiting.push_all(parts.into_iter().rev());
        }
        lacking
    }
}
