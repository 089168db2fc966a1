//! Protocols in which a role takes a term of one form for a value of another, and then computes with it.
//!
//! A offers odd terms under a key that it shares with B. Those ciphers fit where B expects a nonce, a private key or a
//! share. B then masks, raises and encrypts with what it got. The other random protocols rarely come to this.

use super::{with_properties, Random};
use fastrand::Rng;

/// The offers of one protocol come from one of these, so that they have to do with each other.
const OFFERS: [&[&str]; 3] = [
    &["g^x", "g^x^z"],
    &["g^x", "g^x^z", "pk(B)^x", "g^x^z^sk(A)", "(g^x, N)"],
    &["sk(A)", "x", "N", "h(N)", "(g^x, N)"],
];
/// They shrink to their first summand when C is D.
const SUMS: [&str; 4] = ["xor(sk(A), C, D)", "xor(sk(A), C, D)", "xor(N, C, D)", "xor(h(g^x), N)"];

/// What B expects, and the keys that it can make of that.
const SLOTS: [(&str, &[&str]); 4] = [
    ("V", &["V", "V", "h(V)"]),
    ("W", &["W", "W", "(W, B)"]),
    ("u", &["h(g^u)", "h(g^u)", "h(pk(A)^u)", "h(g^u^y)"]),
    ("g^w", &["h(g^w)", "h(g^w^y)", "h(g^w^sk(B))"]),
];

/// What B may send of a share when the intruder is `untyped`, so that anything can be the base.
const RAISED: [&str; 4] = ["g^w^y", "g^w^sk(B)", "g^w^y^sk(B)", "{g^w^y}k(A, B)"];

/// The protocol for a seed. It has either xor or an `untyped` intruder, since powers go with only one of them.
pub fn diversion(seed: u64) -> Random {
    let mut rng = Rng::with_seed(seed);
    let goals = || ["B keeps S secret", "A keeps N secret at 1", "B sees A alive"].map(str::to_owned).into();
    std::iter::repeat_with(|| text(&mut rng)).find_map(|text| with_properties(&text, goals())).expect("no end")
}

fn pick(rng: &mut Rng, options: &[&'static str]) -> &'static str {
    options[rng.usize(..options.len())]
}

fn text(rng: &mut Rng) -> String {
    let (has_xor, pays) = (rng.u8(..3) > 0, rng.u8(..3) == 0);
    let family = OFFERS[rng.usize(..OFFERS.len())];
    let offers =
        (0..rng.usize(2..=3)).map(|_| if has_xor && rng.u8(..3) == 0 { pick(rng, &SUMS) } else { pick(rng, family) });
    let offers: Vec<_> = offers.map(|term| format!("{{{term}}}k(A, B)")).collect();
    let slots = rng.choose_multiple(SLOTS, 2);
    let [first, second] = [0, 1].map(|at| pick(rng, slots[at].1));
    let mut replies = match rng.u8(..3) {
        0 if has_xor => vec![format!("xor({first}, M), M"), format!("xor({second}, S)")],
        1 if has_xor => vec![format!("xor({first}, S)"), format!("xor({second}, M)")],
        _ => vec![format!("{{S}}{first}"), format!("{{M}}{second}")],
    };
    rng.shuffle(&mut replies);
    if !has_xor && slots.iter().any(|(slot, _)| *slot == "g^w") {
        replies.push(pick(rng, &RAISED).to_owned());
    }
    let messages = format!(
        "A -> C: {};\nA -> B: {{{}}}k(A, B), {{{}}}k(A, B);\nB -> D: {};\n",
        offers.join(", "),
        slots[0].0,
        slots[1].0,
        replies.join(", ")
    );
    let mut text = "roles A, B, C, D; trusted A, B; function h;\n".to_owned();
    let words: Vec<_> = messages.split(|letter: char| !letter.is_alphabetic()).collect();
    for name in ["N", "M", "S", "V", "W", "u", "w", "x", "y", "z"].into_iter().filter(|name| words.contains(name)) {
        let is_exponent = name.starts_with(char::is_lowercase);
        text += &format!("{} {name};\n", if is_exponent { "exponent" } else { "nonce" });
        if matches!(name, "x" | "y" | "z") && rng.u8(..4) < if name == "z" { 3 } else { 1 } {
            text += &format!("leak {name} after {};\n", rng.u8(..2));
        }
    }
    text += if has_xor { "" } else { "intruder untyped;\n" };
    text += if pays { "intruder pays; cost power 2;\n" } else { "" };
    text + &messages
}
