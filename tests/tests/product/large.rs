//! Protocols at the compiler's limits, put through everything that reads a term. Unoptimised, each step of a recursion
//! takes far more of a test's small stack.

fn nested(levels: usize, wrap: impl Fn(&str) -> String) -> String {
    (1..=levels).map(|level| format!("let X{level} = {};", wrap(&format!("X{}", level - 1)))).collect()
}

fn survives(declarations: &str, messages: &str) {
    let text = format!(
        "roles A, B; nonce N, M; function h; param P = 2; {declarations} {messages} B -> A: M [timeout P];
         goal kept: B keeps N secret; goal lost: A keeps M secret; goal agrees: A agrees with B on M;"
    );
    let protocol = protoclock::compile(&text).unwrap();
    let checker = protocol.checker().runs(2).state_limit(2_000).memory_limit(1 << 22);
    let report = checker.verify();
    let attack = report.get("lost").unwrap().attack().unwrap_or_else(|| panic!("{report}"));
    assert!(checker.replay(attack).is_ok() && report.to_html().contains("<svg"));
    assert!(checker.safe_range("P", "lost").intervals().is_empty());
    assert!(!checker.threats("agrees").to_string().is_empty());
    let model = protocol.model();
    assert!(model.to_dot("B").is_ok());
    // These may refuse, but must return.
    let _ = (model.to_spdl(), model.to_tamarin(), checker.network());
    let _ = checker.simulator().and_then(|mut simulator| simulator.walk(1, 10).and_then(|_| simulator.trace()));
}

#[test]
fn a_long_tuple() {
    survives("", &format!("A -> B: {{{}N}}k(A, B);", "A, ".repeat(1000)));
}

#[test]
fn a_long_tuple_in_a_hash() {
    survives("", &format!("A -> B: {{N}}k(A, B), h({}N);", "A, ".repeat(1000)));
}

#[test]
fn deep_ciphers() {
    survives(&format!("let X0 = N; {}", nested(120, |inner| format!("{{{inner}}}k(A, B)"))), "A -> B: X120;");
}

#[test]
fn deep_hashes() {
    survives(&format!("let X0 = N; {}", nested(120, |inner| format!("h({inner})"))), "A -> B: {N}k(A, B), X120;");
}

#[test]
fn deep_tuples_of_hashes() {
    let lets = nested(60, |inner| format!("h({}{inner})", "A, ".repeat(14)));
    survives(&format!("let X0 = N; {lets}"), "A -> B: {N}k(A, B), X60;");
}

#[test]
fn deep_sums_that_share_their_parts() {
    let lets = nested(40, |inner| format!("xor(h(A, {inner}), h(B, {inner}))"));
    survives(&format!("let X0 = N; {lets}"), "A -> B: {N}k(A, B), X40;");
}

/// A transcript hash has each earlier one twice. A scenario looks through it for timestamps.
#[test]
fn deep_hashes_that_share_their_parts() {
    let lets = nested(40, |inner| format!("h({inner}, {{A}}{inner})"));
    survives(&format!("timestamp T lifetime 5; let X0 = T; {lets}"), "A -> B: {N}k(A, B), T, X40;");
}

#[test]
fn many_messages() {
    survives("", &"A -> B: {N}pk(B); B -> A: B;".repeat(120));
}
