//! What a state still has to explain, and the ways to go on. Each room has its own kinds of both.

use super::{conditions, goals, intruder, runs, terms, time};

/// Declares an enum with one case for each room, and the conversions into it.
macro_rules! by_room {
    ($(#[$doc:meta])* $name:ident { $($room:ident($type:ty),)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub(super) enum $name { $($room($type),)* }

        $(impl From<$type> for $name {
            #[inline(always)]
            fn from(own: $type) -> Self {
                $name::$room(own)
            }
        })*
    };
}

by_room! {
    /// Something that is left to explain.
    AnyTask {
        Goal(goals::Task),
        Run(runs::Task),
        Equation(terms::Equation),
        Intruder(intruder::Task),
        Time(time::Task),
        Condition(conditions::Task),
    }
}

by_room! {
    /// One way to carry out a task, or to meet a condition.
    AnyChoice {
        Goal(goals::Choice),
        Run(runs::Choice),
        Equation(terms::Choice),
        Intruder(intruder::Choice),
        Time(time::Choice),
        Condition(conditions::Choice),
    }
}

/// The tasks of a lower class all go first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    Setup,
    Term,
    /// An xor with a variable as a summand. Other tasks may yet bind the variable.
    OpenSum,
    /// A power of a variable, likewise.
    OpenPower,
    Route,
    Dating,
}

/// A list to which any room can add its choices.
#[derive(Default)]
pub(super) struct Choices {
    all: Vec<AnyChoice>,
    /// The best task so far, if the one that is adding its choices has to beat it.
    pub rival: Option<Rival>,
}

/// Pruning: a task that is sure not to score below its rival will not be picked, so it need not list the rest of its
/// choices.
#[derive(Clone, Copy)]
pub(super) struct Rival {
    /// How far the task's score still is below the rival's.
    pub lead: usize,
    /// The least that a choice adds to the score, if it needs no new run and if it needs one.
    pub plain: usize,
    pub growing: usize,
}

impl Rival {
    /// For finding out only whether there is a choice.
    pub const ANY_CHOICE: Rival = Rival { lead: 1, plain: 1, growing: 1 };
}

impl Choices {
    /// Counts a choice against the rival.
    #[inline]
    pub fn weigh(&mut self, is_plain: bool) {
        if let Some(rival) = &mut self.rival {
            rival.lead = rival.lead.saturating_sub(if is_plain { rival.plain } else { rival.growing });
        }
    }

    /// If so, the task's choices may be incomplete, and it must not be picked.
    #[inline]
    pub fn is_beaten(&self) -> bool {
        self.rival.is_some_and(|rival| rival.lead == 0)
    }

    #[inline(always)]
    pub fn push(&mut self, choice: impl Into<AnyChoice>) {
        self.all.push(choice.into());
    }

    #[inline]
    pub fn push_all(&mut self, choices: impl IntoIterator<Item = impl Into<AnyChoice>>) {
        for choice in choices {
            self.push(choice);
        }
    }
}

impl std::ops::Deref for Choices {
    type Target = Vec<AnyChoice>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl std::ops::DerefMut for Choices {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.all
    }
}

/// The tasks of a state, on top of those of the states above it.
#[derive(Clone, Default)]
pub(super) struct Agenda {
    tasks: Vec<AnyTask>,
    /// Where this state's tasks begin.
    open: usize,
    /// Tasks that the current step has given rise to.
    incoming: Vec<AnyTask>,
}

#[derive(Clone, Copy)]
pub(super) struct AgendaMark([usize; 2]);

impl Agenda {
    #[inline(always)]
    pub fn open(&self) -> &[AnyTask] {
        &self.tasks[self.open..]
    }

    /// Adds a new task, which is filed when the step ends.
    #[inline(always)]
    pub fn add(&mut self, task: impl Into<AnyTask>) {
        self.incoming.push(task.into());
    }

    /// Makes a task that is being filed one of the next state's.
    #[inline(always)]
    pub fn keep(&mut self, task: impl Into<AnyTask>) {
        self.tasks.push(task.into());
    }

    /// Begins the next state, with no tasks. Returns the positions of the old ones, for [`Agenda::old`].
    pub fn turn(&mut self) -> std::ops::Range<usize> {
        self.tasks.reserve(crate::problem::USUAL);
        std::mem::replace(&mut self.open, self.tasks.len())..self.open
    }

    #[inline(always)]
    pub fn old(&self, position: usize) -> AnyTask {
        self.tasks[position]
    }

    /// The new task at this position. Past the last, the new tasks are forgotten.
    #[inline(always)]
    pub fn new_task(&mut self, position: usize) -> Option<AnyTask> {
        let task = self.incoming.get(position).copied();
        if task.is_none() {
            self.incoming.clear();
        }
        task
    }

    pub fn mark(&self) -> AgendaMark {
        AgendaMark([self.tasks.len(), self.open])
    }

    pub fn undo(&mut self, AgendaMark([tasks, open]): AgendaMark) {
        self.tasks.truncate(tasks);
        self.incoming.clear();
        self.open = open;
    }

    pub fn bytes(&self) -> usize {
        self.tasks.capacity() * size_of::<AnyTask>()
    }
}
