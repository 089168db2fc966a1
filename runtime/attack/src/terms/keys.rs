//! Agents, their long-term keys, and what the intruder has from the start.

use super::{Arena, Honesty, Ref, Tag};
use protoclock_base::model::Term;

impl Arena {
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

    /// A node for a long-term secret of the model, with these agents as its owners.
    pub fn long_term(&mut self, term: &Term, owners: &[Ref]) -> Ref {
        let tag = match *term {
            Term::LongTermKey(..) => Tag::LongTermKey,
            Term::SharedKey(..) => Tag::SharedKey,
            Term::Secret(secret, _) => Tag::Secret(secret),
            _ => Tag::PrivateKey,
        };
        let (last, others) = (owners[owners.len() - 1], &owners[..(owners.len() - 1).max(1)]);
        others.iter().rfold(last, |rest, &owner| self.push(tag, owner, rest))
    }

    /// The agents that have a long-term key, at a head. One may come twice.
    #[inline]
    pub fn owners(&self, key: Ref) -> impl Iterator<Item = Ref> + '_ {
        let rest = |&node: &Ref| self[node].tag.is_long_term().then_some(self[node].b);
        std::iter::successors(Some(key), rest)
            .map(|node| if self[node].tag.is_long_term() { self[node].a } else { node })
    }

    /// Makes the owners of a long-term key honest. Any other term is left alone.
    pub fn require_honest_owners(&mut self, key: Ref) -> bool {
        let mut rest = self.head(key);
        while self[rest].tag.is_long_term() {
            let node = self[rest];
            if !self.require(node.a, Honesty::Honest) {
                return false;
            } else if !self[node.b].tag.is_long_term() {
                return self.require(node.b, Honesty::Honest);
            }
            rest = node.b;
        }
        true
    }

    /// Whether the intruder has a head from the start.
    #[inline]
    pub fn is_given(&self, head: Ref) -> bool {
        let node = self[head];
        match node.tag {
            Tag::Agent(_) | Tag::Trusted(_) | Tag::Placed(_) | Tag::Const(_) | Tag::Zero | Tag::PublicKey => true,
            Tag::Generator | Tag::Identity => true,
            Tag::Power { inverse } => {
                !inverse && self.tag(node.b) == Tag::PrivateKey && self.tag(node.a) == Tag::Generator
            }
            Tag::Log => self.tag(node.a) == Tag::Identity,
            tag if tag.is_long_term() => self.owners(head).any(|owner| self.honesty(owner) == Honesty::Dishonest),
            tag => tag.is_guessable(),
        }
    }
}
