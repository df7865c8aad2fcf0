//! comun's row of the language table.

use std::sync::Arc;

use bootlace_comun::Comun;

use super::Entry;

pub(super) const ENTRY: Entry = Entry {
    name: "comun",
    extensions: &["cmn", "cmb"],
    load: |file, loader| Ok(Arc::new(Comun::new(file.name, file.bytes, loader)?)),
};
