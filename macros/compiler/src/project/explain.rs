//! Says why a role does not know a term.

use super::knowledge::Knowledge;
use crate::check::ir::Protocol;
use protoclock_collections::Gather;
use protoclock_model::{Term, TermId};

/// The sealed part that a term is inside.
fn holder(protocol: &Protocol, knowledge: &Knowledge, term: TermId) -> Option<TermId> {
    knowledge.sealed.iter().copied().find(|&part| protocol.terms.subterms(part).contains(&term))
}

/// Whether the role lacks a value because it has never come across it at all.
pub fn is_simply_absent(protocol: &Protocol, knowledge: &Knowledge, lacking: TermId) -> bool {
    matches!(protocol.terms[lacking], Term::Value(_)) && holder(protocol, knowledge, lacking).is_none()
}

/// `lacking` is a value, a long-term key or a power.
pub fn why_unknown(protocol: &Protocol, knowledge: &Knowledge, lacking: TermId) -> String {
    let (terms, role, name) = (&protocol.terms, protocol.role_name(knowledge.role), protocol.show(lacking));
    let holder = holder(protocol, knowledge, lacking);
    match (&terms[lacking], holder) {
        (&Term::PrivateKey(owner), _) => {
            let owner = protocol.role_name(owner);
            format!("only {owner} has `{name}`; {role} signs with `sk({role})`, and encrypts for {owner} with `pk({owner})`")
        }
        (&(Term::LongTermKey(a, b) | Term::SharedKey(a, b)), _) => {
            format!("only {} and {} have `{name}`", protocol.role_name(a), protocol.role_name(b))
        }
        (Term::Secret(_, owners), _) => {
            let owners = owners.iter().map(|&owner| protocol.role_name(owner)).collect_vec();
            format!("`{name}` is known only to {}", owners.join(" and "))
        }
        (Term::Power(_, exponents), None) => {
            let foreign = exponents.iter().filter(|&&key| !knowledge.can_build(terms, key));
            let needed = foreign.fold("g".to_owned(), |power, &key| format!("{power}^{}", protocol.show(key)));
            match needed == name {
                true => format!("{role} has not received `{name}`, and cannot raise anything to it with its own keys"),
                false => format!("{role} computes `{name}` from `{needed}`, which it has not received"),
            }
        }
        (_, Some(part)) => {
            let obstacle = match terms[part] {
                Term::Apply(..) | Term::Power(..) => "which is one-way",
                Term::Xor(_) => "where another term that it does not know hides it",
                _ => "which it cannot open",
            };
            format!("{role} has only seen `{name}` inside `{}`, {obstacle}", protocol.show(part))
        }
        (_, None) => format!("{role} has neither made nor received `{name}`"),
    }
}
