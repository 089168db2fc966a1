//! Pictures and other tools' formats.

use protoclock::Attack;
use protoclock_examples::classic::needham_schroeder::{nspk, nssk};
use protoclock_examples::distance_bounding::brands_chaum;
use protoclock_examples::kerberos::kerberos;
use protoclock_examples::lessons::old_keys::handshake_with_early_leak as leaky;

fn lowe() -> Attack {
    nspk::checker().check(nspk::Goal::BAgreesA).attack().unwrap().clone()
}

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

#[test]
fn a_chart_has_every_step_and_a_bar_for_each_limit() {
    let outcome = leaky::checker().check(leaky::Goal::Agrees);
    let (attack, texts) = (outcome.attack().unwrap(), texts(&outcome.attack().unwrap().to_svg()));
    for (index, step) in attack.steps().iter().enumerate() {
        // A message that is passed on has one label for its two steps.
        let numbers =
            [format!("{}", index + 1), format!("{index}-{}", index + 1), format!("{}-{}", index + 1, index + 2)];
        assert!(numbers.iter().any(|number| texts.contains(&format!("{number}. {step}"))), "{step} in {texts:?}");
    }
    for bar in ["T lives 5: 0 to 5", "timeout 10: 5 to 15", "leaks after 15: 0 to 15"] {
        assert!(texts.iter().any(|text| text.contains(bar)), "{bar} in {texts:?}");
    }
}

#[test]
fn a_page_has_everything_and_needs_nothing() {
    use brands_chaum::{checker, Goal, Param};
    let page = checker().verify().with_range(checker().safe_range(Param::D, Goal::MafiaFraud)).to_html();
    for part in
        ["commit(Np, Sp)", "attack with 2 runs", "Where everyone is", "the intruder also knows", "Safe range of D"]
    {
        assert!(page.contains(part), "{part}");
    }
    assert!(
        !page.replace("http://www.w3.org/2000/svg", "").contains("http")
            && !page.contains("<script")
            && !page.contains("src=")
    );
}

#[test]
fn mermaid_dot_and_spdl() {
    insta::assert_snapshot!("mermaid", lowe().to_mermaid());
    insta::assert_snapshot!("dot", kerberos::model().to_dot(kerberos::Role::S));
    insta::assert_snapshot!("spdl", nssk::model().to_spdl().unwrap());
}

#[test]
fn spdl_refuses_by_name() {
    let error = kerberos::model().to_spdl().unwrap_err().to_string();
    for name in
        ["`trusted`", "`timestamp`", "`lifetime`", "`skew`", "`timeout`", "`delay`", "`cache`", "the goal `once"]
    {
        assert!(error.contains(name), "{name} in {error}");
    }
}

protoclock::protocol! {
    /// <script>alert("x")</script> & */ "quotes" \ [link] ``` ]]>
    /// } protocol evil(X) {
    #[doc = "a bell \u{7} and a return \r role Y {"]
    pub mod awkward {
        roles end, Ñ;
        nonce role, claim_1;
        1. end -> Ñ: role, claim_1;
        refute script: Ñ keeps role secret;
    }

    mod compares {
        roles A, B;
        nonce N;
        const yes, no;
        1. A -> B: N;
        if B finds age(N) < 1 { 2. B -> A: yes; } else { 3. B -> A: no; }
        refute secret: B keeps N secret;
    }
}

#[test]
fn names_and_comments_stay_text() {
    let page = awkward::checker().verify().to_html();
    assert!(!page.contains("<script") && page.contains("&#60;script&#62;") && !page.contains('\u{7}'));
    let spdl = awkward::model().to_spdl().unwrap();
    let code: String = spdl.lines().filter(|line| !line.starts_with("//")).collect();
    assert!(code.is_ascii() && !code.contains("evil") && !spdl.contains('\r') && code.contains("x-role"), "{spdl}");

    let outcome = compares::checker().check(compares::Goal::Secret);
    let attack = outcome.attack().unwrap();
    assert!(texts(&attack.to_svg()).iter().any(|text| text.contains("age(N) < 1")));
    assert!(attack.to_mermaid().contains("age(N) #60; 1"));
}

#[test]
fn a_name_that_scyther_reserves_is_changed() {
    let text = "roles A, B; nonce inversekeyfunctions; A -> B: {inversekeyfunctions}pk(B);
                goal kept: A keeps inversekeyfunctions secret;";
    let spdl = protoclock_tests::text::valid(text).model().to_spdl().unwrap();
    let code = spdl.lines().filter(|line| !line.trim_start().starts_with("//") && !line.trim_start().starts_with('#'));
    let words: Vec<_> =
        code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_-^!'".contains(c))).collect();
    assert!(spdl.contains("inversekeyfunctions") && !words.contains(&"inversekeyfunctions"), "{spdl}");
}
