//! Whether a protocol can finish on the honest network, and what stops it if not.

use super::explore::{End, Explorer};
use super::select::Bound;
use crate::plan::Finished;
use crate::problem::{Aim, Problem};
use crate::search::Search;
use crate::state::State;
use crate::time::Cause;
use crate::undecided::{Obstacle, Undecided};
use protoclock_base::model::{Action, Instance, Session, SessionId, TimeId};
use protoclock_base::time::{InnerTime, TimeSet};
use protoclock_base::trace::Trace;
use protoclock_collections::{Arrange, Gather, PushAll};
use std::sync::PoisonError;

/// Whether one of a goal's sessions can finish.
pub enum Execution {
    /// With this many runs.
    Finishes(usize),
    /// With the reason.
    Blocked(String),
}

/// What one session comes to.
type Played = Result<Execution, Obstacle>;

/// Replays the trace of an honest session.
type Confirm<'a> = &'a dyn Fn(&Session, &Trace) -> Result<(), Undecided>;

impl Search<'_> {
    pub fn execution(&self, confirm: Confirm) -> Result<Execution, Undecided> {
        let (mut reasons, mut undecided) = (Vec::new(), None);
        for &session in &self.goal.sessions {
            match self.play_once(session, confirm)? {
                Ok(Execution::Blocked(reason)) => reasons.push(reason),
                Ok(finishes) => return Ok(finishes),
                // Another branch may still finish.
                Err(obstacle) => undecided = undecided.or(Some(obstacle)),
            }
        }
        undecided.map_or(Ok(()), Err)?;
        let first = reasons.first().map_or("every branch aborts", String::as_str);
        Ok(Execution::Blocked(if reasons.len() > 1 {
            format!("no branch can finish; in the first, {first}")
        } else {
            first.to_owned()
        }))
    }

    /// Most goals of a protocol ask for the same session, and playing it can take longer than proving them.
    fn play_once(&self, session: SessionId, confirm: Confirm) -> Result<Played, Undecided> {
        if self.instance.layout.is_some() {
            return self.play(session, confirm);
        }
        let last = || self.plan.finished.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last().clone().filter(|it| it.session == session && it.params == self.instance.params);
        if let Some(Finished { runs, states, .. }) = known {
            self.budget.charge(states, 0).map_err(|stopped| Undecided::stopped(stopped, 0))?;
            return Ok(Ok(Execution::Finishes(runs)));
        }
        let (before, execution) = (self.budget.states(), self.play(session, confirm)?);
        if let Ok(Execution::Finishes(runs)) = execution {
            let (params, states) = (self.instance.params.clone(), self.budget.states() - before);
            *last() = Some(Finished { session, params, runs, states });
        }
        Ok(execution)
    }

    fn play(&self, session: SessionId, confirm: Confirm) -> Result<Played, Undecided> {
        let mut state = State::new(Problem { aim: Aim::Session(session), ..self.problem(&[]) }, &TimeSet::all());
        let mut trace = None;
        if state.start().is_some() {
            let mut explorer = Explorer::new(state, Bound::of(usize::MAX, self.plan), self.budget);
            let mut solved = |state: &mut State| {
                trace = state.trace();
                trace.is_some()
            };
            if let End::Stopped(stopped) = explorer.explore(&mut solved, &|| false) {
                return Err(Undecided::stopped(stopped, 0));
            }
            state = explorer.state;
        }
        match (trace, state.obstacle) {
            (Some(trace), _) => {
                confirm(&self.plan.tables[session], &trace).map(|()| Ok(Execution::Finishes(trace.runs.len())))
            }
            (None, Some(obstacle)) => Ok(Err(obstacle)),
            (None, None) => Ok(Ok(Execution::Blocked(explain(self.instance, &state.timing.linear.conflict)))),
        }
    }
}

/// Words a cycle of constraints: the upper bounds in it cannot be kept, because of the lower ones.
fn explain(instance: &Instance, conflict: &[Cause]) -> String {
    let tables = &instance.tables;
    let show = |time: Option<TimeId>| instance.show(instance.time(time.unwrap_or(TimeId::ZERO)));
    let (mut limits, mut needs) = (Vec::new(), Vec::new());
    for &cause in conflict {
        match cause {
            Cause::Timeout(id) => limits.push(format!(
                "{}'s `timeout {}` on message {}",
                tables[tables[id].to].name,
                show(tables[id].timeout),
                id.number()
            )),
            Cause::Lifetime(value, id) => {
                let (name, role) = (&tables[value].name, &tables[tables[id].to].name);
                limits.push(format!(
                    "the `lifetime {}` of `{name}`, which {role} checks on message {}",
                    show(tables[value].lifetime),
                    id.number()
                ));
            }
            Cause::MostDelay(id) => {
                limits.push(format!("the longest `delay` of message {}, {}", id.number(), show(tables[id].most_delay)))
            }
            Cause::MostWork(id) | Cause::NoDawdling(id) => {
                limits.push(format!("the sending of message {} without dawdling", id.number()))
            }
            Cause::Test(role, state) => {
                let state = &tables[role][state];
                let checks = state.guard.checks.iter().map(|check| &*check.text).collect_vec();
                limits.push(match (&state.action, state.action.message()) {
                    (Action::Test(name, _) | Action::Choose(name), _) => format!("the test `{name}`"),
                    (_, id) => {
                        format!("`only if {}` on message {}", checks.join(" and "), id.map_or(0, |id| id.number()))
                    }
                });
            }
            Cause::LeastDelay(id) if !instance.time(tables[id].least_delay).is_zero() => {
                needs.push((
                    id,
                    format!("message {} takes at least {}", id.number(), show(Some(tables[id].least_delay))),
                ));
            }
            Cause::Distance(id) if instance.layout.is_some() => {
                needs.push((id, format!("message {} has to cover its distance", id.number())))
            }
            Cause::Effort(id) => {
                let sends = tables[tables[id].from].states.iter().filter_map(|state| match &state.action {
                    Action::Send(send) if send.message == id => {
                        instance.time(send.cost).checked_add(instance.time(tables[id].least_work))
                    }
                    _ => None,
                });
                let least = sends.min().filter(|time| !time.is_zero());
                needs.push_all(least.map(|time| {
                    (
                        id,
                        format!(
                            "{} needs {} to send message {}",
                            tables[tables[id].from].name,
                            instance.show(time),
                            id.number()
                        ),
                    )
                }));
            }
            _ => {}
        }
    }
    needs.arrange_by_key(|(id, text)| (*id, text.starts_with("message")));
    let needs = needs.into_iter().map(|(_, text)| text).collect_vec();
    match (limits.is_empty(), needs.is_empty()) {
        (true, _) => "a comparison of values, or `distinct`, rules out the honest run".to_owned(),
        (false, true) => format!("the honest run cannot meet {}", limits.join(" together with ")),
        (false, false) => {
            format!("the honest run cannot meet {}, because {}", limits.join(" together with "), needs.join(", and "))
        }
    }
}
