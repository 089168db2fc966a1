//! Warns of messages that are well formed, but most likely not what their author means.

use super::machine::{Action, Condition, Machine};
use crate::check::ir::{Protocol, Warning};
use protoclock_collections::{Gather, SortedSet};
use protoclock_model::{Lint, MessageId, StateId, Term, TermId};

pub fn warnings(protocol: &Protocol, machines: &[Machine]) -> Vec<Warning> {
    let mut lints = Lints { protocol, found: Vec::new(), seen: Vec::new() };
    lints.unread_parts(machines);
    machines.iter().flat_map(|machine| &machine.states).for_each(|state| lints.rebuilt_ciphers(&state.action));
    (0..protocol.messages.len()).for_each(|message| lints.fields_under_xor(MessageId::new(message)));
    machines.iter().for_each(|machine| lints.ambiguous_powers(machine));
    lints.unreached_messages(machines);
    lints.found
}

struct Lints<'a> {
    protocol: &'a Protocol,
    found: Vec<Warning>,
    seen: Vec<(Lint, TermId)>,
}

impl Lints<'_> {
    /// Each part is warned of once.
    fn warn(&mut self, lint: Lint, message: MessageId, part: TermId, text: String) {
        if !self.seen.contains(&(lint, part)) && !self.protocol.allowed.contains(&lint) {
            self.seen.push((lint, part));
            self.found.push(Warning { lint, span: self.protocol.messages[message.index()].term.span_of(part), text });
        }
    }

    /// A part that no role ever opens or checks, and that some role keeps without passing it on.
    fn unread_parts(&mut self, machines: &[Machine]) {
        let protocol = self.protocol;
        let actions = machines.iter().flat_map(|machine| &machine.states).map(|state| &state.action);
        let read: SortedSet<TermId> = actions.flat_map(Action::reception).flat_map(|it| it.read.clone()).collect();
        for machine in machines {
            let used: SortedSet<TermId> = machine.states.iter().flat_map(|state| self.uses(&state.action)).collect();
            for state in machine.state_ids() {
                let Action::Receive { message, .. } = machine[state].action else { continue };
                let is_unread = |part: &TermId| {
                    // A share is checked to be an element, and may be there only for the key that a goal is about.
                    !read.contains(part) && !used.contains(part) && !protocol.terms[*part].is_element()
                };
                for part in newly_sealed(machine, state).filter(is_unread) {
                    let role = protocol.role_name(machine[state].knowledge.role);
                    let remedy = match protocol.terms[part] {
                        Term::Encrypt(_, key) if matches!(protocol.terms[key], Term::Value(_)) => format!(
                            "`{}` is fresh, and {role} never gets it; a key shared beforehand is `k(A, B)` or a `secret`",
                            protocol.show(key)
                        ),
                        Term::Apply(..) => format!(
                            "{role} cannot compute it, and a `function` has no equations; Diffie-Hellman is `g^x^y`"
                        ),
                        _ => format!("give {role} what it needs to check it, or leave it out"),
                    };
                    let (shown, number) = (protocol.show(part), message.number());
                    let text = format!(
                        "no role ever opens or checks `{shown}`, so {role} accepts anything in its place in message \
                         {number}: {remedy}"
                    );
                    self.warn(Lint::UnreadPart, message, part, text);
                }
            }
        }
    }

    /// The sealed parts that an action passes on, tests or computes with.
    fn uses(&self, action: &Action) -> Vec<TermId> {
        let views = match *action {
            Action::Send { term, .. } => vec![term],
            Action::Receive { ref reception, cached, .. } => reception.used.iter().copied().chain(cached).collect_vec(),
            Action::Test(_, Condition::Values(a, _, b)) => vec![a, b],
            _ => Vec::new(),
        };
        views.into_iter().flat_map(|view| self.protocol.terms.sealed_in(view)).collect_vec()
    }

    fn rebuilt_ciphers(&mut self, action: &Action) {
        let Action::Receive { message, ref reception, .. } = *action else { return };
        for &cipher in &reception.rebuilt {
            let role = self.protocol.role_name(self.protocol.messages[message.index()].to);
            let text = format!(
                "{role} checks message {} by building `{}` again, which randomised encryption does not allow: have \
                 it check a hash of the contents",
                message.number(),
                self.protocol.show(cipher)
            );
            self.warn(Lint::RebuiltCipher, message, cipher, text);
        }
    }

    /// A power that a role can compute from either of two shares.
    fn ambiguous_powers(&mut self, machine: &Machine) {
        let protocol = self.protocol;
        // With two keys, a role that has a way by each needs neither share.
        let mut powers = protocol.terms.written_powers();
        powers.retain(|&power| protocol.terms.exponents(power).len() > 2);
        for state in &machine.states {
            let Some(message) = state.action.message() else { continue };
            let (before, knowledge) = (&machine[state.from].knowledge, &state.knowledge);
            for &power in powers.iter() {
                let has_computed = before.held.contains_key(&power) && !before.sealed.contains(&power);
                let Some(shares) = knowledge.rival_shares(&protocol.terms, power, has_computed) else { continue };
                let ([taken, other], role) = (shares.map(|it| protocol.show(it)), protocol.role_name(knowledge.role));
                let text = format!(
                    "{role} can compute `{}` from `{taken}` or from `{other}`, which an intruder may make disagree, and \
                     takes `{taken}`: write just one of them as its base, as in `({taken})^…`",
                    protocol.show(power)
                );
                self.warn(Lint::AmbiguousPower, message, power, text);
            }
        }
    }

    /// A message that is on no way through the protocol, or whose sender or receiver is on none of those with it.
    fn unreached_messages(&mut self, machines: &[Machine]) {
        let protocol = self.protocol;
        for (index, message) in protocol.messages.iter().enumerate() {
            let id = MessageId::new(index);
            for (role, verb) in [(message.from, "sends"), (message.to, "receives")] {
                if machines[role.index()].states.iter().all(|state| state.action.message() != Some(id)) {
                    let text = format!(
                        "{} never {verb} message {}, since no way through the branches and aborts gets it there: move \
                         the message to where it should happen, or leave it out",
                        protocol.role_name(role),
                        id.number()
                    );
                    self.warn(Lint::UnreachedMessage, id, message.term.id, text);
                }
            }
        }
    }

    fn fields_under_xor(&mut self, message: MessageId) {
        let terms = &self.protocol.terms;
        for sum in terms.subterms(self.protocol.messages[message.index()].term.id) {
            let Term::Xor(summands) = &terms[sum] else { continue };
            for &list in summands.iter().filter(|&&summand| matches!(terms[summand], Term::Pair(..))) {
                let text = format!(
                    "the fields `{}` are under one `xor`, and flipping the bits of just one of them is not modelled: \
                     give each field its own mask, as in `xor(a, h(K, one)), xor(b, h(K, two))`",
                    self.protocol.show(list)
                );
                self.warn(Lint::FieldsUnderXor, message, list, text);
            }
        }
    }
}

fn newly_sealed(machine: &Machine, state: StateId) -> impl Iterator<Item = TermId> + '_ {
    let before = &machine[machine[state].from].knowledge.sealed;
    machine[state].knowledge.sealed.iter().copied().filter(|part| !before.contains(part))
}
