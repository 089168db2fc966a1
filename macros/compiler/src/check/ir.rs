//! A protocol with its names resolved.

use super::terms::Terms;
use crate::syntax::ast::{self, Flow, Name};
use proc_macro2::Span;
use protoclock_model::{
    Comparison, Expectation, Fraud, GoalId, Kind, Level, Lint, MessageId, Rational, RoleId, Scenario, ScenarioId,
    ScenarioRunId, Sum, TermId, ValueId,
};

/// A block that a path may or may not go through.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct BranchId(pub usize);

#[derive(Clone, Copy)]
pub struct ConditionId(pub usize);

pub struct Protocol {
    pub header: ast::Header,
    /// How many terms and declarations with errors have been replaced or left out, to check the rest.
    /// If any have, a role may lack a value only because of that.
    pub patches: usize,
    pub units: bool,
    pub runs: u16,
    pub roles: Vec<Role>,
    pub distinct: Vec<(RoleId, RoleId)>,
    pub values: Vec<Value>,
    pub consts: Vec<Name>,
    pub functions: Vec<Name>,
    /// Each with the number of its owners.
    pub secrets: Vec<(Name, usize)>,
    pub abbreviations: Vec<(Name, TermId)>,
    /// The computed terms that leak, and how much later.
    pub leaks: Vec<(Written, Sum)>,
    pub long_term: Vec<protoclock_model::LongTerm>,
    pub params: Vec<(Name, Rational)>,
    pub terms: Terms,
    pub costs: Costs,
    pub clock: Clock,
    pub reads_once: bool,
    pub intruder: Intruder,
    pub messages: Vec<Message>,
    pub branches: Vec<Branch>,
    pub conditions: Vec<Condition>,
    pub body: Vec<Step>,
    pub goals: Vec<Goal>,
    pub scenarios: Vec<Scenario>,
    /// The ranges of times that a parameter could make empty.
    pub ranges: Vec<(Span, Sum, Sum)>,
    pub allowed: Vec<Lint>,
}

pub struct Warning {
    pub lint: Lint,
    pub span: Span,
    pub text: String,
}

pub struct Role {
    pub name: Name,
    pub trusted: bool,
    pub clock: Clock,
}

/// What is declared of a clock.
#[derive(Default)]
pub struct Clock {
    pub offset: Option<Sum>,
    /// `Some(None)` for `any`.
    pub skew: Option<Option<Sum>>,
}

/// The model's `Moment` and `Check` document the parts.
#[derive(Clone)]
pub struct Moment {
    pub base: Instant,
    pub least: Sum,
    pub most: Sum,
    pub minus: Sum,
}

#[derive(Clone)]
pub enum Instant {
    Now,
    Value(ValueId, Span),
    Min(Vec<Moment>),
}

#[derive(Clone)]
pub struct Check {
    pub left: Moment,
    pub comparison: Comparison,
    pub right: Moment,
    pub text: String,
}

#[derive(Clone)]
pub enum Expiry {
    For(Sum),
    Until(Moment),
    Never,
}

/// What a value that the user has not declared is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Hidden {
    /// The id of a connection, which this role opens.
    Connection(RoleId),
    /// The id of one message over a connection.
    Serial,
}

pub struct Value {
    pub name: Name,
    pub kind: Kind,
    pub lifetime: Option<Sum>,
    pub leak: Option<Sum>,
    pub definition: Option<Moment>,
    pub hidden: Option<Hidden>,
}

impl Value {
    pub fn new(name: Name, kind: Kind) -> Self {
        Value { name, kind, lifetime: None, leak: None, definition: None, hidden: None }
    }
}

#[derive(Default)]
pub struct Costs {
    pub encrypt: Sum,
    pub decrypt: Sum,
    pub hash: Sum,
    pub generate: Sum,
    pub power: Sum,
}

#[derive(Clone, Copy, Default)]
pub struct Intruder {
    pub untyped: bool,
    pub remote: bool,
    pub pays: bool,
    pub located: bool,
    pub small_subgroups: bool,
}

/// A term with the place where each of its parts was written.
#[derive(Clone)]
pub struct Written {
    pub id: TermId,
    pub span: Span,
    pub parts: Vec<(TermId, Span)>,
}

impl Written {
    pub fn span_of(&self, part: TermId) -> Span {
        self.parts.iter().find(|(id, _)| *id == part).map_or(self.span, |&(_, span)| span)
    }
}

pub struct Message {
    pub span: Span,
    pub from: RoleId,
    pub to: RoleId,
    pub term: Written,
    pub text: String,
    pub delay: (Sum, Option<Sum>),
    pub work: (Sum, Sum),
    pub timeout: Option<(Span, Sum)>,
    pub cache: Option<(Written, Expiry)>,
    pub checks: Vec<Check>,
    pub newer: Vec<(ValueId, Span)>,
    pub resend: Option<(u16, Sum)>,
}

pub struct Branch {
    pub span: Span,
    /// Its label, or a description where it has none.
    pub name: String,
    pub steps: Vec<Step>,
}

#[derive(Clone)]
pub enum Step {
    /// With the branch taken on its timeout.
    Message(MessageId, Option<BranchId>),
    Choice(RoleId, Vec<BranchId>),
    If(RoleId, ConditionId, [BranchId; 2]),
    /// Takes the first branch on paths that went through the named one.
    When(BranchId, [BranchId; 2]),
    Abort(RoleId, Span),
    /// With the number of the part that it begins.
    Forget(RoleId, u16),
    Repeat(BranchId),
    Goal(GoalId),
    /// A statement with an error, after which nobody's knowledge is certain.
    Broken,
}

#[derive(Clone)]
pub enum Condition {
    Values(Written, bool, Written),
    Age(ValueId, Span, Comparison, Sum),
    Since(MessageId, Span, Comparison, Sum),
    Times(Vec<Check>),
}

pub struct Goal {
    pub attributes: ast::Attributes,
    pub expectation: Expectation,
    pub name: Name,
    pub text: String,
    pub property: Property,
    pub clauses: Clauses,
}

#[derive(Default)]
pub struct Clauses {
    pub at: Option<(MessageId, Span)>,
    pub passive: bool,
    /// Each secret, with how long afterwards it leaks if it does not from the start.
    pub leaks: Vec<(TermId, Option<Sum>)>,
    pub dishonest: Vec<RoleId>,
}

pub enum Property {
    Of(RoleId, Span, RoleProperty),
    Executable,
    Flow(ScenarioId, Flow<Formula, Sum>),
}

pub enum RoleProperty {
    Secret(Vec<Written>, Option<Sum>),
    Authenticates(Level, RoleId, Span, Vec<Written>, Option<Sum>),
    Fresh(Written, Sum),
    Waits(Sum, MessageId, Span),
    DetectsRelay,
    Places(RoleId, Sum, Fraud),
}

pub enum Formula {
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Past(ScenarioRunId, MessageId),
    Done(ScenarioRunId),
    Aborted(ScenarioRunId),
    Knows(ScenarioRunId, ValueId, Span),
    IntruderKnows(ValueId, Span),
    Since(ScenarioRunId, MessageId, Comparison, Sum),
    Now(Comparison, Sum),
}

impl Protocol {
    pub fn role_ids(&self) -> impl Iterator<Item = RoleId> + 'static {
        (0..self.roles.len()).map(RoleId::new)
    }

    pub fn role_name(&self, role: RoleId) -> &str {
        &self.roles[role.index()].name.text
    }
}

impl Property {
    /// The terms that a security property is about.
    pub fn terms(&self) -> &[Written] {
        match self {
            Property::Of(_, _, RoleProperty::Secret(terms, _) | RoleProperty::Authenticates(_, _, _, terms, _)) => {
                terms
            }
            Property::Of(_, _, RoleProperty::Fresh(term, _)) => std::slice::from_ref(term),
            _ => &[],
        }
    }
}

impl Step {
    /// The branches among which a role decides.
    pub fn branches(&self) -> &[BranchId] {
        match self {
            Step::Choice(_, branches) => branches,
            Step::If(_, _, branches) => branches,
            _ => &[],
        }
    }
}
