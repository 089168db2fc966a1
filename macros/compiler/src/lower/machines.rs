//! Lowers role machines.

use super::Lowerer;
use crate::check::ir;
use crate::names;
use crate::project::knowledge::Effort;
use crate::project::machine::{Action, Computed, Condition, Machine, State};
use protoclock_model::{self as model, Sum, TimeId};

impl Lowerer<'_> {
    pub(super) fn role(&mut self, role: &ir::Role, machine: &Machine) -> model::Role {
        let states = machine.states.iter().zip(names::states(self.protocol, machine));
        let states = states.map(|(state, name)| self.state(state, name)).collect();
        let clock = model::Clock { offset: TimeId::ZERO, skew: Some(self.time(&self.protocol.skew)) };
        model::Role { name: role.name.lowered(), trusted: role.trusted, clock, states }
    }

    fn state(&mut self, state: &State, name: String) -> model::State {
        let (mut leaks, mut names) = (Vec::new(), Vec::new());
        for &(what, view) in &state.computes {
            match what {
                Computed::Leak(index) => leaks.push((view, self.time(&self.protocol.leaks[index].1))),
                Computed::Name(name) => names.push((name, view)),
            }
        }
        let action = self.action(&state.action);
        model::State { name: name.into(), from: state.from, action, status: state.status, leaks, names }
    }

    fn cost(&mut self, effort: Effort) -> TimeId {
        let costs = &self.protocol.costs;
        let bill = [
            (&costs.encrypt, effort.encrypt),
            (&costs.decrypt, effort.decrypt),
            (&costs.hash, effort.hash),
            (&costs.generate, effort.generate),
            (&costs.power, effort.power),
        ];
        let total = bill.into_iter().try_fold(Sum::default(), |total, (each, count)| total.plus(each, count));
        self.time(&total.expect("the limits on times and terms keep a message's cost far inside an i128"))
    }

    fn action(&mut self, action: &Action) -> model::Action {
        let protocol = self.protocol;
        let name = |branch: ir::BranchId| protocol.branches[branch.0].name.as_str().into();
        match *action {
            Action::Start => model::Action::Start,
            Action::Send { message, term, ref makes, effort } => {
                model::Action::Send(model::Send { message, term, makes: makes.clone(), cost: self.cost(effort) })
            }
            Action::Receive { message, ref reception, cached } => {
                let ages = reception.meets.iter().filter(|value| protocol.values[value.index()].lifetime.is_some());
                let kept = protocol.messages[message.index()].cache.as_ref().map(|(_, time)| self.time(time));
                model::Action::Receive(model::Receive {
                    message,
                    pattern: reception.pattern,
                    opens: reception.opens.clone(),
                    learns: reception.learns.clone(),
                    loose: reception.learns.iter().copied().filter(|value| self.under_xor.contains(value)).collect(),
                    ages: ages.copied().collect(),
                    cache: cached.zip(kept),
                })
            }
            Action::Choose(branch) => model::Action::Choose(name(branch)),
            Action::Test(branch, ref condition) => model::Action::Test(name(branch), self.condition(condition)),
            Action::TimeOut(message) => model::Action::TimeOut(message),
            Action::Abort => model::Action::Abort,
            Action::Repeat => model::Action::Repeat,
        }
    }

    fn condition(&mut self, condition: &Condition) -> model::Condition {
        match *condition {
            Condition::Values(a, true, b) => model::Condition::Equal(a, b),
            Condition::Values(a, false, b) => model::Condition::Differ(a, b),
            Condition::Age(value, sign, ref time) => model::Condition::Age(value, sign, self.time(time)),
            Condition::Since(state, sign, ref time) => model::Condition::Since(state, sign, self.time(time)),
        }
    }
}
