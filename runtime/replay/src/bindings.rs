//! What one run has made and received, and how it matches a message against a pattern.

use protoclock_base::model::{Kind, Operation, Receive, RoleId, Tables, Term, TermId, ValueId};
use protoclock_base::trace::{Message, Name};
use protoclock_collections::{Gather, PushAll, SortedMap, SortedSet};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Bindings {
    /// One for each role.
    pub agents: Vec<Name>,
    pub values: SortedMap<ValueId, Message>,
    pub sealed: SortedMap<TermId, Message>,
}

/// A message of so many parts is built again sooner than looked up.
const SMALL: u32 = 16;

/// Parts of a pattern, each with the part of a message that stands in its place.
type Matched = SortedMap<TermId, Message>;

impl Bindings {
    pub fn new(agents: Vec<Name>) -> Self {
        Bindings { agents, values: SortedMap::new(), sealed: SortedMap::new() }
    }

    pub fn agent(&self, role: RoleId) -> Name {
        self.agents[role.index()].clone()
    }

    /// `None` if the term has a part that the run does not have yet.
    pub fn evaluate(&self, tables: &Tables, term: TermId) -> Option<Message> {
        self.evaluate_once(tables, term, &mut SortedMap::new())
    }

    /// `done` has the large hashes and ciphers so far, which may stand very many times.
    fn evaluate_once(&self, tables: &Tables, term: TermId, done: &mut SortedMap<TermId, Message>) -> Option<Message> {
        if let Some(known) = done.get(&term) {
            return Some(known.clone());
        }
        let mut inner = |term| self.evaluate_once(tables, term, done);
        let message = match tables[term] {
            Term::Secret(secret, ref owners) => {
                Message::Secret(tables[secret].clone(), owners.iter().map(|&owner| self.agent(owner)).collect())
            }
            Term::Generator => Message::Generator,
            Term::Channel(channel, body, key) => Message::Channel(channel, inner(body)?.into(), inner(key)?.into()),
            Term::Power(base, ref keys) => {
                inner(base)?.raised(keys.iter().map(|&key| Some((inner(key)?, 1))).try_collect_vec()?)
            }
            Term::EncryptTo(body, public) => Message::encrypted_to(inner(body)?, inner(public)?),
            Term::SignWith(body, public) => Message::signed_for(inner(body)?, inner(public)?),
            Term::Agent(role) => Message::Agent(self.agent(role)),
            Term::Value(value) => self.values.get(&value)?.clone(),
            Term::Const(constant) => Message::Const(tables[constant].clone()),
            Term::Sealed(part) => self.sealed.get(&part)?.clone(),
            // A tuple may be far longer than any term is deep, so this does not recurse along it.
            Term::Pair(..) => {
                let (mut parts, mut rest) = (Vec::new(), term);
                while let Term::Pair(first, next) = tables[rest] {
                    parts.push(inner(first)?);
                    rest = next;
                }
                match inner(rest)? {
                    Message::Tuple(more) => parts.extend_from_slice(&more),
                    last => parts.push(last),
                }
                Message::Tuple(parts.into())
            }
            Term::Encrypt(body, key) => Message::Encrypt(inner(body)?.into(), inner(key)?.into()),
            Term::EncryptFor(body, owner) => Message::EncryptFor(inner(body)?.into(), self.agent(owner)),
            Term::Sign(body, owner) => Message::Sign(inner(body)?.into(), self.agent(owner)),
            Term::PublicKey(owner) => Message::PublicKey(self.agent(owner)),
            Term::PrivateKey(owner) => Message::PrivateKey(self.agent(owner)),
            Term::LongTermKey(a, b) => Message::LongTermKey(self.agent(a), self.agent(b)),
            Term::SharedKey(a, b) => Message::shared_key(self.agent(a), self.agent(b)),
            Term::Apply(function, argument) => Message::Apply(tables[function].clone(), inner(argument)?.into()),
            Term::Xor(ref summands) => Message::xor(summands.iter().map(|&term| inner(term)).try_collect_vec()?),
        };
        if matches!(message, Message::Apply(..) | Message::Encrypt(..)) && message.size().parts > SMALL {
            done.insert(term, message.clone());
        }
        Some(message)
    }

    /// Takes in a message, with the checks of form and kind but none of time.
    /// On a refusal, which says what is wrong, the bindings are of no further use.
    pub fn accept(&mut self, tables: &Tables, receive: &Receive, message: &Message) -> Result<(), &'static str> {
        const MISFIT: &str = "it does not have the form and the values that the role expects";
        let mut waiting = vec![(receive.pattern, message.clone())];
        // A part that is shared is fitted once. A sum can be taken apart with one whose inside is still waiting.
        let (mut opens, mut matched) = (receive.opens.clone(), Matched::new());
        let has_sums = tables.intruder.cost(Operation::Xor).is_some();
        while !waiting.is_empty() || !opens.is_empty() {
            // A sealed part of this very message is opened once it has been found.
            if !opens.is_empty() {
                opens.retain(|&(sealed, pattern)| {
                    self.evaluate(tables, sealed).map(|part| waiting.push((pattern, part))).is_none()
                });
            }
            // An exclusive or waits until all but one of its summands are known, and a power until all of it is.
            let ready = |(pattern, _): &(TermId, Message)| match tables[*pattern] {
                Term::Xor(ref summands) => {
                    summands.iter().filter(|&&term| self.summand(tables, term, &matched).is_none()).count() <= 1
                }
                Term::Power(..) => self.evaluate(tables, *pattern).is_some(),
                _ => true,
            };
            let (pattern, message) = match waiting.iter().rposition(ready) {
                Some(at) => waiting.swap_remove(at),
                None => self.isolate(tables, &waiting, &matched).ok_or(MISFIT)?,
            };
            let is_noted = match tables[pattern] {
                Term::Value(_) | Term::Sealed(_) | Term::Agent(_) | Term::Const(_) | Term::Xor(_) => false,
                Term::Pair(..) => has_sums,
                _ => true,
            };
            match is_noted.then(|| matched.insert(pattern, message.clone())).flatten() {
                Some(earlier) => (earlier == message).then_some(()),
                None => self.fit(tables, pattern, message, &mut waiting, &matched),
            }
            .ok_or(MISFIT)?;
        }
        let typed = receive.learns.iter().filter(|value| !tables.intruder.untyped && !receive.loose.contains(value));
        for &value in typed {
            if self.values.get(&value).and_then(|message| kind_of(tables, message)) != Some(tables[value].kind) {
                return Err("a value in it is of the wrong kind");
            }
        }
        match self.sealed.iter().all(|(&part, message)| !tables.wants_element(part) || message.is_element()) {
            true => Ok(()),
            false => Err("a share or a public key in it is no element of the group"),
        }
    }

    fn summand(&self, tables: &Tables, term: TermId, matched: &Matched) -> Option<Message> {
        matched.get(&term).cloned().or_else(|| self.evaluate(tables, term))
    }

    /// An unknown summand, with its value, that some of these exclusive ors add up to.
    fn isolate(&self, tables: &Tables, sums: &[(TermId, Message)], matched: &Matched) -> Option<(TermId, Message)> {
        let mut rows: Vec<(SortedSet<TermId>, Message)> = Vec::new();
        for (pattern, message) in sums {
            let Term::Xor(ref summands) = tables[*pattern] else { continue };
            let unknown =
                summands.iter().copied().filter(|&term| self.summand(tables, term, matched).is_none()).collect();
            let known = summands.iter().filter_map(|&term| self.summand(tables, term, matched));
            rows.push((unknown, Message::xor(known.chain(Some(message.clone())))));
        }
        for at in 0..rows.len() {
            let (unknown, value) = rows[at].clone();
            let Some(pivot) = unknown.first() else { continue };
            for (_, row) in rows.iter_mut().enumerate().filter(|(other, row)| *other != at && row.0.contains(pivot)) {
                *row = (&row.0 ^ &unknown, Message::xor([row.1.clone(), value.clone()]));
            }
        }
        rows.into_iter()
            .filter(|(unknown, _)| unknown.len() == 1)
            .find_map(|(unknown, value)| Some((*unknown.first()?, value)))
    }

    /// Matches the outermost layer, and leaves the parts in `waiting`.
    fn fit(
        &mut self,
        tables: &Tables,
        pattern: TermId,
        message: Message,
        waiting: &mut Vec<(TermId, Message)>,
        matched: &Matched,
    ) -> Option<()> {
        match (&tables[pattern], &message) {
            (&Term::Value(value), _) => {
                return (*self.values.or_insert(value, message.clone()) == message).then_some(())
            }
            (&Term::Sealed(part), _) => {
                return (*self.sealed.or_insert(part, message.clone()) == message).then_some(())
            }
            (&Term::Pair(first, rest), _) => waiting.push_all(message.split().map(|(a, b)| [(first, a), (rest, b)])?),
            (&Term::Encrypt(body, key), Message::Encrypt(a, b)) => {
                waiting.push_all([(body, (**a).clone()), (key, (**b).clone())])
            }
            (&Term::EncryptFor(body, role), Message::EncryptFor(inner, owner))
            | (&Term::Sign(body, role), Message::Sign(inner, owner))
                if self.agent(role) == *owner =>
            {
                waiting.push((body, (**inner).clone()));
            }
            (&Term::EncryptTo(body, public), Message::EncryptTo(inner, key))
            | (&Term::SignWith(body, public), Message::SignWith(inner, key)) => {
                waiting.push_all([(body, (**inner).clone()), (public, (**key).clone())])
            }
            (&Term::EncryptTo(body, public), Message::EncryptFor(inner, owner))
            | (&Term::SignWith(body, public), Message::Sign(inner, owner)) => {
                waiting.push_all([(body, (**inner).clone()), (public, Message::PublicKey(owner.clone()))])
            }
            (&Term::Channel(channel, body, key), Message::Channel(kind, a, b)) if channel == *kind => {
                waiting.push_all([(body, (**a).clone()), (key, (**b).clone())])
            }
            (&Term::Apply(function, argument), Message::Apply(name, inner)) if tables[function] == *name => {
                waiting.push((argument, (**inner).clone()));
            }
            (Term::Xor(summands), _) => {
                let rest = Message::xor(
                    summands.iter().filter_map(|&term| self.summand(tables, term, matched)).chain(Some(message)),
                );
                match summands.iter().find(|&&term| self.summand(tables, term, matched).is_none()) {
                    Some(&unknown) => waiting.push((unknown, rest)),
                    None => return (rest == Message::xor([])).then_some(()),
                }
            }
            _ => return (self.evaluate(tables, pattern)? == message).then_some(()),
        }
        Some(())
    }
}

fn kind_of(tables: &Tables, message: &Message) -> Option<Kind> {
    match message {
        Message::Fresh(name, _) => tables.value_named(name).map(|value| tables[value].kind),
        Message::Forged(_, kind, _) => *kind,
        Message::Time(_) => Some(Kind::Timestamp),
        Message::Count(_) => Some(Kind::Counter),
        _ => None,
    }
}
