//! Depth-first search over the choices, without recursion.

use super::select::{Bound, Branching};
use crate::agenda::{AnyChoice, Choices};
use crate::state::{Mark, State};
use crate::undecided::Obstacle;
use protoclock_base::budget::{Budget, Stopped};
use protoclock_collections::Gather;

/// States with large terms are slow, so the clock is also read after this much work.
const LINKS_PER_CHARGE: u32 = 1 << 20;

/// Why a search ended.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum End {
    /// Every branch has been dealt with.
    Exhausted,
    /// The visitor has seen enough.
    Satisfied,
    /// It has used the states that it was allowed, or a proof has met the bound.
    Abandoned,
    Stopped(Stopped),
}

/// An attempt at a proof is given up at this many open tasks, past which each state is slow and large.
const PROOF_TASKS: usize = 256;

/// It is also given up when it has followed this many links for each state that it was allowed. Terms can double in
/// size with each run.
const PROOF_LINKS: u64 = 5_000;

/// The choices taken from the first state to another.
pub(super) type Path = Vec<(Option<usize>, AnyChoice)>;

struct Frame {
    mark: Mark,
    task: Option<usize>,
    /// Its choices are those from `first` to the next frame's, and `next` is the first not yet tried.
    first: usize,
    next: usize,
}

pub(crate) struct Explorer<'a> {
    pub state: State<'a>,
    pub bound: Bound,
    /// Whether some branch needed more runs than the bound.
    pub cut: bool,
    /// How many more states it may visit.
    pub allowance: u64,
    /// At this depth it stops, and adds the path to `frontier`.
    pub horizon: usize,
    pub frontier: Vec<Path>,
    budget: &'a Budget,
    uncharged: u64,
    /// The links followed since the last charge.
    links: u32,
    /// A proof may follow this many more.
    spare_links: u64,
    frames: Vec<Frame>,
    choices: Choices,
}

impl<'a> Explorer<'a> {
    pub fn new(state: State<'a>, bound: Bound, budget: &'a Budget) -> Self {
        let (frontier, frames, choices) = Default::default();
        Explorer {
            state,
            bound,
            cut: false,
            allowance: u64::MAX,
            horizon: usize::MAX,
            frontier,
            budget,
            uncharged: 0,
            links: 0,
            spare_links: u64::MAX,
            frames,
            choices,
        }
    }

    /// Explores all that lies below the current state, and leaves the state as it was unless `solved` is satisfied.
    /// `solved` sees each solved state, and `cancelled` is asked now and then.
    pub fn explore(&mut self, solved: &mut dyn FnMut(&mut State) -> bool, cancelled: &dyn Fn() -> bool) -> End {
        let start = self.state.mark();
        let end = self.descend(solved, cancelled);
        self.frames.clear();
        self.choices.clear();
        self.state.undo(&start);
        match (self.charge(), end) {
            (Err(stopped), End::Abandoned) => End::Stopped(stopped),
            _ => end,
        }
    }

    /// Whether it has used up its allowance.
    pub fn is_tired(&self) -> bool {
        self.allowance == 0 || self.spare_links == 0
    }

    fn charge(&mut self) -> Result<(), Stopped> {
        self.links = 0;
        let bytes = self.state.bytes() + self.choices.capacity() * size_of::<AnyChoice>();
        self.budget.charge(std::mem::take(&mut self.uncharged), bytes * self.budget.threads().min(2))
    }

    fn descend(&mut self, solved: &mut dyn FnMut(&mut State) -> bool, cancelled: &dyn Fn() -> bool) -> End {
        let mut due = 1;
        self.spare_links = self.allowance.saturating_mul(PROOF_LINKS);
        loop {
            // The state is alive, and new.
            self.uncharged += 1;
            if self.uncharged >= due || self.links > LINKS_PER_CHARGE {
                if let Err(stopped) = self.charge() {
                    return End::Stopped(stopped);
                } else if cancelled() {
                    return End::Abandoned;
                }
                due = (2 * due).min(self.budget.batch());
            }
            let Some(allowance) = self.allowance.checked_sub(1) else { return End::Abandoned };
            self.allowance = allowance;
            let is_hopeless = self.state.obstacle.is_some() || self.state.agenda.open().len() > PROOF_TASKS;
            if self.bound.proving && (is_hopeless || self.spare_links == 0) {
                return End::Abandoned;
            }
            let first = self.choices.len();
            let mut branching = self.state.branch(self.bound, &mut self.choices);
            if !self.is_sound() {
                self.choices.truncate(first);
                branching = Branching::Choices { task: None, cut: false };
            }
            match branching {
                Branching::Choices { cut: true, .. } if self.bound.proving => return End::Abandoned,
                Branching::Choices { task, cut } if self.frames.len() < self.horizon => {
                    self.cut |= cut;
                    self.frames.push(Frame { mark: self.state.mark(), task, first, next: first });
                }
                Branching::Solved if self.horizon == usize::MAX => {
                    if solved(&mut self.state) {
                        return End::Satisfied;
                    }
                }
                _ => {
                    self.choices.truncate(first);
                    self.frontier
                        .push(self.frames.iter().map(|frame| (frame.task, self.choices[frame.next - 1])).collect_vec());
                }
            }
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return End::Exhausted,
                Err(stopped) => return End::Stopped(stopped),
            }
        }
    }

    /// Moves to the next state that is alive, if there is one.
    fn advance(&mut self) -> Result<bool, Stopped> {
        while let Some(frame) = self.frames.last_mut() {
            let Some(&choice) = self.choices.get(frame.next) else {
                self.choices.truncate(frame.first);
                self.frames.pop();
                continue;
            };
            if frame.next > frame.first {
                self.state.undo(&frame.mark);
            }
            frame.next += 1;
            let is_alive = self.state.apply(frame.task, choice).is_some();
            if self.is_sound() && is_alive {
                return Ok(true);
            } else if self.links > LINKS_PER_CHARGE {
                self.charge()?;
            }
        }
        Ok(false)
    }

    /// Takes a step of a path again.
    pub fn retrace(&mut self, task: Option<usize>, choice: AnyChoice) -> Option<()> {
        let applied = self.state.apply(task, choice);
        applied.filter(|()| self.is_sound())
    }

    /// Whether the last step kept within the limit on its work. If not, its branch is left unexplored.
    fn is_sound(&mut self) -> bool {
        let links = self.state.arena.take_links();
        self.links = self.links.saturating_add(links.unwrap_or(u32::MAX));
        self.spare_links = self.spare_links.saturating_sub(links.unwrap_or(0).into());
        links.is_some() || self.state.give_up(Obstacle::TooLarge)
    }
}
