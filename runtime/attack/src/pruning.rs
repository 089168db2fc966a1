//! The switches of the rules that cut the search short.

/// The rules that cut the search short. Each is explained where it is used. Tests turn them off.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Pruning {
    pub known_before: bool,
    pub learnt_once: bool,
    pub contents: bool,
    pub given_keys: bool,
    pub early_conditions: bool,
    pub late_delivery: bool,
    pub ties: bool,
    pub factors: bool,
    pub origins: bool,
    pub peels: bool,
    pub lemmas: bool,
    pub rivals: bool,
    /// Lemmas are used even for a goal that is decided without them, as a random one nearly always is.
    pub always_lemmas: bool,
    /// The order of the search within the bound. Proofs use the other orders, and none may lose an attack.
    pub pick: Pick,
}

/// Which of the needs and chains goes first.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Pick {
    /// The oldest of those with the fewest ways to go on.
    Fewest,
    /// The newest of those. A lemma's proof mostly ends at what the last run that it added has last received.
    Newest,
    /// The oldest, if all may add a run. The others can follow one need from run to run for ever, while an older one
    /// would end the state.
    Oldest,
    /// One that this seed picks. A rule that holds only in the usual orders shows up in such a one.
    Scrambled(u8),
}

impl Pruning {
    /// Every rule on, or every rule off.
    pub const fn all(on: bool) -> Self {
        Pruning {
            known_before: on,
            learnt_once: on,
            contents: on,
            given_keys: on,
            early_conditions: on,
            late_delivery: on,
            ties: on,
            factors: on,
            origins: on,
            peels: on,
            lemmas: on,
            rivals: on,
            always_lemmas: false,
            pick: Pick::Fewest,
        }
    }
}
