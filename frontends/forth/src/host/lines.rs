//! The calls that give the text interpreter its source.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bootlace_forth_machine::Cell;
use bootlace_forth_machine::memory::{self, MEMORY};
use bootlace_runtime::source::Source;
use bootlace_runtime::{Device, FileAccess, Served, State};

use super::files::{STDIN, failed, read_input};
use super::{END, Failure, Host, Outcome, give_text};
use crate::file::{self, File, Reader};
use crate::library;
use crate::source_map::{Span, Text};

/// The `source-id` of the prompt.
const PROMPT: u64 = 0;
/// The size of a block.
const BLOCK: u64 = 1024;

impl Host {
    /// Adds text for the prompt to read.
    pub fn queue(&mut self, text: Arc<Text>) {
        self.queued.push_back(Reader::new(text));
    }

    /// Whether the prompt has a line still to read.
    pub fn has_queued_line(&self) -> bool {
        self.queued.iter().any(|reader| !reader.rest().is_empty())
    }

    /// Drops the text that the prompt has not read.
    pub fn drop_queue(&mut self) {
        self.queued.clear();
        self.preloads.clear();
    }

    /// Puts the next line of an input at `address`, and gives its length.
    pub(super) fn line(
        &mut self,
        address: u64,
        room: u64,
        id: u64,
        keyboard: bool,
        state: &mut State,
        device: &mut dyn Device,
    ) -> Outcome {
        self.map.end_line(!matches!(id, PROMPT | STDIN), state);
        let line = match id {
            PROMPT => match self.queued_line() {
                None if self.is_session => {
                    self.is_waiting = true;
                    return Err(Failure::Stop(Served::Halt));
                }
                None if keyboard => self.typed_line(state, device)?,
                line => line,
            },
            STDIN => self.typed_line(state, device)?,
            _ => self.file(id)?.interpret()?.next_line(),
        };
        let Some(line) = line else { return Ok(END) };
        let len = line.bytes.len() as u64;
        if len > room {
            let place = line.position();
            let limit = format!("the line at {place} is longer than the {room} bytes left for it");
            return Err(io::Error::other(limit).into());
        }
        memory::write(state, address, line.content())?;
        self.map.place_line(address, line);
        Ok(len)
    }

    fn queued_line(&mut self) -> Option<Span> {
        loop {
            match self.queued.front_mut()?.next_line() {
                None => self.queued.pop_front(),
                line => return line,
            };
        }
    }

    fn typed_line(&mut self, state: &mut State, device: &mut dyn Device) -> Outcome<Option<Span>> {
        self.flush_files()?;
        let line = read_input(Source::MAX_LEN, true, state, device)?;
        self.lines_typed = self.lines_typed.saturating_add(1);
        Ok(line.map(|line| Span {
            bytes: 0..line.len(),
            text: Text::new(Source::verbatim("<stdin>", line), self.lines_typed),
        }))
    }

    /// Opens a file of the program's own source.
    pub(super) fn open_text(&mut self, text: Arc<Text>, state: &mut State) -> Outcome {
        if let Ok(identity) = self.identify(Path::new(text.source.name())) {
            self.note_included(identity, state);
        }
        self.adopt(File::Source(Reader::new(text)))
    }

    /// Opens a file to be interpreted, which is looked for beside the file that names it and then
    /// in the working folder and the include folders. With `once`, a file that has been interpreted
    /// gives 0.
    pub(super) fn open_source(&mut self, path: PathBuf, once: bool, state: &mut State) -> Outcome {
        self.flush_files()?;
        let path = self.expand(path);
        let includer = self.map.token(Cell::Token.get(state), 0);
        let folder = includer.as_ref().and_then(|at| Path::new(at.text.source.name()).parent());
        let beside = folder.map(|folder| folder.join(&path).components().collect::<PathBuf>());
        let missing = |path: &PathBuf| {
            self.identify(path).is_err_and(|error| error.kind() == ErrorKind::NotFound)
        };
        let elsewhere = self.settings.include_folders.iter().map(|folder| folder.join(&path));
        let mut places = beside.into_iter().chain([path.clone()]).chain(elsewhere);
        let path = places.find(|place| !missing(place)).unwrap_or(path);

        let identity = self.identify(&path).map_err(failed("include", &path))?;
        if !self.note_included(identity, state) && once {
            return Ok(0);
        }
        let bytes = self.access.read(&path).map_err(failed("include", &path))?;
        let text = file::text(&path.display().to_string(), &bytes)?;
        // A file that includes itself is held once, however deep that goes.
        let same = |at: &Span| {
            at.text.source.name() == text.source.name()
                && at.text.source.text() == text.source.text()
        };
        let text = includer.filter(same).map_or(text, |at| at.text);
        self.adopt(File::Source(Reader::new(text)))
    }

    /// A path with `~+` in front starts in the working folder, and one with `~` in the home folder.
    fn expand(&self, path: PathBuf) -> PathBuf {
        let start =
            |prefix, folder: Option<PathBuf>| Some(folder?.join(path.strip_prefix(prefix).ok()?));
        let expanded = match path.as_os_str().as_encoded_bytes() {
            [b'~', b'+', ..] => start("~+", self.working_folder().and_then(Result::ok)),
            [b'~', ..] => start("~", self.variable("HOME".as_ref()).map(PathBuf::from)),
            _ => None,
        };
        expanded.unwrap_or(path)
    }

    /// The working folder as the guest may know it, if it has any files.
    fn working_folder(&self) -> Option<io::Result<PathBuf>> {
        match self.access {
            FileAccess::All => Some(std::env::current_dir()),
            FileAccess::Within(_) => Some(Ok(".".into())),
            FileAccess::Denied => None,
        }
    }

    /// Opens a file of the built-in library, as [`Self::open_source`] does any other.
    pub(super) fn open_library(&mut self, path: &Path, once: bool, state: &mut State) -> Outcome {
        let text = path.to_str().and_then(library::file).ok_or(Failure::Unsupported)?;
        let name = Path::new("<library>").join(path);
        let text = file::text(&name.display().to_string(), text.as_bytes())?;
        match self.note_included(name, state) || !once {
            true => self.adopt(File::Source(Reader::new(text))),
            false => Ok(0),
        }
    }

    /// Gives the name of the current file, the number of the current line or the working folder.
    pub(super) fn place(&self, address: u64, room: u64, what: u64, state: &mut State) -> Outcome {
        let token = || self.map.token(Cell::Token.get(state), 0).ok_or(Failure::Unsupported);
        let text = match what {
            0 => token()?.text.source.name().into(),
            1 => return Ok(token()?.position().line.into()),
            2 => self.working_folder().ok_or(Failure::Unsupported)??.into_os_string(),
            _ => return Err(Failure::Unsupported),
        };
        give_text(text.as_encoded_bytes(), address, room, state)
    }

    /// Notes that a block lies at `address`. Diagnostics give its number as that of a line.
    pub(super) fn place_block(
        &mut self,
        address: u64,
        len: u64,
        number: u64,
        id: u64,
        state: &mut State,
    ) -> Outcome<()> {
        self.map.take_marks(state);
        let name = self.file(id).and_then(File::host_file).map_or("<block>", |file| &file.name);
        let bytes = state.bytes(MEMORY, address, len.min(BLOCK))?;
        let line: Vec<_> = bytes.iter().map(|&byte| byte.max(b' ')).collect();
        let bytes = 0..line.len();
        let text = Text::new(Source::verbatim(name, line), number as u32);
        self.map.place_line(address, Span { text, bytes });
        Ok(())
    }

    /// What tells one file from another, however they are named.
    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(self.access.status(path)?.identity)
    }

    /// Notes that a file has been interpreted, and says whether that is new. A marker forgets the
    /// files since its own making by lowering the system's count.
    fn note_included(&mut self, identity: PathBuf, state: &mut State) -> bool {
        self.included.truncate(Cell::Included.get(state) as usize);
        let is_new = !self.included.contains(&identity);
        if is_new {
            self.included.push(identity);
        }
        Cell::Included.set(state, self.included.len() as u64);
        is_new
    }
}
