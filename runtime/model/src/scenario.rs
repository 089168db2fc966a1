//! Scenarios, and the flow goals that are judged in them.

use crate::ids::{MessageId, RoleId, ScenarioRunId, TimeId, ValueId};
use crate::machine::Comparison;
use crate::Name;

data! {
    /// A fixed set of runs on a network.
    pub struct Scenario {
        pub name: Name,
        pub runs: Vec<ScenarioRun>,
        pub network: Network,
        /// Whether no two events may share an instant.
        pub strict: bool,
        /// How many times each finished run goes through the `repeat` block.
        pub passes: u16,
    }

    pub struct ScenarioRun {
        pub role: RoleId,
        /// Who it takes to play each role.
        pub agents: Vec<Agent>,
    }

    #[derive(Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub enum Agent {
        /// The honest agent named after this role.
        Honest(RoleId),
        Intruder,
    }

    #[derive(Copy, PartialEq, Eq)]
    pub enum Network {
        Reliable,
        Lossy,
        Intruder,
    }

    pub enum Flow {
        Always(Formula),
        Reachable(Formula),
        Eventually(Formula, Option<TimeId>),
        PossiblyAlways(Formula),
        LeadsTo(Formula, Formula, Option<TimeId>),
        DeadlockFree,
    }

    pub enum Formula {
        Not(Box<Formula>),
        All(Vec<Formula>),
        Any(Vec<Formula>),
        /// The run has sent or received the message.
        Past(ScenarioRunId, MessageId),
        Done(ScenarioRunId),
        Aborted(ScenarioRunId),
        Knows(ScenarioRunId, ValueId),
        /// The intruder knows this value of some run whose agents are all honest.
        IntruderKnows(ValueId),
        /// The run is past the message, and the time since then compares so.
        Since(ScenarioRunId, MessageId, Comparison, TimeId),
        /// The time since the scenario began.
        Now(Comparison, TimeId),
    }
}
