//! The patterns against revision 34 of the specification, and what a user may type.

use protoclock_noise::{details, names, Handshake, Pattern};

/// The levels of sections 7.7 and 18.2: each payload's direction, source and destination. The specification has NX1's
/// last two arrows the wrong way round.
const PUBLISHED: &str = "
    N     ->02
    K     ->12
    X     ->12
    NN    ->00 <-01 ->01
    NK    ->02 <-21 ->05
    NX    ->00 <-21 ->05
    XN    ->00 <-01 ->21 <-05
    XK    ->02 <-21 ->25 <-25
    XX    ->00 <-21 ->25 <-25
    KN    ->00 <-03 ->21 <-05
    KK    ->12 <-24 ->25 <-25
    KX    ->00 <-23 ->25 <-25
    IN    ->00 <-03 ->21 <-05
    IK    ->12 <-24 ->25 <-25
    IX    ->00 <-23 ->25 <-25
    NK1   ->00 <-21 ->05
    NX1   ->00 <-01 ->03 <-21 ->05
    X1N   ->00 <-01 ->01 <-03 ->21
    X1K   ->02 <-21 ->05 <-23 ->25 <-25
    XK1   ->00 <-21 ->25 <-25
    X1K1  ->00 <-21 ->05 <-23 ->25 <-25
    X1X   ->00 <-21 ->05 <-23 ->25 <-25
    XX1   ->00 <-01 ->23 <-25 ->25
    X1X1  ->00 <-01 ->03 <-23 ->25 <-25
    K1N   ->00 <-01 ->21 <-05
    K1K   ->02 <-21 ->25 <-25
    KK1   ->00 <-23 ->25 <-25
    K1K1  ->00 <-21 ->25 <-25
    K1X   ->00 <-21 ->25 <-25
    KX1   ->00 <-03 ->23 <-25 ->25
    K1X1  ->00 <-01 ->23 <-25 ->25
    I1N   ->00 <-01 ->21 <-05
    I1K   ->02 <-21 ->25 <-25
    IK1   ->00 <-23 ->25 <-25
    I1K1  ->00 <-21 ->25 <-25
    I1X   ->00 <-21 ->25 <-25
    IX1   ->00 <-03 ->23 <-25 ->25
    I1X1  ->00 <-01 ->23 <-25 ->25
";

fn handshake(text: &str) -> Handshake {
    Handshake::new(text.parse().unwrap()).unwrap()
}

fn levels(text: &str) -> Vec<String> {
    let handshake = handshake(text);
    let rows = handshake.payloads().map(|payload| {
        let levels = payload.levels().unwrap();
        assert!(levels.is_proved, "{text}, payload {}", payload.number);
        format!("{}{}{}", &payload.message[..2], levels.source, levels.destination)
    });
    rows.collect()
}

#[test]
fn every_level_is_proved_and_is_the_published_one() {
    let rows: Vec<Vec<_>> = PUBLISHED.trim().lines().map(|line| line.split_whitespace().collect()).collect();
    assert!(rows.iter().map(|row| row[0]).eq(names()));
    for row in rows {
        let (name, mut expected, found) = (row[0], row[1..].to_vec(), levels(row[0]));
        // The tables leave out a transport payload that is like its sender's last. They also leave out X1N's
        // second, which is not: the responder has by then heard from the initiator, as in XN.
        if name == "X1N" {
            expected.push("<-05");
        }
        while expected.len() < found.len() {
            expected.push(expected[expected.len().saturating_sub(2)]);
        }
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
fn a_pattern_may_be_typed_out() {
    let named: Pattern = "IKpsk2".parse().unwrap();
    assert_eq!("IKpsk2:\n  <- s\n  ...\n  -> e, es, s, ss\n  <- e, ee, se, psk".parse(), Ok(named.clone()));
    assert_eq!("<-s...->e,es,s,ss;<-e,ee,se,psk".parse::<Pattern>().unwrap().source(), named.source());
}

#[test]
fn patterns_outside_the_tables_get_their_levels() {
    // IK without `ss` gives up the first payload's source, and with it the second's level 4.
    assert_eq!(levels("<- s ... -> e, es, s <- e, ee, se"), ["->02", "<-23", "->25", "<-25"]);
    assert_eq!(levels("NNpsk0+psk2")[0], "->12");
    assert_eq!(levels("-> e"), ["->00", "->00"]);
}

#[test]
fn a_pre_shared_key_guards_what_follows_it() {
    let handshake = handshake("IKpsk2");
    let needs_psk = handshake.payloads().map(|payload| {
        let [_, reading] = payload.threats();
        assert!(reading.is_proved() && !reading.minimal().is_empty(), "{reading}");
        reading.minimal().iter().all(|threat| threat.leaks().iter().any(|leak| leak.secret == "psk(A, B)"))
    });
    assert_eq!(needs_psk.collect::<Vec<_>>(), [false, true, true, true]);
}

#[test]
fn the_details_show_the_protocol_and_its_threats() {
    let text = details(&handshake("N")).unwrap();
    for part in
        ["1. A -> B: g^x, {P1}h(C1, H2);", "-> e, es", "no leak", "sk(B) leaks afterwards", "x leaks afterwards"]
    {
        assert!(text.contains(part), "{part} is not in\n{text}");
    }
}

#[test]
fn a_bad_pattern_is_refused_with_its_reason() {
    for (text, reason) in [
        ("XY", "no pattern is named `XY`; the names are N K X NN"),
        ("xx", "no pattern is named `xx`"),
        ("NNpsk3", "`psk3` is no modifier of NN, which takes psk0 to psk2"),
        ("XXfallback", "`fallback` is no modifier of XX"),
        ("NNpsk0+psk0", "`psk0` is there twice"),
        ("-> e, f", "`f` is no token"),
        ("e <- e", "`e` needs `->` or `<-` before it"),
        ("<- s ...", "a pattern needs at least one message"),
        ("-> s ... <- s ... -> e", "`...` stands once"),
        ("-> e ... <- e, ee", "the pre-message `-> e` must be a single `s`"),
        ("<- s <- s ... -> e", "the responder has two pre-messages"),
        ("<- e", "message 1 (`<- e`): the parties take turns"),
        ("-> e <- e, ee ->", "message 3 (`->`): it has no tokens"),
        ("-> e, es", "message 1 (`-> e, es`): `es` needs `s` from the responder first"),
        ("-> s ... -> e, s", "message 1 (`-> e, s`): the initiator has sent `s` already"),
        // K1K, as section 18.2 misprints it.
        ("-> s <- s ... -> e, es <- e, ee, se -> se", "message 3 (`-> se`): `se` is there twice"),
        ("-> s <- s ... -> e, ss", "message 1 (`-> e, ss`): after `ss`, the initiator must not encrypt without `es`"),
        ("-> e, s <- e, se", "message 3 (`->`): after `se`, the initiator must not encrypt without `ee`"),
        ("-> psk, s, e", "message 1 (`-> psk, s, e`): after `psk`, the initiator must not encrypt before"),
    ] {
        let error = text.parse::<Pattern>().unwrap_err();
        assert!(error.starts_with(reason), "{text}: {error}");
    }
}
