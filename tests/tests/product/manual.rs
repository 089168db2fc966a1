//! What the README and the manual show as output is what the product prints. Their Rust examples run as doctests.

use protoclock::__private::{test_failure, GoalId};
use protoclock_examples::tables;
use protoclock_tests::consumer::project;
use protoclock_tests::text::in_source;

pub fn page(path: &str) -> String {
    std::fs::read_to_string(project().join(path)).unwrap()
}

/// The text of each fenced block in a language.
pub fn blocks(page: &str, language: &str) -> Vec<String> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).map(str::to_owned).collect()
}

#[test]
fn the_first_protocol_fails_as_shown() {
    for path in ["README.md", "docs/tutorial.md"] {
        let page = page(path);
        let protocol = &in_source(&blocks(&page, "rust")[0])[0];
        assert_eq!(
            Some(&blocks(&page, "text")[0]),
            test_failure(protocol.tables(), GoalId(0), Default::default()).as_ref(),
            "{path}"
        );
    }
}

#[test]
fn the_tables_are_current() {
    assert!(page("docs/catalogue.md").contains(&tables::safe_lifetimes()));
    assert!(page("docs/distance.md").contains(&tables::distance_frauds()));
}

#[test]
fn every_page_is_linked_and_run() {
    let (readme, doctests) = (page("README.md"), page("tests/src/manual.rs"));
    for entry in project().join("docs").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(readme.contains(&format!("(docs/{name})")), "the README has no link to {name}");
        assert!(
            doctests.contains(&name) || blocks(&page(&format!("docs/{name}")), "rust").is_empty(),
            "{name} is not run"
        );
    }
}

#[test]
fn the_catalogue_lists_every_protocol() {
    let (listed, mut folders, mut count) = (page("docs/catalogue.md"), vec![project().join("examples/src")], 0);
    while let Some(path) = folders.pop() {
        if path.is_dir() {
            folders.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        for line in std::fs::read_to_string(path).unwrap().lines() {
            let Some(name) = line.strip_prefix("    pub mod ").and_then(|rest| rest.strip_suffix(" {")) else {
                continue;
            };
            assert!(listed.contains(&format!("::{name}`")), "{name} is not in the catalogue");
            count += 1;
        }
    }
    assert!(count > 80);
}
