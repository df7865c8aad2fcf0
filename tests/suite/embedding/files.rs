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
