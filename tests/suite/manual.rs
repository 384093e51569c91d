//! The manual is checked against the product.

use std::fs;
use std::path::Path;

use twins::report::{block_tree, diagram};

use crate::attacks::built_in;

/// trycmd wants an exit status on a line of the block, where readers would see it. So a page gives
/// it in a comment above the block, and trycmd gets a copy that has the line.
#[test]
fn the_commands_in_the_manual_print_what_it_says() {
    let copies = tempfile::tempdir().unwrap();
    let folders = ["docs", "docs/attacks"].map(|it| fs::read_dir(root().join(it)).unwrap());
    let mut pages = Vec::from_iter(folders.into_iter().flatten().map(|it| it.unwrap().path()));
    pages.retain(|page| page.extension().is_some_and(|it| it == "md"));
    pages.push(root().join("README.md"));
    let copy = |page: &Path| copies.path().join(page.file_name().unwrap());

    let cases = trycmd::TestCases::new();
    for page in &pages {
        let written = fs::read_to_string(page).unwrap();
        let (mut text, mut status) = (String::new(), None);
        for line in written.split_inclusive('\n') {
            text += line;
            status = line.strip_prefix("<!-- exit status ").map(|it| &it[..1]).or(status);
            text.extend(status.take_if(|_| line.starts_with("$ ")).map(|it| format!("? {it}\n")));
        }
        fs::write(copy(page), text).unwrap();
        cases.case(copy(page));
    }
    cases.run();
    for page in pages.iter().filter(|_| is_overwriting()) {
        let text = fs::read_to_string(copy(page)).unwrap();
        let lines = text.split_inclusive('\n').filter(|line| !line.starts_with("? "));
        fs::write(page, String::from_iter(lines)).unwrap();
    }
}

fn is_overwriting() -> bool {
    std::env::var("TRYCMD").is_ok_and(|mode| mode == "overwrite")
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn the_answer_to_each_exercise_does_what_it_expects() {
    let page = fs::read_to_string(root().join("docs/answers.md")).unwrap();
    let answers: Vec<_> = page.split("```").filter_map(|it| it.strip_prefix("twins\n")).collect();
    assert_eq!(answers.len(), fs::read_dir(root().join("docs/attacks")).unwrap().count());
    for answer in answers {
        assert!(!twins::Checker::new().check(&answer.parse().unwrap()).claims().is_empty());
    }
}

/// `TRYCMD=overwrite` redraws them, as it rewrites the commands' output.
#[test]
fn the_pictures_are_those_that_the_product_draws() {
    for entry in fs::read_dir(root().join("docs/pictures")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let picture = match name.strip_suffix("-tree") {
            Some(name) => block_tree(&built_in(name)),
            None => diagram(&built_in(name)),
        };
        if is_overwriting() {
            fs::write(&path, &picture).unwrap();
        }
        assert!(fs::read_to_string(&path).unwrap() == picture, "{} is out of date", path.display());
    }
}
