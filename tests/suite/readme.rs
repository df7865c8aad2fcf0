//! The README's commands do what it shows, and the manual's links lead somewhere.

use std::fs;

use crate::support::{Scratch, bootlace, finish, repository};

fn readme() -> String {
    fs::read_to_string(repository("README.md")).unwrap()
}

/// In a `console` block, a line that starts with `$` is a command and the rest is its output.
#[test]
fn its_sessions_print_what_it_shows() {
    let (readme, scratch) = (readme(), Scratch::new());
    let blocks = readme.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let sessions: Vec<_> = blocks.flat_map(|block| block.split("$ bootlace ").skip(1)).collect();
    assert!(sessions.len() >= 4);
    for session in sessions {
        let (command, shown) = session.split_once('\n').unwrap();
        let args = command.split(' ').map(|arg| match arg.starts_with("examples/") {
            true => repository(arg).into_os_string(),
            false => arg.into(),
        });
        let output = finish(bootlace(args).current_dir(scratch.path("")), b"").success();
        let output = String::from_utf8(output).unwrap();
        match shown.strip_suffix("...\n") {
            Some(start) => assert!(output.starts_with(start), "{command}:\n{output}"),
            None => assert_eq!(output, shown, "{command}"),
        }
    }
}

#[test]
fn its_first_command_runs_an_example_and_its_second_is_the_test_script() {
    let readme = readme();
    let mut lines = readme.split("```sh\n").nth(1).unwrap().lines();
    let mut words = || lines.next().unwrap().split('#').next().unwrap().trim();
    let args = words().strip_prefix("cargo run --release -- ").unwrap().split(' ');
    let output = finish(bootlace(args).current_dir(repository("")), b"").success();
    assert_eq!(output, b"Hello, world!\n");
    let script = words();
    assert!(repository(script).is_file());
    assert!(fs::read_to_string(repository(".ci/run")).unwrap().contains(script));
}

#[test]
fn every_page_is_listed_and_every_link_leads_to_a_file() {
    let pages = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<_> =
        pages.filter(|path| path.extension().is_some_and(|end| end == "md")).collect();
    for page in &pages {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(readme().contains(&format!("(docs/{name})")), "{name}");
    }
    for page in pages.into_iter().chain([repository("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        for link in prose.split("](").skip(1).filter(|link| !link.starts_with("https://")) {
            let file = link.split([')', '#']).next().unwrap();
            assert!(file.is_empty() || page.with_file_name(file).exists(), "{page:?}: {file}");
        }
    }
}
