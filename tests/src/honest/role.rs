//! Runs one role's machine as an implementation would: it opens a cipher only with its key, undoes no function, and
//! takes a term out of a sum only once it can compute the rest.

use super::Ground;
use protoclock::__private::{Action, Condition, RoleId, StateId, Status, Tables, Term, TermId, ValueId};
use std::collections::{BTreeMap, BTreeSet};

/// A view, and the message that must fit it.
type Equation = (TermId, Ground);

pub struct Player<'a> {
    tables: &'a Tables,
    role: RoleId,
    state: StateId,
    values: BTreeMap<ValueId, Ground>,
    sealed: BTreeMap<TermId, Ground>,
    /// The signatures of others that it has read, and can therefore pass on.
    signatures: BTreeSet<Ground>,
}

fn require(condition: bool, why: impl FnOnce() -> String) -> Result<(), String> {
    condition.then_some(()).ok_or_else(why)
}

impl<'a> Player<'a> {
    pub fn new(tables: &'a Tables, role: RoleId) -> Self {
        let (values, sealed, signatures) = Default::default();
        Player { tables, role, state: StateId::START, values, sealed, signatures }
    }

    /// `made` holds the values that any role has made so far.
    pub fn send(&mut self, number: usize, written: &Ground, made: &mut BTreeSet<ValueId>) -> Result<(), String> {
        let Action::Send(send) = self.advance(number)? else { return Err("it does not send".to_owned()) };
        for &value in &send.makes {
            require(made.insert(value), || format!("it makes {} again", self.tables[value].name))?;
            self.values.insert(value, self.named(value));
        }
        let sent = self.compute(send.term);
        require(sent.as_ref() == Some(written), || format!("it sends {sent:?}"))
    }

    pub fn receive(&mut self, number: usize, written: &Ground) -> Result<(), String> {
        let Action::Receive(receive) = self.advance(number)? else { return Err("it does not receive".to_owned()) };
        let mut expected: BTreeMap<_, _> = self.values.clone();
        for &value in &receive.learns {
            require(expected.insert(value, self.named(value)).is_none(), || "it learns a value again".to_owned())?;
        }
        let (mut waiting, mut opens) = (vec![(receive.pattern, written.clone())], receive.opens.clone());
        let mut unmasked = Vec::new();
        loop {
            if let Some(at) = opens.iter().position(|&(part, _)| self.compute(part).is_some()) {
                let (part, pattern) = opens.remove(at);
                waiting.extend(self.compute(part).map(|held| (pattern, held)));
            } else if !self.solve_one(&mut waiting, &mut unmasked)? {
                break;
            }
        }
        require(waiting.is_empty() && opens.is_empty(), || format!("it is stuck at {waiting:?} and {opens:?}"))?;
        require(self.values == expected, || format!("it has {:?}, not {expected:?}", self.values))
    }

    pub fn finish(&self) -> Result<(), String> {
        let role = &self.tables[self.role];
        let is_over = |state: &StateId| matches!(role[*state].status, Status::Done | Status::Idle);
        require(self.silently(self.state).iter().any(is_over), || format!("{} does not finish", role.name))
    }

    /// The states that it can reach with no message.
    fn silently(&self, from: StateId) -> Vec<StateId> {
        let role = &self.tables[self.role];
        let are_equal = |a, b| Some(self.compute(a)? == self.compute(b)?);
        let is_open = |&next: &StateId| match role[next].action {
            Action::Choose(_) | Action::Repeat => true,
            Action::Test(_, Condition::Equal(a, b)) => are_equal(a, b) == Some(true),
            Action::Test(_, Condition::Differ(a, b)) => are_equal(a, b) == Some(false),
            _ => false,
        };
        role.successors(from).filter(is_open).flat_map(|next| self.silently(next)).chain([from]).collect()
    }

    fn advance(&mut self, number: usize) -> Result<&'a Action, String> {
        let role = &self.tables[self.role];
        let mut next = self.silently(self.state).into_iter().flat_map(|state| role.successors(state));
        let is_it = |&state: &StateId| role[state].action.message().is_some_and(|it| it.number() == number);
        self.state = next.find(is_it).ok_or("it has no such transition")?;
        Ok(&role[self.state].action)
    }

    fn named(&self, value: ValueId) -> Ground {
        Ground::Name(self.tables[value].name.to_string())
    }

    fn agent(&self, role: RoleId) -> Ground {
        Ground::Name(self.tables[role].name.to_string())
    }

    fn key(&self, kind: &str, owner: RoleId) -> Ground {
        Ground::apply(kind, [self.agent(owner)])
    }

    /// The value of a view, if the role can build it from what it has.
    fn compute(&self, view: TermId) -> Option<Ground> {
        Some(match self.tables[view] {
            Term::Agent(role) => self.agent(role),
            Term::Const(constant) => Ground::Name(self.tables[constant].to_string()),
            Term::Value(value) => self.values.get(&value)?.clone(),
            Term::Sealed(part) => self.sealed.get(&part)?.clone(),
            Term::Pair(a, b) => Ground::apply(",", [self.compute(a)?, self.compute(b)?]),
            Term::Encrypt(body, key) => Ground::apply("{}", [self.compute(body)?, self.compute(key)?]),
            Term::EncryptFor(body, owner) => Ground::apply("{}", [self.compute(body)?, self.key("pk", owner)]),
            Term::Sign(body, owner) => Some(Ground::apply("{}", [self.compute(body)?, self.key("sk", owner)]))
                .filter(|signature| owner == self.role || self.signatures.contains(signature))?,
            Term::LongTermKey(a, b) | Term::SharedKey(a, b) if ![a, b].contains(&self.role) => return None,
            Term::LongTermKey(a, b) => Ground::apply("k", [self.agent(a), self.agent(b)]),
            Term::SharedKey(a, b) => {
                Ground::apply("shared", [self.agent(a).min(self.agent(b)), self.agent(a).max(self.agent(b))])
            }
            Term::Apply(function, argument) => Ground::apply(&self.tables[function], [self.compute(argument)?]),
            Term::Xor(ref views) => Ground::sum(views.iter().map(|&it| self.compute(it)).collect::<Option<Vec<_>>>()?),
            ref other => panic!("no random protocol has {other:?}"),
        })
    }

    /// Checks or takes apart one of the equations, if it can.
    fn solve_one(&mut self, waiting: &mut Vec<Equation>, unmasked: &mut Vec<Equation>) -> Result<bool, String> {
        for at in 0..waiting.len() {
            if let Some(parts) = self.take_apart(&waiting[at])? {
                waiting.splice(at..=at, parts);
                return Ok(true);
            }
        }
        let Some(equation) = self.unmask(waiting).find(|it| !waiting.contains(it) && !unmasked.contains(it)) else {
            return Ok(false);
        };
        unmasked.push(equation.clone());
        waiting.push(equation);
        Ok(true)
    }

    fn take_apart(&mut self, (view, message): &Equation) -> Result<Option<Vec<Equation>>, String> {
        let refusal = || format!("it refuses {message:?}");
        if let Some(expected) = self.compute(*view) {
            return require(expected == *message, refusal).map(|()| Some(Vec::new()));
        }
        let halves = |symbol: &str| match message {
            Ground::Apply(function, parts) if function == symbol => Ok((parts[0].clone(), parts[1].clone())),
            _ => Err(refusal()),
        };
        let (body, key) = match self.tables[*view] {
            Term::Value(value) => return Ok(self.values.insert(value, message.clone()).is_none().then(Vec::new)),
            Term::Sealed(part) => return Ok(self.sealed.insert(part, message.clone()).is_none().then(Vec::new)),
            Term::Pair(a, b) => return halves(",").map(|(left, right)| Some(vec![(a, left), (b, right)])),
            Term::Encrypt(body, key) => (body, self.compute(key)),
            Term::EncryptFor(body, owner) => (body, (owner == self.role).then(|| self.key("pk", owner))),
            Term::Sign(body, owner) => {
                self.signatures.insert(message.clone());
                (body, Some(self.key("sk", owner)))
            }
            _ => return Ok(None),
        };
        let Some(key) = key else { return Ok(None) };
        let (plain, used) = halves("{}")?;
        require(used == key, refusal).map(|()| Some(vec![(body, plain)]))
    }

    /// By Gaussian elimination, each unknown summand that the waiting equations determine.
    fn unmask(&self, waiting: &[Equation]) -> impl Iterator<Item = Equation> {
        let mut rows: Vec<(BTreeSet<TermId>, Ground)> = Vec::new();
        for (view, message) in waiting {
            let summands = if let Term::Xor(views) = &self.tables[*view] { views.clone() } else { vec![*view] };
            let known = summands.iter().filter_map(|&summand| self.compute(summand));
            let rest = Ground::sum(known.chain([message.clone()]));
            rows.push((summands.into_iter().filter(|&summand| self.compute(summand).is_none()).collect(), rest));
        }
        for at in 0..rows.len() {
            let (unknown, rest) = rows[at].clone();
            let Some(pivot) = unknown.first() else { continue };
            for (_, row) in rows.iter_mut().enumerate().filter(|(other, row)| *other != at && row.0.contains(pivot)) {
                *row = (&row.0 ^ &unknown, Ground::sum([row.1.clone(), rest.clone()]));
            }
        }
        let solved = rows.into_iter().filter(|(unknown, _)| unknown.len() == 1);
        solved.filter_map(|(unknown, rest)| Some((*unknown.first()?, rest)))
    }
}
