//! zerostrap's row of the language table.

use std::sync::Arc;

use bootlace_runtime::source::Source;
use bootlace_zerostrap::Zerostrap;

use super::Entry;

pub(super) const ENTRY: Entry = Entry {
    name: "zerostrap",
    extensions: &["zs"],
    load: |file, loader| {
        Ok(Arc::new(Zerostrap::new(Source::new(file.name, file.bytes)?, loader.functions)))
    },
};
