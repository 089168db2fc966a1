//! Every compile error, with its span. `INSTA_UPDATE=always` rewrites the expected output.
//!
//! Each case goes to `rustc` with the build of protoclock that the other tests use. `trybuild` would make a second one.

use std::path::{Path, PathBuf};
use std::process::Command;

fn library() -> PathBuf {
    let arguments = "test --workspace --test compile_errors --no-run --message-format=json";
    let built = Command::new(env!("CARGO")).args(arguments.split(' ')).output().expect("cargo starts");
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<serde_json::Value>();
    let artifact = messages.flatten().find(|it| it["target"]["name"] == "protoclock" && it["filenames"].is_array());
    let artifact = artifact.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&built.stderr)));
    artifact["filenames"][0].as_str().expect("a path").into()
}

/// What the compiler says of a file that it must refuse, without its closing lines.
fn errors(case: &str, library: &Path) -> String {
    let checked = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--edition=2021", "--emit=metadata", "--out-dir", env!("CARGO_TARGET_TMPDIR")])
        .arg(format!("--extern=protoclock={}", library.display()))
        .arg(format!("-Ldependency={}", library.parent().expect("a folder").display()))
        .arg(format!("tests/refused/{case}.rs"))
        .output()
        .expect("rustc starts");
    assert!(!checked.status.success(), "{case} compiles");
    let printed = String::from_utf8_lossy(&checked.stderr);
    printed.split("error: aborting due to").next().unwrap_or_default().to_owned()
}

#[test]
fn refused() {
    let files =
        std::fs::read_dir("tests/refused").unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let cases: Vec<_> = files.filter_map(|file| Some(file.strip_suffix(".rs")?.to_owned())).collect();
    assert!(!cases.is_empty());
    let library = library();
    insta::with_settings!({ snapshot_path => "refused", prepend_module_to_snapshot => false, omit_expression => true }, {
        for case in &cases {
            insta::assert_snapshot!(case.as_str(), errors(case, &library));
        }
    });
}
