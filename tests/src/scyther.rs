//! Runs Scyther, whose executable `SCYTHER` names, on an exported protocol.

use protoclock::Compiled;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// What Scyther says of a goal, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Answer {
    /// An attack.
    Attack,
    /// Its time ran out.
    TimedOut,
    /// No attack within the bound.
    Bounded,
    /// A proof.
    Proved,
}

/// The executable, if `SCYTHER` is set.
pub fn executable() -> Option<PathBuf> {
    std::env::var_os("SCYTHER").filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// The answer for each goal, and the time that Scyther took. `seconds` limits its time for each claim.
pub fn verify(executable: &Path, protocol: &Compiled, runs: usize, seconds: Option<u32>) -> (Vec<Answer>, Duration) {
    let spdl = protocol.model().to_spdl().expect("a protocol that Scyther can express");
    let file = tempfile::Builder::new().suffix(".spdl").tempfile().expect("a temporary file");
    std::fs::write(&file, &spdl).expect("a writable temporary file");
    let mut command = Command::new(executable);
    command
        .arg("--plain")
        .arg(format!("--max-runs={runs}"))
        .args(seconds.map(|seconds| format!("--timer={seconds}")))
        .arg(file.path());
    let log = tempfile::NamedTempFile::new().expect("a temporary file");
    let started = Instant::now();
    let mut child = command
        .stdout(log.reopen().expect("the file"))
        .stderr(Stdio::null())
        .spawn()
        .expect("SCYTHER names an executable");
    // Scyther does not always keep to its own limit.
    while let Some(seconds) = seconds.filter(|_| child.try_wait().expect("a child process").is_none()) {
        if started.elapsed() > 3 * Duration::from_secs(seconds.into()) {
            child.kill().and_then(|()| child.wait()).expect("a child process");
            return (protocol.goals().map(|_| Answer::TimedOut).collect(), started.elapsed());
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    child.wait().expect("a child process");
    let (took, text) = (started.elapsed(), std::fs::read_to_string(&log).expect("Scyther's output"));
    let answer = |line: &str| match line {
        _ if line.contains("\tFail\t") => Answer::Attack,
        _ if line.contains("time=") => Answer::TimedOut,
        _ if line.contains("proof of correctness") || line.contains("does not occur") => Answer::Proved,
        _ => Answer::Bounded,
    };
    let answers = (0..protocol.goals().count()).map(|goal| {
        let claims = text.lines().filter(|line| line.starts_with("claim") && line.contains(&format!("_g{}-", goal)));
        claims.map(answer).min().unwrap_or_else(|| panic!("Scyther gives no answer:\n{text}\n{spdl}"))
    });
    (answers.collect(), took)
}
