//! The safe regions of deployed protocols. With a name such as `dpop`, also what goes wrong beyond each inequality.

use protoclock_examples::deployed::regions::{token_windows, QUESTIONS};
use std::process::ExitCode;

fn main() -> ExitCode {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let Some(name) = std::env::args_os().nth(1).map(|name| name.to_string_lossy().into_owned()) else {
        print!("{}", token_windows(threads));
        return ExitCode::SUCCESS;
    };
    let is_named = |protocol: &str| protocol == name || protocol.split("::").any(|part| part == name);
    let chosen: Vec<_> = QUESTIONS.iter().filter(|question| is_named(question.protocol)).collect();
    if chosen.is_empty() {
        eprintln!("error: no protocol is named `{name}`; the names are");
        QUESTIONS.iter().for_each(|question| eprintln!("  {}", question.protocol));
        return ExitCode::FAILURE;
    }
    for question in chosen {
        println!("{}: {:#}\n", question.protocol, (question.solve)(threads));
    }
    ExitCode::SUCCESS
}
