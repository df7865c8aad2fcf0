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
    /// `stacks? -- u`: the end of memory, or the cells that a stack holds.
    Memory "host-memory",
    /// `n what -- x`: an argument's address (0) or length (1), or the number of arguments (2).
    Argument "host-argument",
    /// `-- u`: the microseconds since 1970.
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
}

impl Call {
    /// The call with this number.
    pub fn from_number(number: u8) -> Option<Self> {
        Self::NAMES.get(usize::from(number)).map(|&(call, _)| call)
    }
}
