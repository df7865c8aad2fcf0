//! What a guest can reach of the host's files.

use std::{fs, io};

use bootlace::Language::{Comun, Forth};
use bootlace::{Engine, Error, Instance, Language, Module};

use super::loaded;
use crate::support::Scratch;

/// A program that includes `PATH`, and a file for it that prints `A`.
const INCLUDES: &[(Language, &str, &str)] =
    &[(Comun, "~\"PATH\"", "65 ->"), (Forth, "include PATH", "65 emit")];

/// A folder `granted` that holds `in/part`, beside a file `secret`.
fn folders(content: &str) -> Scratch {
    let scratch = Scratch::with("secret", content);
    fs::create_dir_all(scratch.path("granted/in")).unwrap();
    scratch.write("granted/in/part", content);
    scratch
}

fn output(engine: &Engine, language: Language, text: &str) -> Result<String, Error> {
    let mut output = Vec::new();
    Instance::new(&Module::new(engine, language, "main", text)?)?
        .run_with(io::empty(), &mut output)?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn includes_need_a_grant_and_stay_inside_it() {
    for &(language, program, content) in INCLUDES {
        let scratch = folders(content);
        let include = |engine, path: &str| output(engine, language, &program.replace("PATH", path));
        let secret = scratch.path("secret").display().to_string();
        let (closed, granted) =
            (Engine::default(), Engine::default().grant_folder(scratch.path("granted")));
        assert!(include(&closed, &secret).unwrap_err().to_string().contains("granted no folder"));
        assert_eq!(include(&granted, "in/part").unwrap(), "A");

        let mut outside = vec![&*secret, "../secret", "in/../../secret", "../missing"];
        #[cfg(unix)]
        {
            std::os::unix::fs::symlink(&secret, scratch.path("granted/link")).unwrap();
            outside.push("link");
        }
        for path in outside {
            let error = include(&granted, path).unwrap_err().to_string();
            assert!(
                error.starts_with("main:1:") && error.contains("outside the granted"),
                "{error}"
            );
        }
    }
}

#[test]
fn forths_file_words_obey_the_same_rule() {
    let scratch = folders("text");
    let iors = |engine: &Engine, path: &str| {
        let text = format!(
            ": path s\" {path}\" ;  path r/o open-file nip  path file-status nip
            path w/o create-file nip  path s\" moved\" rename-file  s\" moved\" path rename-file
            path delete-file"
        );
        let iors = loaded(engine, Forth, "").eval(text).unwrap().to_vec();
        iors.into_iter().map(|ior| ior != 0).collect::<Vec<_>>()
    };
    let granted = Engine::default().grant_folder(scratch.path("granted"));
    assert_eq!(iors(&Engine::default(), &scratch.path("secret").display().to_string()), [true; 6]);
    assert_eq!(iors(&granted, "../secret"), [true; 6]);
    assert_eq!(scratch.read("secret"), b"text");
    assert_eq!(iors(&granted, "in/part"), [false; 6]);
    assert!(!scratch.path("granted/in/part").exists());
}

#[cfg(unix)]
#[test]
fn nothing_is_told_of_what_lies_outside() {
    let scratch = folders("text");
    std::os::unix::fs::symlink(scratch.path(""), scratch.path("granted/up")).unwrap();
    std::os::unix::fs::symlink(scratch.path("granted/in"), scratch.path("granted/near")).unwrap();
    let mut guest = loaded(&Engine::default().grant_folder(scratch.path("granted")), Forth, "");
    let mut status = |path: &str| guest.eval(format!("s\" {path}\" file-status nip")).unwrap()[0];
    let top = scratch.path("").display().to_string();
    for start in ["..", "up", &top] {
        for rest in ["secret", "missing", "secret/x", "granted/../secret", "none/../granted/in"] {
            assert_eq!(status(&format!("{start}/{rest}")), -37, "{start}/{rest}");
        }
    }
    assert_eq!(["near/part", &format!("{top}/granted/in"), "none"].map(status), [0, 0, -38]);
}

#[cfg(unix)]
#[test]
fn the_grant_stays_with_the_folder_and_not_its_name() {
    let scratch = folders("65 emit");
    let engine = Engine::default().grant_folder(scratch.path("granted"));
    fs::rename(scratch.path("granted"), scratch.path("moved")).unwrap();
    std::os::unix::fs::symlink(scratch.path(""), scratch.path("granted")).unwrap();
    assert_eq!(output(&engine, Forth, "include in/part").unwrap(), "A");
    assert!(output(&engine, Forth, "include secret").is_err());
}

#[test]
fn a_read_only_folder_is_not_changed() {
    let scratch = folders("7");
    let engine = Engine::default().grant_folder_read_only(scratch.path("granted"));
    let text = r#"include in/part  : path s" in/part" ;  path r/w open-file nip
        path r/o create-file nip  path s" moved" rename-file  path delete-file"#;
    assert_eq!(loaded(&engine, Forth, "").eval(text).unwrap(), [7, -37, -37, -37, -37]);
    assert_eq!(scratch.read("granted/in/part"), b"7");
}
