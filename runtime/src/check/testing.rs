//! The body of a generated test.

use super::Checker;
use crate::export;
use crate::model::{Expectation, GoalId, Tables};
use std::path::Path;
use std::sync::Arc;

/// Where a protocol stands.
#[derive(Clone, Copy, Default, Debug)]
pub struct Origin {
    /// The path of its module.
    pub module: &'static str,
    /// The user's file.
    pub file: &'static str,
}

/// Runs the test for a goal.
#[track_caller]
pub fn test(tables: &Arc<Tables>, goal: GoalId, origin: Origin) {
    if let Some(failure) = test_failure(tables, goal, origin) {
        panic!("{failure}");
    }
}

/// What the test for a goal fails with, if it fails.
pub fn test_failure(tables: &Arc<Tables>, goal: GoalId, origin: Origin) -> Option<String> {
    let contents = Checker::<()>::of(tables.clone()).contents([goal].into_iter());
    let outcome = &contents.outcomes[0];
    let (keyword, passed) = match tables[goal].expectation {
        Expectation::Refute => ("refute", outcome.is_refuted()),
        _ => ("assert", outcome.holds()),
    };
    let mut text = format!("{keyword} {outcome}\n");
    if keyword == "refute" && outcome.holds() {
        text += "\n  `refute` expects the goal to fail, but nothing refutes it.\n";
    }
    let written = std::env::var_os("PROTOCLOCK_REPORT").filter(|folder| !folder.is_empty()).map(|folder| {
        let file = Path::new(&folder).join(file_name(origin.module, &outcome.goal));
        let page = export::page(&contents);
        let written = std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(&file, page));
        let file = std::path::absolute(&file).unwrap_or(file);
        text += &match &written {
            Ok(()) => format!("\n  report: {}\n", file.display()),
            Err(error) => format!("\n  PROTOCLOCK_REPORT is set, but {} cannot be written: {error}\n", file.display()),
        };
        written.is_ok()
    });
    if !passed || written == Some(false) {
        return Some(text);
    }
    // The test harness shows this with `--nocapture` or `--show-output`.
    print!("{text}");
    None
}

/// The test's path, so that no two tests write one file. A long one keeps its end.
fn file_name(module: &str, goal: &str) -> String {
    const LONGEST: usize = 200;
    let name = format!("{}.{goal}", module.replace("r#", "").replace("::", "."));
    let start = (name.len().saturating_sub(LONGEST)..name.len()).find(|&at| name.is_char_boundary(at));
    format!("{}.html", &name[start.unwrap_or(0)..])
}
