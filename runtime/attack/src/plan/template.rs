//! A role's terms as a block of nodes, which each run copies.

use crate::terms::{Arena, Honesty, Ref, Tag};
use protoclock_base::model::{Action, Condition, MessageId, Role, RoleId, StateId, Tables, Term, TermId, ValueId};
use protoclock_collections::{Gather, SortedMap};
use std::ops::Range;

pub struct Template {
    pub nodes: Range<usize>,
    /// The longest way from the start.
    pub depth: usize,
    /// The agents, values and sealed parts that a pass shares with its run.
    pub(crate) inherited: Vec<Ref>,
    moves: Vec<Move>,
}

/// The way into one state.
#[derive(Clone)]
pub struct Move {
    pub from: StateId,
    pub depth: usize,
    /// The state in which its pass began, or the start.
    pub segment: StateId,
    /// The message sent or expected.
    pub(crate) term: Ref,
    /// Terms that must be equal for it to happen.
    pub(crate) equal: Vec<(Ref, Ref)>,
    /// For a receive, the other messages on which the role gives up instead. It comes within one of their timeouts.
    pub patience: Vec<MessageId>,
    /// The terms that first occur here.
    nodes: SortedMap<TermId, Ref>,
    values: Vec<(ValueId, Ref)>,
}

impl std::ops::Index<StateId> for Template {
    type Output = Move;

    #[inline(always)]
    fn index(&self, state: StateId) -> &Move {
        &self.moves[state.index()]
    }
}

impl Template {
    /// Records in `values` which nodes stand for declared values.
    pub(crate) fn new(tables: &Tables, role: RoleId, arena: &mut Arena, values: &mut Vec<Option<ValueId>>) -> Self {
        let start = arena.nodes.len();
        for other in tables.role_ids() {
            let honesty = if other == role { Honesty::Honest } else { Honesty::Open };
            arena.leaf(if tables[other].trusted { Tag::Trusted(other) } else { Tag::Agent(honesty) });
        }
        let inherited = (start..arena.nodes.len()).map(Ref::new).collect_vec();
        let template = Template { nodes: start..start, depth: 0, inherited, moves: Vec::new() };
        let mut builder = Builder { tables, arena, template };
        for state in tables[role].state_ids() {
            builder.add_move(&tables[role], state);
            builder.prepare(state, tables[role][state].leaks.iter().map(|&(term, _)| term));
        }
        for (goal, claim) in tables.goals.iter().flat_map(|goal| goal.claims.iter().map(move |claim| (goal, claim))) {
            let own = (claim.role == role).then_some((claim.state, &claim.terms));
            let as_partner = claim.partners.iter().filter(|_| goal.property.partner() == Some(role));
            for (state, terms) in own.into_iter().chain(as_partner.map(|at| (at.state, &at.terms))) {
                builder.prepare(state, terms.iter().copied());
            }
        }
        let mut template = builder.template;
        template.nodes.end = arena.nodes.len();
        values.resize(arena.nodes.len(), None);
        template
            .moves
            .iter()
            .flat_map(|step| &step.values)
            .for_each(|&(value, node)| values[node.index()] = Some(value));
        template
    }

    pub(crate) fn agent(&self, role: RoleId) -> Ref {
        Ref::new(self.nodes.start + role.index())
    }

    /// `state` and the states before it, latest first, the start included.
    fn history(&self, state: StateId) -> impl Iterator<Item = &Move> {
        std::iter::successors(Some(&self[state]), |step| (step.depth > 0).then(|| &self[step.from]))
    }

    /// The node of a term that the role has in `state`, and that an action or a goal names.
    pub(crate) fn node(&self, state: StateId, term: TermId) -> Ref {
        self.find(state, term).expect("every term of an action or a goal has a node")
    }

    fn find(&self, state: StateId, term: TermId) -> Option<Ref> {
        self.history(state).find_map(|step| step.nodes.get(&term).copied())
    }

    pub(crate) fn value(&self, state: StateId, value: ValueId) -> Option<Ref> {
        self.history(state)
            .find_map(|step| step.values.iter().find(|(known, _)| *known == value))
            .map(|&(_, node)| node)
    }

    /// Whether `earlier` is `later`, or on the way to it.
    #[inline]
    pub fn leads_to(&self, earlier: StateId, mut later: StateId) -> bool {
        while later.0 > earlier.0 {
            later = self[later].from;
        }
        later.0 == earlier.0
    }

    /// Whether one run can go through both states.
    #[inline]
    pub fn in_line(&self, a: StateId, b: StateId) -> bool {
        self.leads_to(a.min(b), a.max(b))
    }

    /// The state whose action makes or learns the value at a node.
    pub(crate) fn origin(&self, node: Ref) -> Option<StateId> {
        self.moves.iter().position(|step| step.values.iter().any(|&(_, own)| own == node)).map(StateId::new)
    }
}

struct Builder<'a> {
    tables: &'a Tables,
    arena: &'a mut Arena,
    template: Template,
}

impl Builder<'_> {
    fn add_move(&mut self, role: &Role, state: StateId) {
        let (from, action) = (role[state].from, &role[state].action);
        let (depth, segment) = match action {
            Action::Start => (0, StateId::START),
            Action::Repeat => (self.template[from].depth + 1, state),
            _ => (self.template[from].depth + 1, self.template[from].segment),
        };
        let mut patience = role.time_outs(from).filter(|_| matches!(action, Action::Receive(_))).collect_vec();
        if action.message().is_some_and(|own| patience.contains(&own)) {
            patience.clear();
        }
        let step = Move {
            patience,
            from,
            depth,
            segment,
            term: Arena::ZERO,
            equal: Vec::new(),
            nodes: SortedMap::new(),
            values: Vec::new(),
        };
        self.template.depth = self.template.depth.max(depth);
        self.template.moves.push(step);
        for &value in action.gains() {
            let kind = self.tables[value].kind;
            let tag = match action {
                Action::Receive(receive) if self.tables.intruder.untyped || receive.loose.contains(&value) => Tag::Any,
                Action::Receive(_) => Tag::Typed(kind),
                _ => Tag::Fresh(kind),
            };
            let node = self.slot(state, tag);
            self.template.moves[state.index()].values.push((value, node));
            let term = self.tables.terms.iter().position(|term| *term == Term::Value(value));
            self.template.moves[state.index()].nodes.extend(term.map(|term| (TermId::new(term), node)));
        }
        let mut node = |term| self.node(state, term);
        let (term, equal) = match *action {
            Action::Send(ref send) => (node(send.term), Vec::new()),
            Action::Receive(ref receive) => {
                let term = node(receive.pattern);
                let equal = receive.opens.iter().map(|&(sealed, pattern)| (node(sealed), node(pattern))).collect_vec();
                self.prepare(state, receive.cached());
                (term, equal)
            }
            Action::Test(_, Condition::Equal(a, b)) => (Arena::ZERO, vec![(node(a), node(b))]),
            Action::Test(_, Condition::Differ(a, b)) => return self.prepare(state, [a, b]),
            _ => return,
        };
        let step = &mut self.template.moves[state.index()];
        (step.term, step.equal) = (term, equal);
    }

    /// Gives nodes to terms that the search will look up.
    fn prepare(&mut self, state: StateId, terms: impl IntoIterator<Item = TermId>) {
        for term in terms {
            self.node(state, term);
        }
    }

    fn slot(&mut self, state: StateId, tag: Tag) -> Ref {
        let node = self.arena.leaf(tag);
        if self.template[state].segment == StateId::START {
            self.template.inherited.push(node);
        }
        node
    }

    fn node(&mut self, state: StateId, term: TermId) -> Ref {
        if let Some(known) = self.template.find(state, term) {
            return known;
        }
        let node = match self.tables[term] {
            Term::Agent(role) => self.template.agent(role),
            Term::Value(value) => {
                self.template.value(state, value).expect("a role's view has only values that it knows")
            }
            Term::Const(constant) => self.arena.leaf(Tag::Const(constant)),
            Term::Sealed(part) => {
                self.slot(state, if self.tables.wants_element(part) { Tag::Element } else { Tag::Any })
            }
            Term::Channel(channel, body, key) => self.binary(state, Tag::Channel(channel), body, key),
            Term::Generator => self.arena.leaf(Tag::Generator),
            Term::Power(base, ref keys) => {
                let (base, keys): (_, Vec<_>) =
                    (self.node(state, base), keys.iter().map(|&key| (self.node(state, key), 1)).collect_vec());
                self.arena.raised(base, keys)
            }
            Term::EncryptTo(body, public) => self.under_pair(state, Tag::EncryptFor, body, public),
            Term::SignWith(body, public) => self.under_pair(state, Tag::Sign, body, public),
            Term::PublicKey(owner) if self.tables.has_powers() => {
                let private = self.key(Tag::PrivateKey, owner, owner);
                self.arena.public_key(private)
            }
            Term::Pair(a, b) => self.binary(state, Tag::Pair, a, b),
            Term::Encrypt(body, key) => self.binary(state, Tag::Encrypt, body, key),
            Term::EncryptFor(body, owner) => self.asymmetric(state, Tag::EncryptFor, body, owner),
            Term::Sign(body, owner) => self.asymmetric(state, Tag::Sign, body, owner),
            Term::PublicKey(owner) => self.key(Tag::PublicKey, owner, owner),
            ref key @ (Term::PrivateKey(_) | Term::LongTermKey(..) | Term::SharedKey(..) | Term::Secret(..)) => {
                let owners = key.owners().into_iter().map(|owner| self.template.agent(owner)).collect_vec();
                self.arena.long_term(key, &owners)
            }
            Term::Apply(function, argument) => self.binary(state, Tag::Apply(function), argument, argument),
            Term::Xor(ref summands) if summands.is_empty() => self.arena.leaf(Tag::Zero),
            Term::Xor(ref summands) => {
                let summands = summands.iter().map(|&summand| self.node(state, summand)).collect_vec();
                self.arena.xor(summands)
            }
        };
        self.template.moves[state.index()].nodes.insert(term, node);
        node
    }

    fn binary(&mut self, state: StateId, tag: Tag, a: TermId, b: TermId) -> Ref {
        let (a, b) = (self.node(state, a), self.node(state, b));
        self.arena.push(tag, a, b)
    }

    fn asymmetric(&mut self, state: StateId, tag: Tag, body: TermId, owner: RoleId) -> Ref {
        let (body, key) = (self.node(state, body), self.key(Tag::PrivateKey, owner, owner));
        self.arena.push(tag, body, key)
    }

    /// A cipher under a fresh key pair. Its key is the private one, as for an agent.
    fn under_pair(&mut self, state: StateId, tag: Tag, body: TermId, public: TermId) -> Ref {
        let (body, public) = (self.node(state, body), self.node(state, public));
        let log = self.arena.push(Tag::Log, public, public);
        let private = self.arena.head(log);
        self.arena.push(tag, body, private)
    }

    fn key(&mut self, tag: Tag, a: RoleId, b: RoleId) -> Ref {
        self.arena.push(tag, self.template.agent(a), self.template.agent(b))
    }
}
