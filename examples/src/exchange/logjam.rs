//! Logjam (Adrian et al., CCS 2015): a race between a discrete logarithm and the client's patience.
//!
//! The client takes any group that the server has signed. A share in the 512-bit export group is `g^w`, and `w` leaks
//! after the 90 s that the paper's logarithms took. Each share is used once. The timeout covers the whole handshake,
//! from the time in the client's hello.

protoclock::protocol! {
    /// TLS 1.2 with DHE. The server signs its share but not the suite, so an export share passes for a strong one. The
    /// hellos then differ, and the intruder needs the key in time to forge the server's `Finished`.
    pub mod downgrade {
        roles C, S;
        distinct C, S;
        param Timeout = 2 min, Logarithm = 90 s;
        exponent x, y, v, w;
        nonce Nc, Ns;
        timestamp Began;
        function prf;
        const dhe, dhe_export, client_finished, server_finished;
        leak w after Logarithm;
        let Master = prf(g^x^y, Began, Nc, Ns);
        let Weak = prf(g^v^w, Began, Nc, Ns);

        C chooses strong {
            1. C -> S: dhe, Began, Nc;
            2. S -> C: dhe, Ns, {Began, Nc, Ns, g^y}sk(S);
            3. C -> S: g^x, prf(Master, client_finished, dhe, g^y, g^x);
            4. S -> C: prf(Master, server_finished, dhe, g^y, g^x) [only if now <= Began + Timeout];

            refute kept: C keeps Master secret;
            // With False Start the client sends data along with message 3, and no timeout helps.
            refute false_start: C keeps Master secret at 3;
        } or export {
            5. C -> S: dhe_export, Began, Nc;
            6. S -> C: dhe_export, Ns, {Began, Nc, Ns, g^w}sk(S);
            7. C -> S: g^v, prf(Weak, client_finished, dhe_export, g^w, g^v);
            8. S -> C: prf(Weak, server_finished, dhe_export, g^w, g^v) [only if now <= Began + Timeout];
        }
    }

    /// The signature covers the suite, as it does in TLS 1.3.
    pub mod signed_suite {
        roles C, S;
        distinct C, S;
        exponent x, y, v, w;
        nonce Nc, Ns;
        function prf;
        const dhe, dhe_export, client_finished, server_finished;
        leak w after 90 s;
        let Master = prf(g^x^y, Nc, Ns);
        let Weak = prf(g^v^w, Nc, Ns);

        C chooses strong {
            1. C -> S: dhe, Nc;
            2. S -> C: dhe, Ns, {dhe, Nc, Ns, g^y}sk(S);
            3. C -> S: g^x, prf(Master, client_finished, dhe, g^y, g^x);
            4. S -> C: prf(Master, server_finished, dhe, g^y, g^x);

            prove false_start: C keeps Master secret at 3;
        } or export {
            5. C -> S: dhe_export, Nc;
            6. S -> C: dhe_export, Ns, {dhe_export, Nc, Ns, g^w}sk(S);
            7. C -> S: g^v, prf(Weak, client_finished, dhe_export, g^w, g^v);
            8. S -> C: prf(Weak, server_finished, dhe_export, g^w, g^v);
        }
    }
}

#[test]
fn only_a_timeout_shorter_than_the_logarithm_is_safe() {
    use downgrade::{checker, Goal, Param};
    let range = checker().safe_range(Param::Timeout, Goal::Kept);
    assert_eq!((&*range.to_string(), range.is_proved()), ("[0, 90 s)", true));
    assert_eq!(checker().safe_range(Param::Timeout, Goal::FalseStart).to_string(), "empty");
}
