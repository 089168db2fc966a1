//! One step of the search. This is the only place that knows every room.

use crate::agenda::{AnyChoice, AnyTask, Choices, Class};
use crate::problem::Aim;

use crate::state::State;
use crate::terms::Equation;
use crate::undecided::Obstacle;
use crate::{goals, runs};

impl State<'_> {
    /// Sets up an empty state. `None` if it is dead at once.
    pub fn start(&mut self) -> Option<()> {
        let started = self.set_up();
        self.note_doubt();
        let is_sound = self.arena.take_links().is_some() || self.give_up(Obstacle::TooLarge);
        started.filter(|()| is_sound)
    }

    fn set_up(&mut self) -> Option<()> {
        match self.problem.aim {
            Aim::Violate { victims, .. } => (0..victims).for_each(|_| self.agenda.add(goals::Task::Victim)),
            Aim::Finish => self.agenda.add(goals::Task::Victim),
            Aim::Session(session) => self.play(&self.plan.tables[session])?,
        }
        self.settle(None)
    }

    /// `None` for a task that cannot be picked yet.
    #[inline]
    pub(super) fn class(&self, task: &AnyTask) -> Option<Class> {
        match task {
            AnyTask::Goal(_) | AnyTask::Equation(_) => Some(Class::Setup),
            AnyTask::Run(task) => Some(task.class()),
            AnyTask::Intruder(task) => self.class_for_intruder(task),
            AnyTask::Time(task) => self.class_for_time(task),
            AnyTask::Condition(_) => None,
        }
    }

    pub(super) fn choices(&mut self, task: AnyTask, choices: &mut Choices) {
        match task {
            AnyTask::Goal(task) => self.goal_choices(task, choices),
            AnyTask::Run(task) => self.run_choices(task, choices),
            AnyTask::Equation(equation) => self.equation_choices(equation, choices),
            AnyTask::Intruder(task) => self.intruder_choices(task, choices),
            AnyTask::Time(task) => self.time_choices(task, choices),
            AnyTask::Condition(_) => {}
        }
    }

    pub(super) fn added_runs(&self, choice: AnyChoice) -> usize {
        match choice {
            AnyChoice::Intruder(choice) => choice.sender().map_or(0, |(host, source)| {
                let source = &self.plan.sources[source.index()];
                self.weight_of(host, source.role, source.state)
            }),
            AnyChoice::Run(runs::Choice::Direct(host, role, state)) => self.weight_of(host, role, state),
            AnyChoice::Goal(goals::Choice::Victim(claim, host)) => {
                self.weight_of(host, self.claim(claim).role, self.claim(claim).state)
            }
            _ => 0,
        }
    }

    /// Moves on to the state after a choice for the open task at `position`. `None` if that state is dead.
    pub(super) fn apply(&mut self, position: Option<usize>, choice: AnyChoice) -> Option<()> {
        let applied = match (position.map(|position| self.agenda.open()[position]), choice) {
            (_, AnyChoice::Goal(choice)) => self.apply_to_goal(choice),
            (_, AnyChoice::Condition(choice)) => self.meet_condition(choice),
            (Some(AnyTask::Run(task)), AnyChoice::Run(choice)) => self.apply_to_run(task, choice),
            (Some(AnyTask::Equation(equation)), AnyChoice::Equation(choice)) => self.solve_equation(equation, choice),
            (Some(AnyTask::Intruder(task)), AnyChoice::Intruder(choice)) => self.apply_to_intruder(task, choice),
            (Some(AnyTask::Time(task)), AnyChoice::Time(choice)) => self.apply_to_time(task, choice),
            _ => unreachable!("a room offers only its own choices"),
        };
        self.note_doubt();
        applied.and_then(|()| self.settle(position))
    }

    fn note_doubt(&mut self) {
        if std::mem::take(&mut self.arena.doubtful) {
            self.give_up_on_algebra();
        }
    }

    /// Carries over the open tasks, but for the one at `done`, and adds the new ones. Takes every step on them that
    /// involves no choice, and checks the times.
    fn settle(&mut self, done: Option<usize>) -> Option<()> {
        self.note_doubt();
        self.merge_readings()?;
        let carried = self.agenda.turn();
        while let Some((a, b)) = self.arena.postponed.pop() {
            self.agenda.keep(Equation([a, b]));
        }
        for position in carried.clone().filter(|position| done != Some(position - carried.start)) {
            self.file(self.agenda.old(position))?;
        }
        let mut position = 0;
        while let Some(task) = self.agenda.new_task(position) {
            self.file(task)?;
            position += 1;
        }
        // The intruder has the keys of an agent that has just become dishonest, which only filing finds out.
        if self.apply_lemmas()? {
            return self.settle(None);
        }
        if self.plan.pruning.known_before && self.has_stale_chain() {
            return None;
        }
        self.with_times(|timing, setting, points| timing.is_feasible(setting, points))?.then_some(())
    }

    #[inline]
    fn file(&mut self, task: AnyTask) -> Option<()> {
        match task {
            AnyTask::Intruder(task) => return self.file_for_intruder(task),
            AnyTask::Time(task) => return self.file_for_time(task),
            AnyTask::Condition(task) => return self.file_condition(task),
            AnyTask::Goal(_) | AnyTask::Run(_) | AnyTask::Equation(_) => self.agenda.keep(task),
        }
        Some(())
    }
}
