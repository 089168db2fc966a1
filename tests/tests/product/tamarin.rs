//! The export to Tamarin, as far as it can be checked without Tamarin.

use protoclock_tests::exchanges;
use protoclock_tests::text::valid;

fn theory(body: &str) -> String {
    valid(body).model().to_tamarin().unwrap()
}

fn refusal(body: &str) -> String {
    valid(body).model().to_tamarin().unwrap_err().to_string()
}

/// The lemma of a protocol's last goal, on one line.
fn last_lemma(body: &str) -> String {
    theory(body).rsplit_once("\nlemma ").unwrap().1.split_whitespace().collect::<Vec<_>>().join(" ")
}

protoclock::protocol! {
    /// Signed Diffie-Hellman, with a KEM and a pre-shared key.
    mod signed {
        roles A, B;
        distinct A, B;
        exponent x, y;
        keypair E;
        key Ke;
        secret psk(A, B);
        function kdf;
        const two;
        let Key = kdf(g^x^y, Ke, psk(A, B));

        1. A -> B: g^x, pk(E);
        2. B -> A: g^y, {Ke}pk(E), {two, A, g^x, g^y}sk(B);
        3. A -> B: {B, g^y}Key;

        goal forward: A keeps Key secret even if sk(A), sk(B) leak afterwards and x leaks;
        goal passive: B keeps Key secret at 2 against eavesdropping even if psk(A, B) leaks;
        goal alive: A sees B alive;
        goal weak: A weakly agrees with B;
        goal origin: A gets g^y from B;
        goal once: B injectively agrees with A on Key;
        goal works: executable;
    }

    /// Names that Tamarin has a use for.
    /// */ end
    #[doc = "a bell \u{7} and a return \r rule Evil:"]
    mod begin {
        roles All, Ñ;
        nonce rule, t1, x_rule;
        function senc;
        const one;
        allow unread_part;
        1. All -> Ñ: rule, t1, senc(x_rule, one);
        goal lemma: All keeps x_rule secret;
    }
}

#[test]
fn a_key_exchange_with_every_kind_of_goal() {
    insta::assert_snapshot!("exchange", signed::model().to_tamarin().unwrap());
}

#[test]
fn a_server_and_a_part_that_is_opened_later() {
    let theory = theory(
        "roles A, B, S; trusted S; key K; text M;
        A -> B: {M}K; A -> S: {B, K}k(A, S); S -> B: {A, K}shared(B, S);
        goal secret: B keeps M, K secret; goal agrees: B agrees with S on K even if A is dishonest;",
    );
    insta::assert_snapshot!("server", theory);
}

#[test]
fn names_and_comments_stay_text() {
    let theory = begin::model().to_tamarin().unwrap();
    let code = String::from_iter(theory.lines().filter(|line| !line.starts_with("//")));
    assert!(code.is_ascii() && !code.contains("Evil") && !theory.contains('\r'), "{theory}");
    let message = "Out(<nonce(~x_rule), nonce(~x_t1), x_senc(<nonce(~x_x_5f_rule), x_one>)>)";
    for part in ["theory x_begin", "$x_All", "$x__d1_", "lemma x_lemma:", message] {
        assert!(code.contains(part), "{part} in {theory}");
    }
}

#[test]
fn an_untyped_role_takes_any_term() {
    let body = "roles A, B; nonce N; exponent x, y; A -> B: N, g^x; B -> A: g^y, {N}(g^x^y); goal s: B keeps N secret;";
    let received = |theory: String| {
        let rule = theory.split_once("rule Role_B_1").unwrap().1;
        rule.split_once("In(").unwrap().1.split_once('>').unwrap().0.replace(|c: char| c.is_ascii_digit(), "")
    };
    assert_eq!(received(theory(body)), "<nonce(~N), el(part)");
    assert_eq!(received(theory(&format!("intruder untyped; {body}"))), "<N, part");
}

/// Tamarin's group has a neutral element. With it for `g^x` the intruder knows the key, though `g^y` is hidden.
#[test]
fn roles_refuse_the_neutral_element_unless_subgroups_are_small() {
    let body = "roles A, B; distinct A, B; secret psk(A, B); exponent x, y; text M; function kdf, mac; const c2;
        let Key = kdf(g^x^y, g^x);
        A -> B: g^x; B -> A: {g^y}psk(A, B), mac(pk(A)^sk(B), c2, B, g^x); A -> B: {M, A}Key;
        goal secret: B keeps Key secret;";
    for (options, are_checked) in [("", true), ("intruder untyped;", true), ("intruder small_subgroups;", false)] {
        let body = format!("{options} {body}");
        assert_eq!(valid(&body).checker().check("secret").holds(), are_checked, "{options}");
        assert_eq!(theory(&body).matches(", DH_neutral)").count(), if are_checked { 2 } else { 0 }, "{options}");
    }
}

#[test]
fn key_pairs_alone_need_no_group() {
    let theory = theory("roles A, B; keypair E; key K; A -> B: pk(E); B -> A: {K}pk(E); goal s: B keeps K secret;");
    assert!(!theory.contains("diffie-hellman") && theory.contains("Out(pk(~E))"), "{theory}");
}

#[test]
fn a_clause_gives_away_only_what_it_names() {
    let lemma = |goal: &str| last_lemma(&format!("roles A, B; key K; A -> B: {{{{K}}pk(B)}}sk(A); goal it: {goal};"));
    // Where A and B are one agent, `sk(A)` is also the `sk(B)` that must not leak.
    let one = lemma("B keeps K secret even if sk(A) leaks");
    assert!(one.contains("Leak(s) @ #r & not (s = sk(A)))") && one.contains("(Ex #r. Leak(sk(B)) @ #r)"), "{one}");
    let late = lemma("B keeps K secret even if sk(A) leaks and sk(B) leaks afterwards");
    assert!(late.contains("(Ex #r. Leak(sk(B)) @ #r & #r < #i)") && !late.contains("Leak(sk(A))"), "{late}");
    let too_late = lemma("B agrees with A on K even if sk(A) leaks afterwards");
    assert!(too_late.contains("| (Ex s #r. Leak(s) @ #r)\""), "{too_late}");
}

#[test]
fn time_is_refused_by_name() {
    let error = refusal(
        "roles A, S; trusted S; timestamp T lifetime 5; skew 1;
        A -> S: {T}k(A, S) [delay 1, cache T for 5]; S -> A: {T, A}k(A, S) [timeout 9];",
    );
    for name in ["`timestamp`", "`lifetime`", "`skew`", "`timeout`", "`delay`", "`cache`"] {
        assert!(error.contains(name), "{name} in {error}");
    }
    assert!(!error.contains("`trusted`"), "{error}");
}

#[test]
fn each_refusal_has_its_name() {
    let cases = [
        ("nonce N; A -> B: xor(N, k(A, B));", "`xor`"),
        ("exponent x; intruder untyped; A -> B: {x}k(A, B);", "`intruder untyped` where a role receives a private key"),
        ("nonce N; leak N after 1; A -> B: {N}k(A, B);", "`leak`"),
        ("nonce N; A *-> B: N;", "channels"),
        ("nonce N; A -> B: N; goal it: A keeps N secret for 5;", "the goal `it: A keeps N secret for 5`"),
        (
            "nonce N; A -> B: N; goal it: A keeps N secret even if sk(B) leaks 5 afterwards;",
            "the goal `it: A keeps N secret even if sk(B) leaks 5 afterwards`",
        ),
        ("A -> B: {B}sk(A); goal it: B injectively agrees with A;", "the goal `it: B injectively agrees with A`"),
    ];
    for (body, name) in cases {
        assert_eq!(refusal(&format!("roles A, B; {body}")), format!("the export to Tamarin cannot express {name}"));
    }
}

#[test]
fn every_known_exchange_has_a_lemma_for_each_goal() {
    let protocols = exchanges::known();
    assert_eq!(protocols.len(), 13);
    for protocol in protocols {
        let theory = protocol.model().to_tamarin().unwrap();
        let lemmas = theory.lines().filter_map(|line| line.strip_prefix("lemma ")?.strip_suffix(':'));
        assert!(lemmas.eq(protocol.goals()), "{theory}");
    }
}

#[test]
fn random_exchanges_are_seeded_and_varied() {
    let texts = Vec::from_iter((0..60).map(|seed| exchanges::random(seed).text));
    assert_eq!(texts[7], exchanges::random(7).text);
    for part in [")^x^y", "{Ke}pk(E)", "}sk(F)", "psk", "afterwards", "eavesdropping", " at ", "dishonest"] {
        assert!(texts.iter().any(|text| text.contains(part)), "{part}");
    }
}
