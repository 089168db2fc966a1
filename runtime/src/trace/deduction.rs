//! What an intruder at one place can derive, and how early.
//!
//! It works forwards over the parts of the messages it is shown. That loses nothing: a quickest derivation never
//! builds a message that is part of neither what was heard nor what is wanted.

use super::{Message, Name, StepIndex};
use crate::model::{ids, FunctionId, Instance, Operation};
use crate::time::Time;
use std::collections::{BTreeSet, HashMap};

ids! {
    /// A message that a [`Deduction`] has been shown.
    pub(super) FactId(u32);
}

#[derive(Clone, Debug)]
pub(super) enum How {
    /// It is public, or the intruder's own.
    Given,
    Heard(StepIndex),
    /// It was made at that step.
    Leaked(StepIndex),
    Composed,
    /// It is a part of that tuple, or the body of that encryption or signature.
    TakenFrom(FactId),
    Xor(Vec<FactId>),
}

pub(super) struct Fact {
    pub message: Message,
    pub parts: Vec<FactId>,
    /// The private key of an asymmetric encryption or a signature.
    pub private_key: Option<FactId>,
    pub known: Option<(Time, How)>,
}

pub(super) struct Deduction<'a> {
    instance: &'a Instance,
    dishonest: &'a [Name],
    pub facts: Vec<Fact>,
    ids: HashMap<Message, FactId>,
}

impl std::ops::Index<FactId> for Deduction<'_> {
    type Output = Fact;

    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id.index()]
    }
}

impl<'a> Deduction<'a> {
    pub fn new(instance: &'a Instance, dishonest: &'a [Name]) -> Self {
        Deduction { instance, dishonest, facts: Vec::new(), ids: HashMap::new() }
    }

    pub fn learn(&mut self, message: &Message, time: Time, how: How) {
        let id = self.add(message);
        self.improve(id, time, how);
        self.saturate();
    }

    /// Works out how early the message can be had.
    pub fn consider(&mut self, message: &Message) -> FactId {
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
        let parts = message.parts().into_iter().map(|part| self.add(part)).collect();
        let private_key = match message {
            Message::EncryptFor(_, owner) | Message::Sign(_, owner) => {
                Some(self.add(&Message::PrivateKey(owner.clone())))
            }
            _ => None,
        };
        let given = match message {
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
        self.ids.insert(message.clone(), FactId::new(self.facts.len()));
        self.facts.push(Fact { message: message.clone(), parts, private_key, known });
        FactId::new(self.facts.len() - 1)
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
        let start = inputs.into_iter().try_fold(Time::ZERO, |latest, input| Some(latest.max(self.time(input)?)))?;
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
            if !opened && !all.fold(false, |changed, id| self.compose(id) | changed) && !self.combine() {
                return;
            }
        }
    }

    fn take_apart(&mut self, id: FactId) -> bool {
        let fact = &self[id];
        let (time, opened) = match fact.message {
            Message::Tuple(_) => (self.after(Operation::Split, [id]), fact.parts.len()),
            Message::Encrypt(..) => (self.after(Operation::Decrypt, [id, fact.parts[1]]), 1),
            Message::EncryptFor(..) => (self.after(Operation::DecryptAs, fact.private_key.into_iter().chain([id])), 1),
            Message::Sign(..) => (self.after(Operation::ReadSignature, [id]), 1),
            _ => return false,
        };
        let Some(time) = time else { return false };
        (0..opened).fold(false, |changed, at| self.improve(self[id].parts[at], time, How::TakenFrom(id)) | changed)
    }

    fn compose(&mut self, id: FactId) -> bool {
        let (fact, functions) = (&self[id], &self.instance.tables.functions);
        let (operation, key) = match &fact.message {
            Message::Tuple(_) => (Operation::Pair, None),
            Message::Encrypt(..) => (Operation::Encrypt, None),
            Message::EncryptFor(..) => (Operation::EncryptFor, None),
            Message::Sign(..) => (Operation::Sign, fact.private_key),
            Message::Apply(name, _) => match functions.iter().position(|function| function == name) {
                Some(function) => (Operation::Apply(FunctionId::new(function)), None),
                None => return false,
            },
            _ => return false,
        };
        let time = self.after(operation, fact.parts.iter().copied().chain(key));
        time.is_some_and(|time| self.improve(id, time, How::Composed))
    }

    /// Gaussian elimination over GF(2), taking in what is known from the earliest on.
    fn combine(&mut self) -> bool {
        let sums = (0..self.facts.len()).map(FactId::new).filter(|&id| matches!(self[id].message, Message::Xor(_)));
        let involved: BTreeSet<FactId> = sums.flat_map(|id| self[id].parts.iter().copied().chain([id])).collect();
        let vector = |id: FactId| -> BTreeSet<FactId> {
            if matches!(self[id].message, Message::Xor(_)) {
                self[id].parts.iter().copied().collect()
            } else {
                [id].into()
            }
        };
        let mut known: Vec<_> =
            involved.iter().filter_map(|&id| Some((self.after(Operation::Xor, [id])?, id))).collect();
        known.sort();
        // Each row is a sum of summands, and the known facts that add up to it.
        let mut basis: Vec<(BTreeSet<FactId>, BTreeSet<FactId>)> = Vec::new();
        let reduce =
            |basis: &[(BTreeSet<FactId>, BTreeSet<FactId>)], mut sum: BTreeSet<FactId>, mut of: BTreeSet<FactId>| {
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
                let (rest, of) = reduce(&basis, vector(wanted), BTreeSet::new());
                if rest.is_empty() {
                    return self.improve(wanted, time, How::Xor(of.into_iter().collect()));
                }
            }
        }
        false
    }
}
