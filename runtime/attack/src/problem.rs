//! What a search is for.

use super::intruder::{Lemma, Lemmas};
use super::plan::Plan;
use protoclock_base::model::{Fraud, Goal, Instance, ParamId, Property, RoleId, SessionId, ValueId};

#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// A violation of the goal for this many runs together. With `tie`, agreement is also on that value.
    Violate { victims: usize, tie: Option<ValueId> },
    /// Any way for the goal's role to finish.
    Finish,
    /// The honest execution of a session.
    Session(SessionId),
}

#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub plan: &'a Plan,
    pub instance: &'a Instance,
    pub goal: &'a Goal,
    pub aim: Aim,
    /// The parameters that are left unknown.
    pub params: &'a [ParamId],
    /// What their values of interest satisfy.
    pub fence: &'a [super::time::Inequality],
    pub lemmas: Lemmas<'a>,
}

impl<'a> Problem<'a> {
    /// With lemmas that are proved.
    pub fn assuming(self, all: &'a [Lemma]) -> Self {
        Problem { lemmas: Lemmas { all, inductive: false }, ..self }
    }
    pub fn is_placed(&self) -> bool {
        self.instance.layout.is_some()
    }

    /// Whether the intruder only listens.
    #[inline]
    pub fn is_passive(&self) -> bool {
        self.goal.threat.passive && matches!(self.aim, Aim::Violate { .. })
    }

    /// The fraud that is sought, with the prover's role.
    pub fn fraud(&self) -> Option<(RoleId, Fraud)> {
        match (self.aim, &self.goal.property) {
            (Aim::Violate { .. }, &Property::Places(prover, _, fraud)) => Some((prover, fraud)),
            _ => None,
        }
    }

    /// The role of which there may be no honest run.
    #[inline]
    pub fn banned_role(&self) -> Option<RoleId> {
        self.fraud().filter(|&(_, fraud)| fraud == Fraud::Distance).map(|(prover, _)| prover)
    }
}

/// The lists of a search start with room for this many entries.
pub(crate) const USUAL: usize = 48;
