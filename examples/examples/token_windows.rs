//! The safe regions of deployed protocols. With a name such as `dpop`, also what goes wrong beyond each inequality.

use protoclock_examples::deployed::regions::{token_windows, Question, QUESTIONS};
use std::io::Write;
use std::process::ExitCode;

fn details(name: &str, threads: usize) -> String {
    let is_named = |it: &&Question| it.protocol == name || it.protocol.split("::").any(|part| part == name);
    QUESTIONS.iter().filter(is_named).map(|it| format!("{}: {:#}\n\n", it.protocol, (it.solve)(threads))).collect()
}

fn main() -> ExitCode {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let name = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()).collect::<Vec<_>>().join(" ");
    let text = if name.is_empty() { token_windows(threads) } else { details(&name, threads) };
    if text.is_empty() {
        eprintln!("error: no protocol is named `{name}`; the names are");
        QUESTIONS.iter().for_each(|question| eprintln!("  {}", question.protocol));
        return ExitCode::FAILURE;
    }
    // A reader such as `head` may close the pipe early.
    std::io::stdout().write_all(text.as_bytes()).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
