//! Goals.

use crate::ids::{MessageId, RoleId, ScenarioId, SessionId, StateId, TermId, TimeId};
use crate::scenario::Flow;
use crate::Name;

data! {
    pub struct Goal {
        pub name: Name,
        /// The property as written.
        pub text: Name,
        /// Where it stands in the user's file or text.
        pub line: usize,
        pub expectation: Expectation,
        pub property: Property,
        /// The message at which runs are judged, finished or not.
        pub at: Option<MessageId>,
        pub threat: Threat,
        /// One for each state in which the property's role is judged.
        pub claims: Vec<Claim>,
        /// The goal is vacuous unless one of these can finish.
        pub sessions: Vec<SessionId>,
    }

    /// What a goal's clauses give the intruder, or take from it.
    #[derive(Default)]
    pub struct Threat {
        /// Whether it only listens.
        pub passive: bool,
        pub leaks: Vec<Leak>,
        /// The roles that it may play in a run that is judged.
        pub dishonest: Vec<RoleId>,
    }

    #[derive(Copy, PartialEq, Eq)]
    pub struct Leak {
        /// A long-term secret of the judged run's agents, or a fresh value of every run.
        pub secret: TermId,
        /// How long after the judged run's end. `None` if the leak does not wait for that.
        pub afterwards: Option<TimeId>,
    }

    #[derive(Copy, PartialEq, Eq)]
    pub enum Expectation {
        Assert,
        Prove,
        Refute,
        Declared,
    }

    pub enum Property {
        /// The claim's terms stay secret, for good or for this long.
        Secret(Option<TimeId>),
        /// With this partner, at any time or within this long.
        Authenticates(Level, RoleId, Option<TimeId>),
        /// The claim's one term was made within this long.
        Fresh(TimeId),
        /// The claim's `end` comes at least this long after the event before it.
        Waits(TimeId),
        DetectsRelay,
        /// The prover, and the distance.
        Places(RoleId, TimeId, Fraud),
        Executable,
        Flow(ScenarioId, Flow),
    }

    #[derive(Copy, PartialEq, Eq)]
    pub enum Level {
        Alive,
        Weak,
        /// The same values, whoever the partner takes its own partners to be.
        Origin,
        Agreement,
        Injective,
    }

    #[derive(Copy, PartialEq, Eq)]
    pub enum Fraud {
        Mafia,
        Distance,
        Hijacking,
    }

    /// What a goal says of the runs that reach one state.
    pub struct Claim {
        pub role: RoleId,
        pub state: StateId,
        /// The state that the run's end leads to. For `Waits`, the awaited message takes the end's place.
        pub end: StateId,
        pub terms: Vec<TermId>,
        /// For agreement, the states in which the partner has sent what the end depends on.
        pub partners: Vec<Partner>,
    }

    pub struct Partner {
        pub state: StateId,
        /// The claim's terms in the partner's view.
        pub terms: Vec<TermId>,
    }

    /// One way through the protocol.
    pub struct Session {
        /// The state in which each role ends.
        pub ends: Vec<StateId>,
        /// The states in which roles forget, each of which ends a run of its own.
        pub forgotten: Vec<(RoleId, StateId)>,
    }
}

impl Session {
    /// The role and the last state of each of its runs.
    pub fn runs(&self) -> impl Iterator<Item = (RoleId, StateId)> + '_ {
        let last = self.ends.iter().enumerate().map(|(role, &end)| (RoleId::new(role), end));
        self.forgotten.iter().copied().chain(last).filter(|&(_, end)| end != StateId::START)
    }
}

impl Property {
    /// The role that an authentication goal asks about.
    pub fn partner(&self) -> Option<RoleId> {
        match *self {
            Property::Authenticates(_, partner, _) => Some(partner),
            _ => None,
        }
    }
}
