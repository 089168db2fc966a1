//! What a search state still has to explain, and the ways to go on.

use super::arena::Ref;
use super::plan::SourceId;
use super::time::{Cause, Edge, Site};
use crate::dbm::Point;
use crate::model::{ids, Comparison, MessageId, RoleId, StateId, TimeId, ValueId};

ids! {
    /// A run, or a pass, of a search state.
    pub(super) RunId(u16);
    /// An entry of the state's lists of xors that a sum has drawn on.
    pub(super) UsedId(u32);
    /// A claim of the goal.
    pub(super) ClaimId(u16);
}

/// What a run does to get into a state.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct EventId {
    pub run: RunId,
    pub state: StateId,
}

/// The intruder at `post` has `term` by the point `by`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Need {
    pub term: Ref,
    pub by: Point,
    pub post: Site,
    pub share: Share,
}

/// The part that a need plays in the making of an xor.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Share {
    None,
    /// It is a summand that the intruder has by itself, and did not first get out of an xor.
    Factor,
    /// It is what is left of a sum after these xors have gone into it.
    Rest(UsedId),
}

impl Share {
    pub fn rest(used: Option<UsedId>) -> Share {
        used.map_or(Share::None, Share::Rest)
    }

    pub fn used(self) -> Option<UsedId> {
        if let Share::Rest(used) = self {
            Some(used)
        } else {
            None
        }
    }
}

/// `wanted` is taken out of `cursor`, a part of a send that the intruder has at the point `at`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    pub wanted: Need,
    pub cursor: Ref,
    pub send: Point,
    pub at: Point,
    /// If there is one, `wanted` is this summand of that sum, and the chain is to end in an xor that cancels it.
    pub sum: Option<Ref>,
    /// Whether the cursor has just come out of an xor.
    pub unmasked: bool,
}

/// The time that `term` carries is compared with the clock at `at`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aging {
    pub term: Ref,
    pub at: Point,
    pub limit: TimeId,
    pub check: AgeCheck,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum AgeCheck {
    Lifetime(ValueId, MessageId),
    Test(Comparison, Cause),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// One more run for which the goal fails.
    Victim,
    /// Which of its secrets the intruder learns, and where.
    Secret,
    /// Which agent of the user's placement plays a run.
    Cast(RunId),
    /// Which timeout a receive comes within, of those after which the run gives up on another message.
    Patience(EventId),
    Equation(Ref, Ref),
    Need(Need),
    Chain(Chain),
    /// How a message gets to its receiver. With a point, the intruder is already known to have it by then.
    Delivery(EventId, Option<Point>),
    Aging(Aging),
    Differ(Ref, Ref),
    Cached {
        term: Ref,
        event: EventId,
        message: MessageId,
        time: TimeId,
    },
}

/// The run that an event is to belong to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Host {
    Existing(RunId),
    /// A new pass of this run.
    PassOf(RunId),
    /// A new run, and if need be a new pass of it.
    New,
}

/// A condition on two events that has been met. Its first part tells the goal's conditions from the caches'.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Settled(pub bool, pub EventId, pub EventId);

/// One way to carry out a task.
#[derive(Clone, Copy, Debug)]
pub(super) enum Choice {
    Victim(ClaimId, Host),
    Secret(Ref, Site),
    Cast(RoleId),
    Within(MessageId),

    /// Solves an equation by binding this variable to the rest.
    Isolate(Ref),
    /// These two summands, of an equation or of a sum, are equal.
    Cancel(Ref, Ref),
    /// The agents of two `shared` keys are equal crosswise, or in order.
    Orient {
        crosswise: bool,
    },

    Compose,
    /// The first agent is the intruder's. The second, if any, is not.
    Corrupt(Ref, Option<Ref>),
    Leak,
    /// With a summand, the need is a sum in which an xor from the source cancels that summand.
    Extract(Host, SourceId, Option<Ref>),
    /// The intruder has this summand by itself.
    Split(Ref, Share),
    /// The intruder has a variable, which it is to have by that point there, before it needs the sum.
    VariableFirst(Point, Site),
    /// The intruder chooses the sum, and this variable follows from it.
    SumFirst(Ref),

    /// The cursor is what is wanted.
    Arrive,
    Descend(Ref),
    /// This summand of the cursor cancels the wanted one.
    Absorb(Ref),
    /// What is wanted is a summand of a variable of the cursor.
    Include,

    FromIntruder(Site),
    Direct(Host, RoleId, StateId),

    /// Gives a value of the intruder's a time.
    Date,
    /// Two timestamps read the same.
    Merge(Ref, Ref),
    /// The first timestamp reads less than the second.
    Separate(Ref, Ref),
    Constrain(Settled, Edge),
    /// The first event comes before the second.
    Precede(Settled, Point, Point),
    /// This run is one of the too few partners of the victims.
    Partner(RunId),
}
