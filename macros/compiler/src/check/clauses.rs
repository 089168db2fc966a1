//! Checks the clauses of a security goal.

use super::ir::{Clauses, Property, RoleProperty};
use super::Checker;
use crate::syntax::ast::{self, Name};
use protoclock_model::{RoleId, Sum, Term, TermId};

impl Checker<'_> {
    pub fn clauses(&mut self, written: &ast::Clauses, property: &Property) -> Option<Clauses> {
        let Property::Of(role, _, property) = property else { return Some(Clauses::default()) };
        let at = written.at.map(|number| self.numbered(number).map(|message| (message, number.span)));
        let is_about_relays = matches!(property, RoleProperty::DetectsRelay | RoleProperty::Places(..));
        if let Some(span) = written.passive.filter(|_| is_about_relays) {
            let why = "they are about an intruder that passes messages on";
            self.errors
                .report(span, format!("`against eavesdropping` cannot follow `detects relay` or `places`: {why}"));
        }
        let mut clauses = Clauses { passive: written.passive.is_some(), ..Clauses::default() };
        let mut is_sound = true;
        for leak in &written.leaks {
            let after = leak.afterwards.as_ref().map(|time| self.optional_time(time).map(Option::unwrap_or_default));
            is_sound &= !matches!(after, Some(None));
            for secret in &leak.secrets {
                is_sound &= self.leaked(secret, after.clone().flatten(), &mut clauses.leaks).is_some();
            }
        }
        for name in &written.dishonest {
            is_sound &= self.dishonest(name, *role, property).map(|role| clauses.dishonest.push(role)).is_some();
        }
        clauses.at = at.map_or(Some(None), |at| at.map(Some))?;
        is_sound.then_some(clauses)
    }

    fn leaked(&mut self, secret: &ast::Term, after: Option<Sum>, leaks: &mut Vec<(TermId, Option<Sum>)>) -> Option<()> {
        let written = self.written(secret)?;
        let name = Name { text: self.out.show(written.id), span: written.span };
        let is_used = self.out.sent_terms().contains(&written.id);
        match self.out.terms[written.id] {
            _ if leaks.iter().any(|(known, _)| *known == written.id) => self.refuse(&name, "leaks twice: keep one")?,
            Term::Value(value) if self.out.values[value.index()].kind.is_guessable() => {
                self.refuse(&name, "can be guessed without a leak")?
            }
            Term::Value(_) if !is_used && self.out.patches == 0 => {
                self.refuse(&name, "cannot leak: no message holds it, so nobody makes it")?
            }
            Term::Value(_) => {}
            ref term if term.is_long_term() => {}
            _ => self.refuse(
                &name,
                "is neither a long-term secret nor a fresh value; a computed term leaks by a declaration, as in `leak Key after 0;`",
            )?,
        }
        leaks.push((written.id, after));
        Some(())
    }

    fn dishonest(&mut self, name: &Name, own: RoleId, property: &RoleProperty) -> Option<RoleId> {
        let role = self.role(name)?;
        match *property {
            _ if role == own => self.refuse(name, "is the role that this goal is about, and so is honest"),
            RoleProperty::Authenticates(_, partner, ..) | RoleProperty::Places(partner, ..) if partner == role => {
                self.refuse(name, "is the partner that this goal is about, and so cannot be named dishonest")
            }
            _ if self.out.roles[role.index()].trusted => self.refuse(name, "is trusted, and so cannot be dishonest"),
            _ => Some(role),
        }
    }
}
