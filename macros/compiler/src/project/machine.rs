//! Role machines, as the projection grows them.

use super::knowledge::{Effort, Knowledge};
use super::receive::Reception;
use crate::check::ir::BranchId;
use protoclock_model::{Comparison, MessageId, RoleId, StateId, Status, Sum, TermId, ValueId};

pub const START: StateId = StateId::START;

/// A tree of states. The model's `Role` documents the parts.
pub struct Machine {
    pub states: Vec<State>,
}

pub struct State {
    pub from: StateId,
    pub next: Vec<StateId>,
    pub action: Action,
    pub status: Status,
    /// The number of the last `forgets` before it, or 0.
    pub part: u16,
    pub knowledge: Knowledge,
    /// What the role can first compute here, with its view of it.
    pub computes: Vec<(Computed, TermId)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Computed {
    /// The term at this position among the protocol's leaks.
    Leak(usize),
    Name(protoclock_model::AbbreviationId),
}

pub enum Action {
    Start,
    Send { message: MessageId, term: TermId, makes: Vec<ValueId>, effort: Effort },
    Receive { message: MessageId, reception: Reception, cached: Option<TermId> },
    Choose(BranchId),
    Test(BranchId, Condition),
    TimeOut(MessageId),
    Abort,
    Repeat,
}

pub enum Condition {
    Values(TermId, bool, TermId),
    Age(ValueId, Comparison, Sum),
    Since(StateId, Comparison, Sum),
    /// Whether they all hold.
    Times(Vec<crate::check::ir::Check>, bool),
}

impl Action {
    pub fn message(&self) -> Option<MessageId> {
        match *self {
            Action::Send { message, .. } | Action::Receive { message, .. } => Some(message),
            _ => None,
        }
    }

    pub fn reception(&self) -> Option<&Reception> {
        match self {
            Action::Receive { reception, .. } => Some(reception),
            _ => None,
        }
    }

    pub fn gains(&self) -> &[ValueId] {
        match self {
            Action::Send { makes, .. } => makes,
            Action::Receive { reception, .. } => &reception.learns,
            _ => &[],
        }
    }
}

impl std::ops::Index<StateId> for Machine {
    type Output = State;

    fn index(&self, state: StateId) -> &State {
        &self.states[state.index()]
    }
}

impl Machine {
    pub fn new(role: RoleId) -> Self {
        let knowledge = Knowledge::new(role);
        Machine {
            states: vec![State {
                from: START,
                next: Vec::new(),
                action: Action::Start,
                status: Status::Busy,
                part: 0,
                computes: Vec::new(),
                knowledge,
            }],
        }
    }

    pub fn add(&mut self, from: StateId, part: u16, action: Action, knowledge: Knowledge) -> StateId {
        let id = StateId::new(self.states.len());
        let status = if matches!(action, Action::Abort) { Status::Aborted } else { Status::Busy };
        self.states[from.index()].next.push(id);
        self.states.push(State { from, next: Vec::new(), action, status, part, knowledge, computes: Vec::new() });
        id
    }

    pub fn state_ids(&self) -> impl Iterator<Item = StateId> {
        (0..self.states.len()).map(StateId::new)
    }

    /// `state` and those before it, latest first, without the start.
    pub fn history(&self, state: StateId) -> impl Iterator<Item = StateId> + '_ {
        std::iter::successors(Some(state), |&state| Some(self[state].from)).take_while(|&state| state != START)
    }

    /// What the role has computed by a state, from its start on.
    pub fn computed(&self, state: StateId) -> impl Iterator<Item = (Computed, TermId)> + '_ {
        self.history(state).chain([START]).flat_map(|state| self[state].computes.iter().copied())
    }

    pub fn is_in_pass(&self, state: StateId) -> bool {
        self.history(state).any(|state| matches!(self[state].action, Action::Repeat))
    }

    /// Whether the run or pass has had no event yet.
    pub fn is_beginning(&self, state: StateId) -> bool {
        matches!(self[state].action, Action::Start | Action::Repeat)
    }
}
