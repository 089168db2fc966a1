//! Equations with xor: the sum of the two sides must be zero.

use super::{Arena, Choice, Occurrence, Ref, Tag};
use crate::agenda::Choices;
use crate::state::State;
use crate::undecided::Obstacle;
use protoclock_collections::Gather;

impl State<'_> {
    /// How `variable` occurs in the other summands.
    pub fn occurrence_among(&self, variable: Ref, summands: &[Ref]) -> Occurrence {
        let rivals: Vec<Ref> =
            summands.iter().copied().filter(|&summand| self.arena[summand].tag.arity() > 0).collect_vec();
        rivals
            .iter()
            .map(|&summand| self.arena.occurrence(variable, summand, &rivals))
            .max()
            .unwrap_or(Occurrence::Absent)
    }

    pub(super) fn zero_choices(&mut self, [a, b]: [Ref; 2], choices: &mut Choices) {
        let summands = self.arena.summands(&[a, b]);
        if summands.is_empty() {
            return choices.push(Choice::Cancel(Arena::ZERO, Arena::ZERO));
        }
        let (variables, others): (Vec<Ref>, Vec<Ref>) =
            summands.iter().copied().partition_vec(|&summand| self.arena[summand].tag == Tag::Any);
        let occurrences = variables.iter().map(|&variable| self.occurrence_among(variable, &summands)).collect_vec();
        if let Some(free) = occurrences.iter().rposition(|&occurrence| occurrence == Occurrence::Absent) {
            return choices.push(Choice::Isolate(variables[free]));
        }
        if occurrences.contains(&Occurrence::Cancellable) {
            self.give_up(Obstacle::Xor);
        }
        // Without variables, the first summand must cancel against another. With them, each is inside some summand,
        // and the largest of those is too large to cancel against any part of a variable's value.
        let firsts = if variables.is_empty() { 1 } else { others.len() };
        for (index, &first) in others.iter().enumerate().take(firsts) {
            let partners = others[index + 1..].iter().filter(|&&second| self.arena.may_unify(first, second));
            choices.push_all(partners.map(|&second| Choice::Cancel(first, second)));
        }
    }

    pub(super) fn make_zero(&mut self, [a, b]: [Ref; 2], choice: Choice) -> Option<()> {
        let solved = match choice {
            Choice::Isolate(variable) => {
                let rest = self.sum_of(&[a, b, variable]);
                self.arena.bind_normal(variable, rest);
                true
            }
            Choice::Cancel(first, second) => {
                let rest = self.sum_of(&[a, b, first, second]);
                self.arena.unify(first, second) && self.arena.unify(rest, Arena::ZERO)
            }
            _ => false,
        };
        solved.then_some(())
    }

    /// A new term for the xor of `terms`, with what cancels left out.
    pub fn sum_of(&mut self, terms: &[Ref]) -> Ref {
        let summands = self.arena.summands(terms);
        self.arena.xor(summands)
    }
}
