//! `bootlace cache`, and where the code cache is.

use std::path::{Path, PathBuf};

use bootlace_jit::cache;
use directories::ProjectDirs;

use crate::output;
use crate::report::{self, Failure};

/// The environment variable that names the folder, or is `off`.
pub const VARIABLE: &str = "BOOTLACE_CACHE";

const AFTER_HELP: &str = "\
Native code is kept between runs in the user's cache folder. BOOTLACE_CACHE names another folder,
or is `off`. Losing the cache changes only speed.

Example:
  bootlace cache info";

/// Show or empty the cache of native code
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Command {
    action: Action,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Say where the cache is and how much it holds
    Info,
    /// Remove the cache's files, and no others
    Clear,
}

/// The cache's folder, unless the cache is off or the user has no home.
pub fn folder() -> Option<PathBuf> {
    match std::env::var_os(VARIABLE).filter(|value| !value.is_empty()) {
        Some(value) if value.eq_ignore_ascii_case("off") => None,
        Some(folder) => Some(folder.into()),
        None => Some(ProjectDirs::from("", "", "bootlace")?.cache_dir().into()),
    }
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let Some(folder) = folder() else { return output::print(b"the cache is off\n") };
        let failed = |verb: &str, error| {
            Failure::usage(format!("cannot {verb} {}: {}", folder.display(), report::cause(&error)))
        };
        match self.action {
            Action::Clear => cache::trim(&folder, 0).map_err(|error| failed("clear", error)),
            Action::Info => {
                let files = cache::files(&folder).map_err(|error| failed("read", error))?;
                output::print(describe(&folder, &files).as_bytes())
            }
        }
    }
}

fn describe(folder: &Path, files: &[(PathBuf, u64)]) -> String {
    let (programs, bytes) = (files.len(), files.iter().map(|file| file.1).sum::<u64>());
    let (name, limit) = (folder.display(), cache::MAX_FOLDER);
    let mut text = format!(
        "folder    {name}\nprograms  {programs}\nsize      {bytes} bytes\nlimit     {limit} bytes\n"
    );
    if folder.exists() && !cache::is_trusted(folder) {
        text += "The cache is not used, because another user could write to its folder.\n";
    }
    text
}
