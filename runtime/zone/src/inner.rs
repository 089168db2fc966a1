//! What the compiler of scenarios does with networks, besides what users can.

use crate::model::{Clock, Kind, Model, Network, Node, Query, Swap};
use crate::report::{Report, Verdict};
use crate::symbolic::{self, Halt};
use protoclock_base::budget::Budget;
use protoclock_base::error::Error;
use protoclock_base::time::{InnerTime, Time};

/// As a trait, this adds nothing to the type that users see.
#[doc(hidden)]
pub trait InnerNetwork {
    /// Like [`Checker::check`](crate::Checker::check), on a budget that may be partly spent.
    fn check_within(&self, query: &Query, budget: &Budget) -> Result<Report, Error>;

    /// The same with far fewer states, for a network in which no run has infinitely many steps. Those of `swaps` that
    /// are no symmetries of the network and the query are ignored.
    fn check_loop_free(&self, query: &Query, swaps: &[Swap], budget: &Budget) -> Result<Report, Error>;

    /// One of those two, by whether there are `swaps`. An unknown verdict is an error.
    fn settle(&self, query: &Query, swaps: Option<&[Swap]>, budget: &Budget) -> Result<Report, Error>;

    /// A liveness query overlooks a trace on which time locks. The compiler of scenarios makes none, and no verdict
    /// takes that on trust.
    fn rule_out_time_locks(&self, swaps: Option<&[Swap]>, budget: &Budget) -> Result<(), Error>;

    /// The same network, ended wherever time can pass for ever. Its deadlocks are the states in which time locks.
    fn ended_at_rest(&self) -> Network;

    /// The same network, also ended wherever time cannot pass for ever. It has its deadlocks but the locks of time.
    fn ended_while_bounded(&self) -> Network;

    /// Like [`Self::ended_at_rest`], and also ended wherever it can be shown without a search that time goes on.
    fn ended_unless_in_doubt(&self, budget: &Budget) -> Result<Network, Error>;

    /// How many tests there are in the formula that says where it has ended.
    fn tests_of_end(&self) -> usize;

    /// The network and the query for a tool that lets a run wait for ever where it is
    /// [restless](crate::InnerBuilder::restless_when).
    /// Needs a clock that every step resets.
    ///
    /// A wait beyond every constant leads to nothing that one just beyond them does not. So no run is missed if
    /// those that wait longer in a restless state do not count, and none that waits there for ever is left.
    fn without_restless_waits(&self, query: Query, gap: Clock) -> Result<(Network, Query), Error>;
}

impl InnerNetwork for Network {
    fn check_within(&self, query: &Query, budget: &Budget) -> Result<Report, Error> {
        self.report(query, budget, |question| symbolic::answer(self, question, budget))
    }

    fn check_loop_free(&self, query: &Query, swaps: &[Swap], budget: &Budget) -> Result<Report, Error> {
        self.report(query, budget, |question| symbolic::reduce::answer(self, question, swaps, budget))
    }

    fn settle(&self, query: &Query, swaps: Option<&[Swap]>, budget: &Budget) -> Result<Report, Error> {
        let report = match swaps {
            Some(swaps) => self.check_loop_free(query, swaps, budget)?,
            None => self.check_within(query, budget)?,
        };
        match report.verdict() {
            Verdict::Unknown(why) => Err(Error::new(why.to_string())),
            _ => Ok(report),
        }
    }

    fn rule_out_time_locks(&self, swaps: Option<&[Swap]>, budget: &Budget) -> Result<(), Error> {
        let locking = if swaps.is_some() { self.ended_unless_in_doubt(budget)? } else { self.ended_at_rest() };
        match locking.settle(&Query::deadlock_free(), swaps, budget)?.trace() {
            Some(trace) => Err(Error::new(format!("internal error, please report it: time locks in {}", trace.end()))),
            None => Ok(()),
        }
    }

    fn ended_at_rest(&self) -> Network {
        self.with_ended(self.0.unbounded())
    }

    fn ended_while_bounded(&self) -> Network {
        self.with_ended(Node::Any(vec![self.0.ended.clone(), self.0.unbounded().negated()]))
    }

    fn ended_unless_in_doubt(&self, budget: &Budget) -> Result<Network, Error> {
        Ok(self.with_ended(symbolic::reduce::may_lock(self, budget).map_err(Halt::into_error)?.negated()))
    }

    fn tests_of_end(&self) -> usize {
        self.0.ended.leaves().count()
    }

    fn without_restless_waits(&self, query: Query, gap: Clock) -> Result<(Network, Query), Error> {
        let scale = query.question(&self.0)?.scale(&self.0)?;
        let longer = scale.unit.checked_mul(Time::reduced(i128::from(scale.largest) + 1, 1));
        let longer = longer.ok_or_else(|| Error::new("a time of the network is too large"))?;
        let late = Node::All(vec![self.0.restless.clone(), gap.above(longer).node]);
        let plain = Network(Model { restless: Node::FALSE, ..Model::clone(&self.0) }.into());
        let kind = match query.0 {
            kind if self.0.restless.leaves().next().is_none() => kind,
            Kind::Eventually(goal) => Kind::Eventually(Node::Any(vec![goal, late])),
            Kind::PossiblyAlways(keep) => Kind::PossiblyAlways(Node::All(vec![keep, late.negated()])),
            Kind::LeadsTo(trigger, response, None) => Kind::LeadsTo(trigger, Node::Any(vec![response, late]), None),
            kind => kind,
        };
        Ok((plain, Query(kind)))
    }
}
