//! The security levels of the 38 Noise patterns, or one pattern with its threats.

use protoclock_noise::{details, table, Handshake};
use std::io::Write;
use std::process::ExitCode;

const USAGE: &str = "\
usage: noise                                  the levels of all 38 patterns
       noise IKpsk2                           one pattern, with its threats
       noise '<- s ... -> e, es <- e, ee'     a pattern of your own
";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()).collect();
    let text = match &*arguments.join(" ") {
        "" => Handshake::all().and_then(|all| table(&all)),
        "-h" | "--help" => Ok(USAGE.to_owned()),
        pattern => pattern.parse().and_then(Handshake::new).and_then(|handshake| details(&handshake)),
    };
    match text {
        // A reader such as `head` may close the pipe early.
        Ok(text) => std::io::stdout().write_all(text.as_bytes()).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS),
        Err(why) => {
            eprint!("error: {why}\n\n{USAGE}");
            ExitCode::FAILURE
        }
    }
}
