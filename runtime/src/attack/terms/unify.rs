//! Unification. What has several most general solutions is put off, for the search to branch on.

use super::arena::{Arena, Honesty, Ref, Tag};
use crate::model::Kind;

/// How a variable occurs in a term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::attack) enum Occurrence {
    Absent,
    /// Only as, or in, a summand that something else might cancel.
    Cancellable,
    /// The term is larger than any rival that is a summand of the variable's value.
    Rigid,
}

impl Arena {
    /// On failure some variables may be bound: undo.
    pub fn unify(&mut self, x: Ref, y: Ref) -> bool {
        let (x, y) = (self.head(x), self.head(y));
        if x.0 == y.0 {
            return true;
        }
        let (p, q) = (self[x], self[y]);
        match (p.tag, q.tag) {
            (Tag::Xor, _) | (_, Tag::Xor) => self.postponed.push((x, y)),
            // The younger variable gives way, so that values keep the names of the earliest runs.
            (Tag::Any, Tag::Any) => self.bind(x.max(y), x.min(y)),
            (Tag::Any, _) => return self.bind_checked(x, y),
            (_, Tag::Any) => return self.bind_checked(y, x),
            (Tag::Typed(a), Tag::Typed(b)) if a == b => self.bind(x.max(y), x.min(y)),
            (Tag::Typed(a), Tag::Fresh(b)) if a == b => self.bind(x, y),
            (Tag::Fresh(a), Tag::Typed(b)) if a == b => self.bind(y, x),
            (Tag::Fresh(Kind::Timestamp), Tag::Fresh(Kind::Timestamp)) => {
                self.merged.push((x, y));
                self.bind(x.max(y), x.min(y));
            }
            (Tag::Fresh(_), _) => return false,
            (Tag::Agent(honesty), Tag::Agent(_) | Tag::Placed(_)) if x > y || !matches!(q.tag, Tag::Agent(_)) => {
                self.bind(x, y);
                return self.require(y, honesty);
            }
            (Tag::Agent(_) | Tag::Placed(_), Tag::Agent(honesty)) => {
                self.bind(y, x);
                return self.require(x, honesty);
            }
            (a, b) if a != b => return false,
            (Tag::SharedKey, _) if !self.same(x, y) => {
                self.postponed.push((x, y));
                let fits = |a, b| self.may_unify(a, b);
                return (fits(p.a, q.a) && fits(p.b, q.b)) || (fits(p.a, q.b) && fits(p.b, q.a));
            }
            (Tag::SharedKey, _) => {}
            // The key first: it is small, and most often what does not fit.
            (tag, _) if tag.is_cipher() => return self.unify(p.b, q.b) && self.unify(p.a, q.a),
            (tag, _) => {
                return tag.arity() == 0 || (self.unify(p.a, q.a) && (tag.arity() == 1 || self.unify(p.b, q.b)))
            }
        }
        true
    }

    fn bind_checked(&mut self, variable: Ref, to: Ref) -> bool {
        let occurrence = self.occurrence(variable, to, &[to]);
        self.doubtful |= occurrence == Occurrence::Cancellable;
        if occurrence == Occurrence::Absent {
            self.bind_normal(variable, to);
        }
        occurrence == Occurrence::Absent
    }

    /// Binds a variable that is [`Occurrence::Absent`] from `to`. It may still be there twice under an xor, which
    /// would tie the nodes into a loop; those occurrences are left out.
    pub fn bind_normal(&mut self, variable: Ref, to: Ref) {
        let to = self.without(variable, to);
        self.bind(variable, to);
    }

    fn without(&mut self, variable: Ref, term: Ref) -> Ref {
        if !self.mentions(variable, term) {
            return term;
        }
        let head = self.head(term);
        let (node, parts) = (self[head], self.parts(head));
        let parts: Vec<_> = parts.into_iter().map(|part| self.without(variable, part)).collect();
        match parts[..] {
            [] => head,
            _ if node.tag == Tag::Xor => self.xor(parts),
            [a, .., b] | [a @ b] => {
                let copy = self.push(node.tag, a, b);
                self.nodes[copy.index()].shape = node.shape;
                copy
            }
        }
    }

    fn mentions(&self, variable: Ref, term: Ref) -> bool {
        let node = self[term];
        let arity = if matches!(node.tag, Tag::Link) { usize::from(self.count_link()) } else { node.tag.arity() };
        term.0 == variable.0
            || (arity > 0 && self.mentions(variable, node.a))
            || (arity > 1 && self.mentions(variable, node.b))
    }

    /// How a variable occurs in a term, for the question whether one of `rivals` could be a summand of its value.
    pub fn occurrence(&self, variable: Ref, term: Ref, rivals: &[Ref]) -> Occurrence {
        if !self.mentions(variable, term) {
            return Occurrence::Absent;
        }
        let term = self.head(term);
        if term == variable {
            return Occurrence::Rigid;
        }
        let parts = self.parts(term);
        let in_part = |&part: &Ref| {
            let at_stake = if part == variable { rivals } else { std::slice::from_ref(&part) };
            let cancels =
                |&other: &Ref| other != part && at_stake.iter().any(|&summand| self.may_unify(other, summand));
            let most = if self[term].tag == Tag::Xor && parts.iter().any(cancels) {
                Occurrence::Cancellable
            } else {
                Occurrence::Rigid
            };
            self.occurrence(variable, part, rivals).min(most)
        };
        parts.iter().map(in_part).max().unwrap_or(Occurrence::Absent)
    }

    pub fn honesty(&self, agent: Ref) -> Honesty {
        match self.tag(agent) {
            Tag::Agent(honesty) => honesty,
            _ => Honesty::Honest,
        }
    }

    /// Makes an agent honest or dishonest, unless it is already the opposite.
    pub fn require(&mut self, agent: Ref, honesty: Honesty) -> bool {
        let agent = self.head(agent);
        match (self.honesty(agent), honesty) {
            (_, Honesty::Open) => {}
            (Honesty::Open, _) => self.rewrite(agent, Tag::Agent(honesty), agent),
            (known, wanted) => return known == wanted,
        }
        true
    }

    /// Makes the owners of a long-term key honest. Any other term is left alone.
    pub fn require_honest_owners(&mut self, key: Ref) -> bool {
        let key = self[self.head(key)];
        match key.tag {
            Tag::PrivateKey => self.require(key.a, Honesty::Honest),
            Tag::LongTermKey | Tag::SharedKey => {
                self.require(key.a, Honesty::Honest) && self.require(key.b, Honesty::Honest)
            }
            _ => true,
        }
    }

    /// Whether the intruder has a head from the start.
    #[inline]
    pub fn is_given(&self, head: Ref) -> bool {
        let node = self[head];
        match node.tag {
            Tag::Agent(_) | Tag::Trusted(_) | Tag::Placed(_) | Tag::Const(_) | Tag::Zero | Tag::PublicKey => true,
            Tag::PrivateKey => matches!(self.honesty(node.a), Honesty::Dishonest),
            Tag::LongTermKey | Tag::SharedKey => {
                matches!(self.honesty(node.a), Honesty::Dishonest) || matches!(self.honesty(node.b), Honesty::Dishonest)
            }
            tag => tag.is_timestamp(),
        }
    }

    /// `false` only if no copies of the two terms' templates unify. Each occurrence of a variable is taken by itself.
    pub fn may_unify(&self, x: Ref, y: Ref) -> bool {
        let (p, q) = (self[self.head(x)], self[self.head(y)]);
        match (p.tag, q.tag) {
            (Tag::Any | Tag::Xor, _) | (_, Tag::Any | Tag::Xor) => true,
            (Tag::Fresh(a), Tag::Fresh(b)) => p.shape == q.shape || (a == b && a == Kind::Timestamp),
            (Tag::Typed(a) | Tag::Fresh(a), Tag::Typed(b) | Tag::Fresh(b)) => a == b,
            (Tag::Agent(_), Tag::Agent(_) | Tag::Placed(_)) | (Tag::Placed(_), Tag::Agent(_)) => true,
            (a, b) if a != b => false,
            (Tag::SharedKey, _) if self.may_unify(p.a, q.b) && self.may_unify(p.b, q.a) => true,
            (tag, _) => {
                tag.arity() == 0 || (self.may_unify(p.a, q.a) && (tag.arity() == 1 || self.may_unify(p.b, q.b)))
            }
        }
    }
}
