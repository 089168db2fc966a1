//! How the intruder comes by the terms that a state needs it to have.

mod chains;
mod knowledge;
mod leaks;
mod lemmas;
mod needs;
mod powers;
mod xor;

use super::agenda::{AnyTask, Choices, Class};
use super::plan::SourceId;
use super::runs::Host;
use super::state::State;
use super::terms::Ref;
use super::time::Site;
use leaks::{Exposure, ExposureId, Withheld};
pub(super) use lemmas::{Lemma, Lemmas, Shelved};
pub(super) use powers::Prototypes;
use powers::{Near, Peel};
use protoclock_base::dbm::Point;
use xor::{Share, Used};

/// The intruder at `post` has `term` by the point `by`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Need {
    term: Ref,
    by: Point,
    post: Site,
    share: Share,
}

impl Need {
    /// One that plays no part in an xor. What holds of a summand does not hold of the terms that it is made from.
    #[inline]
    fn new(term: Ref, by: Point, post: Site) -> Need {
        Need { term, by, post, share: Share::None }
    }
}

/// `wanted` is taken out of `cursor`, a part of a send that the intruder has at the point `at`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    wanted: Need,
    cursor: Ref,
    send: Point,
    at: Point,
    /// If there is one, `wanted` is this summand of that sum, and the chain is to end in an xor that cancels it.
    sum: Option<Ref>,
    /// Whether the cursor has just come out of an xor.
    unmasked: bool,
    raising: Option<Raising>,
}

/// The last raising on a chain. More keys can come off its result in the same raising.
#[derive(Clone, Copy, Debug)]
struct Raising {
    result: Ref,
    start: Point,
    /// The power, if a [`Peel`] sees to all its keys.
    whole: Option<Ref>,
}

/// The intruder at `post` first has `term` at `point`.
#[derive(Clone, Copy)]
pub(super) struct Learnt {
    pub term: Ref,
    pub point: Point,
    pub post: Site,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Need(Need),
    Chain(Chain),
    Near(Near),
    Peel(Peel),
    Withheld(Withheld),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Choice {
    Compose,
    /// This owner of a long-term key is the intruder's, and those before it are not.
    Corrupt(Ref),
    /// The protocol declares that the value leaks.
    Leak,
    /// The goal says that it leaks: as this secret of a victim, or as a fresh value.
    Compromise(Option<ExposureId>),
    /// With a summand, the need is a sum in which an xor from the source cancels that summand.
    Extract(Host, SourceId, Option<Ref>),
    /// The cursor of a chain is what is wanted.
    Arrive,
    /// A chain goes on into this part of its cursor.
    Descend(Ref),
    Xor(xor::Step),
    Power(powers::Step),
}

impl Choice {
    /// The send that it draws on, if any.
    #[inline]
    pub fn sender(self) -> Option<(Host, SourceId)> {
        match self {
            Choice::Extract(host, source, _) | Choice::Power(powers::Step::Sent(host, source)) => Some((host, source)),
            _ => None,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Intruder {
    learnt: Vec<Learnt>,
    used: Vec<Used>,
    /// The keys that it is to have in order to untie a knot.
    keys: Vec<Learnt>,
    exposures: Vec<Exposure>,
    /// Whether a lemma has ruled anything out, in any state so far.
    pub has_used_a_lemma: bool,
}

#[derive(Clone, Copy)]
pub(super) struct IntruderMark([usize; 4]);

impl Intruder {
    pub fn mark(&self) -> IntruderMark {
        IntruderMark([self.learnt.len(), self.used.len(), self.keys.len(), self.exposures.len()])
    }

    pub fn undo(&mut self, IntruderMark([learnt, used, keys, exposures]): IntruderMark) {
        self.learnt.truncate(learnt);
        self.used.truncate(used);
        self.keys.truncate(keys);
        self.exposures.truncate(exposures);
    }
}

impl State<'_> {
    /// Takes every step on a task that involves no choice, and keeps what is left of it.
    #[inline]
    pub fn file_for_intruder(&mut self, task: Task) -> Option<()> {
        match task {
            Task::Need(need) => return self.file_need(need),
            Task::Near(near) => return self.file_near(near),
            Task::Peel(peel) => return self.file_peel(peel),
            Task::Withheld(withheld) => return self.file_withheld(withheld),
            Task::Chain(chain) => self.agenda.keep(Task::Chain(self.at_base(chain))),
        }
        Some(())
    }

    /// `None` for a task that waits until some variable is bound.
    #[inline]
    pub fn class_for_intruder(&self, task: &Task) -> Option<Class> {
        match task {
            Task::Need(need) => match self.arena[need.term].tag {
                _ if self.is_about_powers(need) && !self.is_sum(need) => Some(self.class_of_power(need)),
                // The intruder can have a variable stand for a value of its own, unless that must be near another.
                tag if tag.is_variable() => self.is_about_powers(need).then_some(Class::OpenPower),
                _ if self.is_sum(need) && self.awaits_order(need) => Some(Class::OpenSum),
                _ => Some(Class::Term),
            },
            Task::Chain(chain) => (!self.is_waiting(chain)).then_some(Class::Term),
            // They are untied all together, so the first stands for the rest.
            Task::Near(near) => (self.is_first(near) && self.untie(&mut Choices::default())).then_some(Class::Term),
            Task::Peel(_) | Task::Withheld(_) => None,
        }
    }

    pub fn intruder_choices(&mut self, task: Task, choices: &mut Choices) {
        match task {
            Task::Need(need) if self.is_sum(&need) => self.sum_choices(need, choices),
            Task::Need(need) => self.need_choices(need, choices),
            Task::Near(_) => _ = self.untie(choices),
            Task::Peel(_) | Task::Withheld(_) => {}
            Task::Chain(chain) if self.meets_xor(&chain) => self.xor_chain_choices(&chain, choices),
            Task::Chain(chain) => self.chain_choices(&chain, choices),
        }
    }

    pub fn apply_to_intruder(&mut self, task: Task, choice: Choice) -> Option<()> {
        match task {
            Task::Need(need) if self.is_sum(&need) => self.solve_sum(need, choice),
            Task::Need(need) if self.is_about_powers(&need) => self.solve_power(need, choice),
            Task::Need(need) => self.solve_need(need, choice),
            Task::Near(near) => self.apply_to_near(near, choice),
            Task::Peel(_) | Task::Withheld(_) => None,
            Task::Chain(chain) if self.meets_xor(&chain) => self.follow_xor(chain, choice),
            Task::Chain(chain) => self.follow(chain, choice),
        }
    }

    fn open_needs(&self) -> impl Iterator<Item = &Need> + Clone {
        self.agenda.open().iter().filter_map(|task| match task {
            AnyTask::Intruder(Task::Need(need)) => Some(need),
            _ => None,
        })
    }

    fn open_chains(&self) -> impl Iterator<Item = &Chain> + Clone {
        self.agenda.open().iter().filter_map(|task| match task {
            AnyTask::Intruder(Task::Chain(chain)) => Some(chain),
            _ => None,
        })
    }
}
