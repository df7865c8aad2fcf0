//! The calls that the `host` opcode makes. Each takes four cells and gives a result and an ior.

macro_rules! calls {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A host call. Its place in this list is its number, and never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Call {
            $($(#[$doc])* $variant,)*
        }

        impl Call {
            /// Every call, with its name in Forth.
            pub(crate) const NAMES: &[(Self, &str)] = &[$((Self::$variant, $name),)*];
        }
    };
}

calls! {
    /// `what -- u`: the end of memory (0), or the cells that a stack (1) or the float stack (2) holds.
    Memory "host-memory",
    /// `n what -- x`: an argument's address (0) or length (1), or the number of arguments (2).
    Argument "host-argument",
    /// `awake? -- u`: the microseconds since 1970, or those that the guest has been awake.
    Clock "host-clock",
    /// `addr u code --`: ends the run with a message.
    Fail "host-fail",
    /// `addr room source-id keyboard? -- u | -1`: the next line of source.
    Line "host-line",
    /// `--`: takes the marks.
    Marks "host-marks",
    /// `addr u once? program? -- fileid | 0`: opens a file of source, or the program itself.
    Source "host-source",
    /// `addr u fam create? -- fileid`
    Open "host-open",
    /// `fileid --`
    Close "host-close",
    /// `addr u fileid -- u`
    Read "host-read",
    /// `addr u fileid -- u | -1`
    ReadLine "host-read-line",
    /// `addr u fileid newline? --`
    Write "host-write",
    /// `fileid --`
    Flush "host-flush",
    /// `fileid line? -- u`: the position, or where the last line of source began.
    Position "host-position",
    /// `fileid u --`
    Seek "host-seek",
    /// `fileid -- u`
    Size "host-size",
    /// `fileid u --`
    Resize "host-resize",
    /// `addr u --`
    Delete "host-delete",
    /// `addr u addr u --`
    Rename "host-rename",
    /// `addr u -- fam`
    Status "host-status",
    /// `gforth? windows -- bits`: says which dialect the system has, and where its windows on files
    /// lie. The result has 1 if the input is a keyboard, and 2 if Gforth's dialect is asked for.
    Start "host-start",
    /// `status --`: sets the status that the run will end with.
    Exit "host-exit",
    /// `name u addr room -- u`: reads a variable of the environment.
    Environment "host-environment",
    /// `microseconds --`: sleeps for at most that long.
    Sleep "host-sleep",
    /// `wait? -- flag`: whether `key` would return at once, perhaps after a short wait.
    Key "host-key",
    /// `addr room what -- u`: the name of the current file (0), the number of the current line (1)
    /// or the name of the working folder (2).
    Place "host-place",
    /// `addr u block fileid --`: notes that the input is now a block.
    Block "host-block",
    /// `addr u once? -- fileid | 0`: opens a file of the built-in library.
    Library "host-library",
    /// `fileid -- flag`: whether a read has met the end.
    AtEnd "host-at-end",
    /// `addr u -- fileid`: a file with a line for each name in a folder.
    OpenFolder "host-open-folder",
    /// `addr u --`
    MakeFolder "host-make-folder",
    /// `nt addr room -- u`: what `help` says of a word, or of the prompt for 0.
    Help "host-help",
    /// `-- fileid | 0`: opens the next of the files that are loaded before the program.
    Preload "host-preload",
}

impl Call {
    /// The call with this number.
    pub fn from_number(number: u8) -> Option<Self> {
        Self::NAMES.get(usize::from(number)).map(|&(call, _)| call)
    }
}
