//! The note about a Cargo profile: `cargo test --test product profile -- --ignored`.

use protoclock_tests::consumer::{project, succeed, Consumer};

#[test]
#[ignore = "optimises the runtime anew"]
fn a_profile_that_misses_the_engines_gets_a_note() {
    let runtime = project().join("runtime");
    let profile = "[profile.dev.package.protoclock]\nopt-level = 1\ndebug = false\nincremental = false";
    let consumer = Consumer::new("2021", &format!("[dependencies]\nprotoclock = {{ path = {runtime:?} }}\n{profile}"));
    let protocol = "roles A, B; nonce N; A -> B: {N}k(A, B); assert a: A keeps N secret; assert b: B keeps N secret;";
    consumer.write("tests/noted.rs", &format!("protoclock::protocol! {{ mod sent {{ {protocol} }} }}"));
    let output = succeed(&mut consumer.cargo("test --test noted"));
    assert_eq!(output.matches("note: your profile optimises `protoclock`").count(), 1, "{output}");
}
