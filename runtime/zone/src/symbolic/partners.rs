//! The exits of one discrete state that wait for another to begin their step, by channel or barrier.

use super::program::Exit;
use crate::model::{Barrier, Channel, Model};
use std::num::NonZeroU32;

/// A channel or a barrier, in one numbering.
#[derive(Clone, Copy)]
pub(super) struct Meeting(usize);

impl Meeting {
    pub fn channel(channel: Channel) -> Self {
        Meeting(channel.index())
    }

    pub fn barrier(model: &Model, barrier: Barrier) -> Self {
        Meeting(model.channels.len() + barrier.index())
    }
}

/// One of the partners: how many were added up to it.
#[derive(Clone, Copy)]
pub(super) struct Seat(NonZeroU32);

/// A list for each meeting, in the order of adding. The lists are linked, since sorting took a fifth of a search.
pub(super) struct Partners<'p> {
    /// The first and the last of each meeting.
    ends: Vec<Option<(Seat, Seat)>>,
    /// Each with its meeting and the next one there.
    seats: Vec<(&'p Exit<'p>, Meeting, Option<Seat>)>,
}

impl<'p> Partners<'p> {
    pub fn new(model: &Model) -> Self {
        Partners { ends: vec![None; model.channels.len() + model.barriers.len()], seats: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.seats.drain(..).for_each(|(_, meeting, _)| self.ends[meeting.0] = None);
    }

    #[inline(always)]
    pub fn add(&mut self, meeting: Meeting, exit: &'p Exit<'p>) {
        let seat = Seat(NonZeroU32::MIN.saturating_add(self.seats.len() as u32));
        self.seats.push((exit, meeting, None));
        match &mut self.ends[meeting.0] {
            Some((_, last)) => self.seats[std::mem::replace(last, seat).index()].2 = Some(seat),
            none => *none = Some((seat, seat)),
        }
    }

    pub fn first(&self, meeting: Meeting) -> Option<Seat> {
        self.ends[meeting.0].map(|(first, _)| first)
    }

    /// The one after `seat` at the same meeting.
    pub fn next(&self, seat: Seat) -> Option<Seat> {
        self.seats[seat.index()].2
    }

    pub fn at(&self, meeting: Meeting) -> impl Iterator<Item = Seat> + use<'_, 'p> {
        std::iter::successors(self.first(meeting), |&seat| self.next(seat))
    }

    pub fn exit(&self, seat: Seat) -> &'p Exit<'p> {
        self.seats[seat.index()].0
    }
}

impl Seat {
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}
