//! BASIC's row of the language table.

use std::sync::Arc;

use bootlace_basic::Basic;
use bootlace_runtime::source::Source;

use super::Entry;

pub(super) const ENTRY: Entry = Entry {
    name: "basic",
    extensions: &["bas"],
    load: |file, _| Ok(Arc::new(Basic::new(Source::new(file.name, file.bytes)?)?)),
};
