//! What the README and the manual show as output is what the product prints. Their Rust examples run as doctests.

use protoclock::__private::{test_failure, GoalId};
use protoclock_examples::kerberos::kerberos;
use protoclock_examples::tables;
use protoclock_tests::consumer::project;
use protoclock_tests::text::{in_source, ByPosition};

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

/// Each link of the catalogue names a protocol or module of its file, and each file with a protocol has a link.
#[test]
fn the_catalogue_leads_to_every_file() {
    let (listed, mut folders, mut count) = (page("docs/catalogue.md"), vec![project().join("examples/src")], 0);
    let links = listed.split("[`").filter_map(|link| link.split_once(')')?.0.split_once("`](../"));
    let links: Vec<_> = links.map(|(name, path)| (name.rsplit("::").next().unwrap(), path)).collect();
    for (name, path) in &links {
        assert!(path.ends_with(&format!("/{name}.rs")) || page(path).contains(&format!("mod {name} {{")), "{name}");
    }
    while let Some(path) = folders.pop() {
        if path.is_dir() {
            folders.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if std::fs::read_to_string(&path).unwrap().contains("protocol! {") {
            assert!(links.iter().any(|(_, link)| project().join(link) == path), "{} has no link", path.display());
            count += 1;
        }
    }
    assert!(count > 20);
}

#[test]
fn the_warning_is_printed_as_shown() {
    let page = page("docs/warnings.md");
    let outcome = in_source(&blocks(&page, "rust")[0])[0].checker().check_nth(0);
    let shown = blocks(&page, "text")[0].split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(shown.starts_with(&format!("warning: {} -->", outcome.warnings()[0].text())), "{outcome}");
}

#[test]
fn the_assumptions_are_printed_as_shown() {
    let outcome = kerberos::checker().check(kerberos::Goal::Once);
    assert_eq!(blocks(&page("docs/verdicts.md"), "text"), [format!("{outcome}\n")]);
}
