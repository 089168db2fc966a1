//! What an intruder at one place can derive, and how early.
//!
//! It works forwards over the parts of the messages it is shown. That loses nothing: a quickest derivation never
//! builds a message that is part of neither what was heard nor what is wanted.

use hashbrown::HashMap;
use protoclock_base::model::{ids, FunctionId, Instance, Operation};
use protoclock_base::time::{InnerTime, Time};
use protoclock_base::trace::{Message, Name, RunIndex, StepIndex};
use protoclock_collections::{Arrange, Gather, PushAll, SortedSet};

ids! {
    /// A message that a [`Deduction`] has been shown.
    pub(crate) FactId(u32);
}

#[derive(Clone, Debug)]
pub(crate) enum How {
    /// It is public, or the intruder's own.
    Given,
    Heard(StepIndex),
    /// It was made at that step.
    Leaked(StepIndex),
    /// That run has had it from its start, at time 0.
    LeakedBy(RunIndex),
    /// The goal says that it leaks: from the start, or after that step.
    Compromised(Option<StepIndex>),
    Composed,
    /// It is the first of these, raised to the others or to their inverses.
    Raised(Vec<FactId>),
    /// It is a part of that tuple, or the body of that encryption or signature.
    TakenFrom(FactId),
    Xor(Vec<FactId>),
}

pub(crate) struct Fact {
    pub message: Message,
    pub parts: Vec<FactId>,
    /// What it takes to open it, or to make it if it is a signature. `None` if nothing will do.
    pub keys: Option<Vec<FactId>>,
    pub known: Option<(Time, How)>,
}

impl Fact {
    /// What it is composed from.
    pub fn ingredients(&self) -> impl Iterator<Item = FactId> + '_ {
        let (parts, keys) = match self.message {
            Message::Sign(..) | Message::SignWith(..) => (&self.parts[..1], self.keys.as_deref().unwrap_or_default()),
            Message::Channel(channel, ..) if !channel.is_authentic => (&self.parts[..1], &[][..]),
            _ => (&self.parts[..], &[][..]),
        };
        parts.iter().chain(keys).copied()
    }

    /// What it takes to get its body out.
    pub fn openers(&self) -> &[FactId] {
        match self.message {
            Message::Sign(..) | Message::SignWith(..) => &[],
            Message::Channel(channel, ..) if !channel.is_confidential => &[],
            _ => self.keys.as_deref().unwrap_or_default(),
        }
    }
}

pub(crate) struct Deduction<'a> {
    instance: &'a Instance,
    dishonest: &'a [Name],
    pub facts: Vec<Fact>,
    ids: HashMap<Message, FactId>,
    /// The powers, their bases, and the public keys of the agents in them.
    elements: Vec<FactId>,
    /// What it has been given, and has not yet worked on.
    unread: Vec<(Message, Time, How)>,
}

impl std::ops::Index<FactId> for Deduction<'_> {
    type Output = Fact;

    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id.index()]
    }
}

impl<'a> Deduction<'a> {
    pub fn new(instance: &'a Instance, dishonest: &'a [Name]) -> Self {
        Deduction {
            instance,
            dishonest,
            facts: Vec::new(),
            ids: HashMap::new(),
            elements: Vec::new(),
            unread: Vec::new(),
        }
    }

    /// It shows in the facts only after [`Self::catch_up`].
    pub fn learn(&mut self, message: &Message, time: Time, how: How) {
        self.unread.push((message.clone(), time, how));
    }

    /// Whether it has just been given this very message in time, so that there is nothing to work out.
    pub fn is_handed(&self, message: &Message, deadline: Time) -> bool {
        self.unread.iter().rev().any(|(given, time, _)| given == message && *time <= deadline)
    }

    /// Works on all that it has been given.
    pub fn catch_up(&mut self) {
        const USUAL: usize = 56;
        if self.unread.is_empty() {
            return;
        } else if self.facts.is_empty() {
            (self.facts, self.ids) = (Vec::with_capacity(USUAL), HashMap::with_capacity(USUAL));
        }
        for (message, time, how) in std::mem::take(&mut self.unread) {
            let id = self.add(&message);
            self.improve(id, time, how);
        }
        self.saturate();
    }

    /// Works out how early the message can be had.
    pub fn consider(&mut self, message: &Message) -> FactId {
        self.catch_up();
        let known = self.facts.len();
        let id = self.add(message);
        if self.facts.len() > known {
            self.saturate();
        }
        id
    }

    pub fn time(&self, id: FactId) -> Option<Time> {
        self[id].known.as_ref().map(|(time, _)| *time)
    }

    fn add(&mut self, message: &Message) -> FactId {
        if let Some(&id) = self.ids.get(message) {
            return id;
        }
        let parts = message.parts().into_iter().map(|part| self.add(part)).collect_vec();
        let keys = self.keys(message).map(|keys| keys.iter().map(|key| self.add(key)).collect_vec());
        let given = match message {
            Message::Generator | Message::Count(_) => true,
            Message::Identity => self.instance.tables.intruder.small_subgroups,
            // The public key of a private one of its own.
            Message::Power(base, keys) => {
                **base == Message::Generator && matches!(keys[..], [(Message::Forged(..), 1)])
            }
            Message::Secret(_, owners) => owners.iter().any(|owner| self.dishonest.contains(owner)),
            Message::Agent(_) | Message::Const(_) | Message::Forged(..) | Message::Time(_) | Message::PublicKey(_) => {
                true
            }
            Message::PrivateKey(owner) => self.dishonest.contains(owner),
            Message::LongTermKey(a, b) | Message::SharedKey(a, b) => {
                self.dishonest.contains(a) || self.dishonest.contains(b)
            }
            Message::Xor(summands) => summands.is_empty(),
            _ => false,
        };
        let known = given.then_some((Time::ZERO, How::Given));
        let id = FactId::new(self.facts.len());
        self.ids.insert(message.clone(), id);
        self.facts.push(Fact { message: message.clone(), parts, keys, known });
        if let Message::Power(base, keys) = message {
            let owners = keys
                .iter()
                .filter_map(|(key, _)| if let Message::PrivateKey(owner) = key { Some(owner) } else { None });
            for element in owners.cloned().map(Message::PublicKey).chain([(**base).clone(), message.clone()]) {
                let element = self.add(&element);
                self.elements.push_all((!self.elements.contains(&element)).then_some(element));
            }
        }
        id
    }

    /// The private half of a public key `g^a^b` is all of `a` and `b`. That of `1` is known to all.
    fn keys(&self, message: &Message) -> Option<Vec<Message>> {
        match message {
            Message::Encrypt(_, key) | Message::Channel(_, _, key) => Some(vec![(**key).clone()]),
            Message::EncryptFor(_, owner) | Message::Sign(_, owner) => Some(vec![Message::PrivateKey(owner.clone())]),
            Message::EncryptTo(_, public) | Message::SignWith(_, public) => {
                public.is_element().then(|| public.factors().1.into_iter().map(|(key, _)| key).collect_vec())
            }
            _ => None,
        }
    }

    fn improve(&mut self, id: FactId, time: Time, how: How) -> bool {
        let better = self.time(id).is_none_or(|known| time < known);
        if better {
            self.facts[id.index()].known = Some((time, how));
        }
        better
    }

    /// When an operation on `inputs` is done, if the intruder has the operation and the inputs.
    fn after(&self, operation: Operation, inputs: impl IntoIterator<Item = FactId>) -> Option<Time> {
        let mut start = Time::ZERO;
        for input in inputs {
            start = start.max(self.time(input)?);
        }
        let cost = self.instance.time(self.instance.tables.intruder.cost(operation)?);
        if cost.is_zero() {
            Some(start)
        } else {
            start.checked_add(cost)
        }
    }

    fn saturate(&mut self) {
        loop {
            // Taking apart goes first, so that a message that was heard whole is not said to be built.
            let all = (0..self.facts.len()).map(FactId::new);
            let opened = all.clone().rev().fold(false, |changed, id| self.take_apart(id) | changed);
            if !opened && !all.fold(false, |changed, id| self.compose(id) | changed) && !self.combine() && !self.raise()
            {
                return;
            }
        }
    }

    fn take_apart(&mut self, id: FactId) -> bool {
        let fact = &self[id];
        let with_keys = |operation| self.after(operation, fact.keys.as_ref()?.iter().copied().chain(Some(id)));
        let (time, opened) = match fact.message {
            Message::Tuple(_) => (self.after(Operation::Split, [id]), fact.parts.len()),
            Message::Channel(..) => (self.after(Operation::Channel, fact.openers().iter().copied().chain(Some(id))), 1),
            Message::Encrypt(..) => (with_keys(Operation::Decrypt), 1),
            Message::EncryptFor(..) | Message::EncryptTo(..) => (with_keys(Operation::DecryptAs), 1),
            Message::Sign(..) | Message::SignWith(..) => (self.after(Operation::ReadSignature, [id]), 1),
            _ => return false,
        };
        let Some(time) = time else { return false };
        (0..opened).fold(false, |changed, at| self.improve(self[id].parts[at], time, How::TakenFrom(id)) | changed)
    }

    fn compose(&mut self, id: FactId) -> bool {
        let (fact, functions) = (&self[id], &self.instance.tables.functions);
        let operation = match &fact.message {
            Message::Tuple(_) => Some(Operation::Pair),
            Message::Channel(..) => Some(Operation::Channel),
            Message::Encrypt(..) => Some(Operation::Encrypt),
            Message::EncryptFor(..) | Message::EncryptTo(..) => Some(Operation::EncryptFor),
            Message::Sign(..) | Message::SignWith(..) => fact.keys.as_ref().map(|_| Operation::Sign),
            Message::Apply(name, _) => {
                functions.iter().position(|function| function == name).map(FunctionId::new).map(Operation::Apply)
            }
            _ => None,
        };
        let time = operation.and_then(|operation| self.after(operation, fact.ingredients()));
        time.is_some_and(|time| self.improve(id, time, How::Composed))
    }

    /// Gets each element from any other with the same base, if the intruder has every key in which they differ.
    fn raise(&mut self) -> bool {
        let mut changed = false;
        for (wanted, from) in
            (0..self.elements.len()).flat_map(|a| (0..self.elements.len()).map(move |b| (a, b))).collect_vec()
        {
            let (wanted, from) = (self.elements[wanted], self.elements[from]);
            if self.time(from).is_none_or(|had| self.time(wanted).is_some_and(|known| known <= had)) {
                continue;
            }
            let ((base, keys), (own_base, own)) = (self[wanted].message.factors(), self[from].message.factors());
            let differ =
                keys.iter().filter(|key| !own.contains(key)).chain(own.iter().filter(|key| !keys.contains(key)));
            let mut inputs = vec![from];
            differ
                .map(|(key, _)| self.ids[key])
                .for_each(|key| inputs.push_all((!inputs[1..].contains(&key)).then_some(key)));
            if let Some(time) = self.after(Operation::Raise, inputs.iter().copied()).filter(|_| base == own_base) {
                changed |= self.improve(wanted, time, How::Raised(inputs));
            }
        }
        changed
    }

    /// Gaussian elimination over GF(2), taking in what is known from the earliest on.
    fn combine(&mut self) -> bool {
        let mut involved = SortedSet::new();
        for (index, fact) in self.facts.iter().enumerate() {
            if matches!(fact.message, Message::Xor(_)) {
                involved.extend(&fact.parts);
                involved.insert(FactId::new(index));
            }
        }
        let vector = |id: FactId| -> SortedSet<FactId> {
            if matches!(self[id].message, Message::Xor(_)) {
                self[id].parts.iter().copied().collect()
            } else {
                [id].into()
            }
        };
        let mut known = involved.iter().filter_map(|&id| Some((self.after(Operation::Xor, [id])?, id))).collect_vec();
        known.arrange();
        // Each row is a sum of summands, and the known facts that add up to it.
        let mut basis: Vec<(SortedSet<FactId>, SortedSet<FactId>)> = Vec::new();
        let reduce = |basis: &[(SortedSet<FactId>, SortedSet<FactId>)],
                      mut sum: SortedSet<FactId>,
                      mut of: SortedSet<FactId>| {
            for (row, row_of) in basis {
                if row.first().is_some_and(|pivot| sum.contains(pivot)) {
                    (sum, of) = (&sum ^ row, &of ^ row_of);
                }
            }
            (sum, of)
        };
        for (time, id) in known {
            basis.push(reduce(&basis, vector(id), [id].into()));
            for &wanted in involved.iter().filter(|&&wanted| self.time(wanted).is_none_or(|known| known > time)) {
                let (rest, of) = reduce(&basis, vector(wanted), SortedSet::new());
                if rest.is_empty() {
                    return self.improve(wanted, time, How::Xor(of.into_iter().collect_vec()));
                }
            }
        }
        false
    }
}
