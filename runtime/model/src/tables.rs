//! A whole protocol.

use crate::clock::Moment;
use crate::codec::Codec;
use crate::goal::{Goal, Session};
use crate::ids::*;
use crate::machine::{Action, Condition, Role, State};
use crate::scenario::{Network, Scenario};
use crate::term::{Kind, Term};
use crate::time::{Param, Range, Sum};
use crate::warning::{Lint, Warning};
use crate::Name;

data! {
    /// Everything about one protocol.
    pub struct Tables {
        pub name: Name,
        pub doc: Name,
        /// The protocol as its author wrote it, laid out afresh.
        pub source: Name,
        /// Whether times count seconds.
        pub units: bool,
        pub runs: u16,
        pub roles: Vec<Role>,
        pub distinct: Vec<(RoleId, RoleId)>,
        pub values: Vec<Value>,
        pub consts: Vec<Name>,
        pub functions: Vec<Name>,
        pub secrets: Vec<Name>,
        pub abbreviations: Vec<Name>,
        /// Each role's private key, and every other long-term secret that a message has or a goal leaks.
        pub long_term: Vec<LongTerm>,
        pub params: Vec<Param>,
        pub terms: Vec<Term>,
        pub times: Vec<Sum>,
        pub messages: Vec<Message>,
        /// The skew that is declared for all roles.
        pub skew: TimeId,
        /// Whether the protocol says more of clocks than `skew`, `lifetime` and `age`. A role then reads its clock
        /// once at each event, and otherwise once for each value that it makes or checks.
        pub reads_once: bool,
        pub intruder: Intruder,
        pub sessions: Vec<Session>,
        /// The first is the default.
        pub scenarios: Vec<Scenario>,
        pub goals: Vec<Goal>,
        pub ranges: Vec<Range>,
        pub warnings: Vec<Warning>,
        pub allowed: Vec<Lint>,
    }

    pub struct LongTerm {
        pub term: TermId,
        /// As it is written.
        pub text: Name,
        /// Whether some message is made with it, or with its public key.
        pub is_used: bool,
    }

    pub struct Value {
        pub name: Name,
        pub kind: Kind,
        pub lifetime: Option<TimeId>,
        pub leak: Option<TimeId>,
        /// For a timestamp that is not simply its maker's clock reading.
        pub definition: Option<Moment>,
        /// Whether it is a channel's own. Such values come last.
        pub is_hidden: bool,
    }

    pub struct Message {
        pub from: RoleId,
        pub to: RoleId,
        /// Its content as written.
        pub text: Name,
        pub least_delay: TimeId,
        pub most_delay: Option<TimeId>,
        pub least_work: TimeId,
        pub most_work: TimeId,
        pub timeout: Option<TimeId>,
        /// How many more times it is sent while its sender has no next event, and how far apart.
        pub resend: Option<(u16, TimeId)>,
    }

    #[derive(Default)]
    pub struct Intruder {
        pub untyped: bool,
        pub remote: bool,
        pub located: bool,
        pub small_subgroups: bool,
        /// What it can do to this protocol's messages, and the time each takes it.
        pub capabilities: Vec<(Operation, TimeId)>,
    }

    /// A way to compose a message or take one apart.
    #[derive(Copy, PartialEq, Eq)]
    pub enum Operation {
        Pair,
        Split,
        Encrypt,
        Decrypt,
        EncryptFor,
        DecryptAs,
        Sign,
        ReadSignature,
        Apply(FunctionId),
        Xor,
        /// Raises an element to any number of private keys, or to their inverses.
        Raise,
        /// Writes to a channel or reads from one.
        Channel,
    }
}

impl Intruder {
    /// The time an operation takes the intruder, if it has it.
    pub fn cost(&self, operation: Operation) -> Option<TimeId> {
        self.capabilities.iter().find(|(known, _)| *known == operation).map(|&(_, cost)| cost)
    }
}

macro_rules! tables_of {
    ($($id:ty => $table:ident: $row:ty,)*) => {$(
        impl std::ops::Index<$id> for Tables {
            type Output = $row;

            fn index(&self, id: $id) -> &$row {
                &self.$table[id.index()]
            }
        }
    )*};
}

tables_of! {
    RoleId => roles: Role,
    ValueId => values: Value,
    ConstId => consts: Name,
    FunctionId => functions: Name,
    SecretId => secrets: Name,
    AbbreviationId => abbreviations: Name,
    ParamId => params: Param,
    TermId => terms: Term,
    TimeId => times: Sum,
    MessageId => messages: Message,
    SessionId => sessions: Session,
    ScenarioId => scenarios: Scenario,
    GoalId => goals: Goal,
}

impl Tables {
    /// The tables as bytes, for [`Tables::from_bytes`] of the same release.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(&mut bytes);
        bytes
    }

    pub fn from_bytes(mut bytes: &[u8]) -> Option<Tables> {
        Tables::take(&mut bytes).filter(|_| bytes.is_empty())
    }
    pub fn role_ids(&self) -> impl Iterator<Item = RoleId> {
        (0..self.roles.len()).map(RoleId::new)
    }

    pub fn role_named(&self, name: &str) -> Option<RoleId> {
        self.roles.iter().position(|role| *role.name == *name).map(RoleId::new)
    }

    pub fn value_named(&self, name: &str) -> Option<ValueId> {
        self.values.iter().position(|value| *value.name == *name).map(ValueId::new)
    }

    pub fn goal_ids(&self) -> impl Iterator<Item = GoalId> {
        (0..self.goals.len()).map(GoalId::new)
    }

    /// The most parts that a term has, written out.
    pub fn largest_term(&self) -> usize {
        let mut sizes: Vec<usize> = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            sizes.push(term.parts().iter().fold(1, |size: usize, part| size.saturating_add(sizes[part.index()])));
        }
        sizes.into_iter().max().unwrap_or(0)
    }

    pub fn has_powers(&self) -> bool {
        self.intruder.cost(Operation::Raise).is_some()
    }

    /// Whether a sealed part stands for a power, so that a role with checked kinds takes only an element for it.
    pub fn wants_element(&self, part: TermId) -> bool {
        !self.intruder.untyped && matches!(self[part], Term::Power(..))
    }

    /// Why a scenario cannot follow this protocol, if it cannot.
    pub fn beyond_scenario(&self, scenario: ScenarioId) -> Option<String> {
        let has = |wanted: fn(&Term) -> bool| self.terms.iter().any(wanted);
        let states = || self.roles.iter().flat_map(|role| &role.states);
        let stores = || self.roles.iter().flat_map(Role::receives).flat_map(|receive| &receive.stores);
        let on_any_network = [
            (has(|term| matches!(term, Term::Channel(..))), "channels and connections"),
            (self.values.iter().any(|value| value.kind == Kind::Counter), "a `counter`"),
            (stores().next().is_some(), "`newer`, `cache … until` or `cache … forever`"),
            (states().any(|state| state.part > 0), "`forgets`"),
            (self.reads_once, "`offset`, a `skew` for one role or of `any`, `only if`, or times computed from `now`"),
        ];
        if let Some((_, what)) = on_any_network.into_iter().find(|&(has, _)| has) {
            return Some(format!("a scenario does not support {what}: use a security goal, or `executable`"));
        }
        let against_an_intruder = [
            (
                self.has_powers() || self.values.iter().any(|value| value.kind == Kind::Exponent),
                "powers and fresh key pairs",
            ),
            (has(|term| matches!(term, Term::Secret(..))), "a `secret`"),
            (states().any(|state| !state.leaks.is_empty()), "a `leak` of a computed term"),
        ];
        let (_, what) =
            against_an_intruder.into_iter().find(|&(has, _)| has && self[scenario].network == Network::Intruder)?;
        Some(format!("a scenario with an intruder does not support {what}: use an honest network, or a security goal"))
    }

    /// Whether a role makes a value whose time some role looks at.
    pub fn dates_values(&self, role: RoleId) -> bool {
        let mut dated = Vec::new();
        self.roles.iter().flat_map(|role| &role.states).for_each(|state| state.add_dated(&mut dated));
        let is_checked = |value: &ValueId| self[*value].kind != Kind::Counter && dated.contains(value);
        let makes = |action: &Action| matches!(action, Action::Send(send) if send.makes.iter().any(is_checked));
        self[role].states.iter().any(|state| makes(&state.action))
    }

    /// Whether anything depends on a role's clock.
    pub fn reads_clock(&self, role: RoleId) -> bool {
        let looks = |state: &State| match &state.action {
            Action::Receive(receive) => !receive.ages.is_empty() || receive.caches_until(),
            action => matches!(action, Action::Test(_, Condition::Age(..))),
        };
        self[role].states.iter().any(|state| looks(state) || !state.guard.checks.is_empty()) || self.dates_values(role)
    }

    /// Whether a role, value or constant has this name.
    pub fn declares(&self, name: &str) -> bool {
        self.role_named(name).is_some()
            || self.value_named(name).is_some()
            || self.consts.iter().any(|known| **known == *name)
    }
}
