//! The line editor of the prompts and the debugger: completion, and history that lasts.

use std::fs;
use std::path::PathBuf;

use directories::ProjectDirs;
use rustyline::completion::Completer;
use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::history::FileHistory;
use rustyline::{Context, Result};

/// The environment variable that names the folder of the history files, or is `off`.
const VARIABLE: &str = "BOOTLACE_HISTORY";
/// The lines that are kept of each history.
const HISTORY: usize = 1000;

pub struct Editor {
    editor: rustyline::Editor<Names, FileHistory>,
    history: Option<PathBuf>,
}

/// What Tab completes, in either case.
#[derive(Clone, Default)]
pub struct Names {
    /// The names for the first word of a line, if those are not the others.
    pub first: Vec<String>,
    pub others: Vec<String>,
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> Result<(usize, Vec<String>)> {
        let start = line[..at].rfind([' ', '\t', '\n']).map_or(0, |space| space + 1);
        let (is_first, typed) = (line[..start].trim().is_empty(), &line[start..at]);
        // Pasted source may be indented with tabs.
        if typed.is_empty() && self.first.is_empty() {
            return Ok((start, vec!["\t".into()]));
        }
        let names = if is_first && !self.first.is_empty() { &self.first } else { &self.others };
        let fits = |name: &&String| {
            name.get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed))
        };
        let mut found: Vec<_> = names.iter().filter(fits).cloned().collect();
        found.sort();
        found.dedup();
        Ok((start, found))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}

fn history_folder() -> Option<PathBuf> {
    match std::env::var_os(VARIABLE).filter(|value| !value.is_empty()) {
        Some(value) if value.eq_ignore_ascii_case("off") => None,
        Some(folder) => Some(folder.into()),
        None => {
            let folders = ProjectDirs::from("", "", "bootlace")?;
            Some(folders.state_dir().unwrap_or(folders.data_local_dir()).into())
        }
    }
}

impl Editor {
    /// An editor with the history that is called `name`. One that cannot be read starts empty.
    pub fn new(name: &str, behavior: Behavior) -> Result<Self> {
        let config = Config::builder().behavior(behavior).completion_type(CompletionType::List);
        let mut editor = rustyline::Editor::with_config(config.max_history_size(HISTORY)?.build())?;
        let history = history_folder().map(|folder| folder.join(name).with_extension("history"));
        if let Some(file) = history.as_ref().filter(|file| file.is_file()) {
            let _ = editor.load_history(file);
        }
        Ok(Self { editor, history })
    }

    pub fn read(&mut self, prompt: &str, names: Names) -> Result<String> {
        self.editor.set_helper(Some(names));
        self.editor.readline(prompt)
    }

    /// Adds a line to the history, and at once to its file, where other sessions may add theirs.
    pub fn remember(&mut self, line: &str) -> Result<()> {
        if self.editor.add_history_entry(line)?
            && let Some(file) = &self.history
        {
            // A home that cannot be written must not cost the session.
            let _ = file.parent().map(fs::create_dir_all);
            let _ = self.editor.append_history(file);
        }
        Ok(())
    }
}
