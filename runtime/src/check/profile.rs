//! A note for a user whose Cargo profile optimises this crate, but not the engines in which the time goes.

use std::io::Write;
use std::sync::Once;

const NOTE: &str = "
note: your profile optimises `protoclock`, but its searches are in other crates, and stay slow
   = in Cargo.toml, write `[profile.dev.package.\"*\"]` in place of `[profile.dev.package.protoclock]`
";

/// Shows it once in this process, if it applies.
pub(super) fn check_profile() {
    static SHOWN: Once = Once::new();
    if env!("OPT_LEVEL") != "0" && !protoclock_base::pool::IS_OPTIMISED {
        // Not `eprint!`, which the test harness would swallow when the test passes.
        SHOWN.call_once(|| drop(std::io::stderr().write_all(NOTE.as_bytes())));
    }
}
