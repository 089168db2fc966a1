//! Terms with variables, and their equations.
//!
//! Unification puts off each equation that has several most general solutions, as a task. The primitive that heads it
//! then lists the solutions, or calls `State::give_up` where it cannot.

mod arena;
mod keys;
mod memo;
mod powers;
mod primitives;
mod shared;
mod unify;
mod xor;

pub(super) use arena::{Arena, ArenaMark, Ref};
pub(super) use powers::Keys;
pub(super) use primitives::{Honesty, Rule, Tag};
pub(super) use unify::Occurrence;

use super::agenda::Choices;
use super::state::State;

/// The two terms are equal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation(pub [Ref; 2]);

#[derive(Clone, Copy, Debug)]
pub(super) enum Choice {
    /// Binds this variable to the rest of a sum.
    Isolate(Ref),
    /// These two summands are equal.
    Cancel(Ref, Ref),
    /// The agents of two `shared` keys are equal crosswise, or in order.
    Orient { crosswise: bool },
    /// These two keys of a power cancel.
    Match(Ref, Ref),
    /// The base of a power is the element of the small subgroup.
    Vanish,
}

impl State<'_> {
    /// Choices that between them have every solution.
    pub fn equation_choices(&mut self, Equation(sides): Equation, choices: &mut Choices) {
        // Variables may have been bound since the equation was put off, and xor's method solves any equation.
        match sides.map(|side| self.arena.tag(side)) {
            [Tag::SharedKey, Tag::SharedKey] => self.orientations(sides, choices),
            [a, b]
                if (a.is_power() || b.is_power())
                    && self.arena.same(self.arena.base(sides[0]), self.arena.base(sides[1])) =>
            {
                self.cancellations(sides, choices)
            }
            _ => self.zero_choices(sides, choices),
        }
    }

    pub fn solve_equation(&mut self, Equation(sides): Equation, choice: Choice) -> Option<()> {
        match choice {
            Choice::Orient { crosswise } => self.orient(sides, crosswise),
            Choice::Match(first, other) => self.match_keys(sides, first, other),
            Choice::Vanish => self.vanish(sides[0]),
            Choice::Isolate(_) | Choice::Cancel(..) => self.make_zero(sides, choice),
        }
    }
}
