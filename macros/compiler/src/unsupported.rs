//! What people try to write that the notation cannot say, and how the nearest thing that it can say differs.

const PASSWORDS: &str =
    "guessable passwords are not supported: a `secret pw(A, B);` stands for one that is as strong as \
    a key, so a goal that holds with it says nothing about guessing, online or offline";
pub const ROUNDING: &str =
    "rounding a time to steps is not supported: a `timestamp` whose `lifetime` covers the steps \
    that are accepted comes nearest, but it gives two messages of one step different values, where rounding makes \
    them the same";
const TERRORIST_FRAUD: &str = "terrorist fraud is not supported: `distance_fraud` and `distance_hijacking` keep every \
    intruder far away, so they say nothing about a prover that helps a near accomplice once";
const PRIVACY: &str = "privacy goals are not supported, since they compare two traces: `keeps X secret` says that the \
    intruder cannot learn a fresh value, not that it cannot tell agents apart or link their runs";

/// The error for a word that asks for something unsupported.
pub fn explain(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().as_str() {
        "password" | "passwords" | "passphrase" | "pin" | "guessable" | "guessing" | "dictionary" => PASSWORDS,
        "floor" | "ceil" | "round" | "rounded" | "truncate" | "step" | "steps" => ROUNDING,
        "terrorist" | "terrorist_fraud" => TERRORIST_FRAUD,
        "privacy" | "private" | "anonymous" | "anonymously" | "anonymity" | "unlinkable" | "unlinkability"
        | "untraceable" | "untraceability" | "indistinguishable" | "equivalent" => PRIVACY,
        _ => return None,
    })
}
