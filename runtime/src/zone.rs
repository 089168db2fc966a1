//! Networks of timed automata, and queries on their zone graph.
//!
//! Build a [`Network`], then [`check`](Network::check) a [`Query`] on it, step through it with a [`Simulator`], or
//! export it to [TChecker](Network::to_tchecker) or [UPPAAL](Network::to_uppaal).
//!
//! ```
//! use protoclock::zone::{Network, Query};
//!
//! let mut net = Network::builder("door");
//! let (x, door) = (net.clock("x"), net.automaton("Door"));
//! let (shut, open) = (net.location(door, "shut"), net.location(door, "open"));
//! net.invariant(open, x.at_most(5));
//! net.edge(shut, open).reset(x);
//! net.edge(open, shut).when(x.at_least(2));
//! let network = net.build()?;
//!
//! assert!(network.check(&Query::leads_to_within(open, shut, 5))?.holds());
//! let report = network.check(&Query::leads_to_within(open, shut, 4))?;
//! assert_eq!(report.trace().unwrap().end().to_string(), "Door.open, x = 4.5");
//! # Ok::<(), protoclock::Error>(())
//! ```

#[doc(inline)]
pub use protoclock_zone::{
    Automaton, Barrier, Channel, Checker, Choice, Clock, Edge, EdgeBuilder, Ending, Expr, Formula, Int, Location,
    Network, NetworkBuilder, Query, Report, Simulator, State, Step, Trace, Unknown, Verdict, Window,
};
