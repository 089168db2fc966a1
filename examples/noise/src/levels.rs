//! The source and destination levels of section 7.7, read off the verdicts.

use crate::Pattern;
use protoclock::{Checker, Compiled, Threats, Verdict};

/// A pattern, compiled.
#[derive(Clone, Debug)]
pub struct Handshake {
    pattern: Pattern,
    checker: Checker<Compiled>,
}

/// The payload of one handshake or transport message.
#[derive(Clone, Debug)]
pub struct Payload<'a> {
    /// The number of its message, from 1.
    pub number: usize,
    /// Its message, such as `<- e, ee`. A transport message is a bare arrow.
    pub message: String,
    checker: &'a Checker<Compiled>,
}

/// How well a payload is protected.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Levels {
    /// 0: anyone may have sent it. 1: it is authentic. 2: even if the recipient's key is stolen.
    pub source: u8,
    /// 0: anyone can read it. 1: only who takes part can. 2: only the recipient can, until its key is stolen.
    /// 3: a later theft helps no eavesdropper. 4: nor an active intruder. 5: nor one that had the sender's key.
    pub destination: u8,
    /// Whether each goal behind these levels that holds is proved for any number of runs.
    pub is_proved: bool,
}

impl Handshake {
    /// Compiles a pattern. It fails if the pattern is past the notation's size limits.
    pub fn new(pattern: Pattern) -> Result<Self, String> {
        let compiled = protoclock::compile(pattern.source()).map_err(|error| error.mistakes()[0].message.clone())?;
        Ok(Handshake { checker: compiled.named(pattern.name()).checker(), pattern })
    }

    /// The specification's 38 patterns.
    pub fn all() -> Result<Vec<Self>, String> {
        crate::names().map(|name| Handshake::new(name.parse()?)).collect()
    }

    /// Searches on this many threads.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Handshake { checker: self.checker.threads(threads), ..self }
    }

    /// Its pattern.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// Its payloads, in order.
    pub fn payloads(&self) -> impl Iterator<Item = Payload<'_>> {
        let messages = self.pattern.messages().into_iter().zip(1..);
        messages.map(|(message, number)| Payload { number, message: message.to_string(), checker: &self.checker })
    }
}

impl Payload<'_> {
    fn goal(&self, name: &str) -> String {
        format!("p{}_{name}", self.number)
    }

    /// Its levels, or the outcome of a goal that is undecided.
    pub fn levels(&self) -> Result<Levels, String> {
        let mut is_proved = true;
        let mut holds = |name| {
            let outcome = self.checker.check(self.goal(name));
            is_proved &= outcome.verdict() != Verdict::Bounded;
            (outcome.holds() || outcome.is_refuted()).then(|| outcome.holds()).ok_or_else(|| outcome.to_string())
        };
        let source = if holds("origin")? { 1 + u8::from(holds("kci")?) } else { 0 };
        let destination = match (holds("secret")?, holds("passive")?) {
            (false, false) => 0,
            (false, true) => 1,
            (true, false) => 2,
            (true, true) if !holds("forward")? => 3,
            (true, true) => 4 + u8::from(holds("strong")?),
        };
        Ok(Levels { source, destination, is_proved })
    }

    /// The least sets of leaks that let the intruder forge it, and those that let it read it.
    pub fn threats(&self) -> [Threats; 2] {
        ["origin", "secret"].map(|name| self.checker.threats(self.goal(name)))
    }
}
