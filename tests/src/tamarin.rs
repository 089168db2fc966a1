//! Runs Tamarin, whose executable `TAMARIN` names, on an exported protocol.

use protoclock::Compiled;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// What Tamarin says of a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Answer {
    /// It holds for any number of runs.
    Verified,
    /// It does not.
    Falsified,
    /// Tamarin gave up, was not asked, or ran out of time on some goal of the same call.
    Undecided,
}

/// Tamarin, on one thread.
pub struct Tamarin {
    executable: PathBuf,
    /// The processor time after which a call is ended: `TAMARIN_SECONDS`, or 10.
    pub limit: u64,
}

/// The result of one call.
pub struct Call {
    /// One for each goal of the protocol.
    pub answers: Vec<Answer>,
    /// Its processor time.
    pub seconds: f64,
}

/// The whole number in an environment variable, or else `usual`.
pub fn setting(variable: &str, usual: u64) -> u64 {
    std::env::var(variable).map_or(usual, |text| text.parse().unwrap_or_else(|_| panic!("{variable} is no number")))
}

impl Tamarin {
    /// `None` unless `TAMARIN` is set.
    pub fn from_environment() -> Option<Self> {
        let executable = std::env::var_os("TAMARIN").filter(|path| !path.is_empty())?.into();
        Some(Tamarin { executable, limit: setting("TAMARIN_SECONDS", 10) })
    }

    /// Has it prove the goals at these positions. It panics if Tamarin rejects the theory or finds it ill-formed.
    pub fn prove(&self, protocol: &Compiled, goals: &[usize]) -> Call {
        let theory = protocol.model().to_tamarin().expect("a protocol that the export can express");
        let file = tempfile::Builder::new().suffix(".spthy").tempfile().expect("a temporary file");
        std::fs::write(&file, &theory).expect("a writable temporary file");
        let lemmas = Vec::from_iter(theory.lines().filter_map(|line| line.strip_prefix("lemma ")?.split(':').next()));
        // The shell sets the limit, and its last line is the user and system time of its children.
        let output = Command::new("sh")
            .args(["-c", r#"ulimit -c 0; ulimit -t "$0"; "$@"; status=$?; times; exit $status"#])
            .arg(self.limit.to_string())
            .arg(&self.executable)
            .args(["--processors=1", "--derivcheck-timeout=0"])
            .args(goals.iter().map(|&goal| format!("--prove={}", lemmas[goal])))
            .arg(file.path())
            .stdin(Stdio::null())
            .output()
            .expect("a shell");
        let (text, log) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        let seconds = text.lines().last().expect("the times").split_whitespace().map(seconds).sum();
        // The limit may also end the Maude that Tamarin works with. Tamarin then goes on, and verifies what is false.
        if output.status.code().is_none_or(|code| code > 128) || seconds >= 0.9 * self.limit as f64 {
            return Call { answers: vec![Answer::Undecided; lemmas.len()], seconds };
        }
        let is_sound = output.status.success() && text.contains("All wellformedness checks were successful");
        assert!(is_sound, "Tamarin does not accept this:\n{theory}\n{log}\n{text}");
        let (_, summary) = text.rsplit_once("summary of summaries").expect("a summary");
        let answer = |lemma: &&str| {
            let result = summary.lines().find_map(|line| line.trim().strip_prefix(&format!("{lemma} (")));
            match result.expect("a line for each lemma") {
                line if line.contains("): verified") => Answer::Verified,
                line if line.contains("): falsified") => Answer::Falsified,
                _ => Answer::Undecided,
            }
        };
        Call { answers: lemmas.iter().map(answer).collect(), seconds }
    }
}

/// Reads a time such as `1m2.5s`.
fn seconds(time: &str) -> f64 {
    let (minutes, seconds) = time.trim_end_matches('s').split_once('m').expect("minutes and seconds");
    let number = |text: &str| text.replace(',', ".").parse::<f64>().expect("a number");
    60.0 * number(minutes) + number(seconds)
}
