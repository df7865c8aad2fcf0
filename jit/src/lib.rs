//! Internal to Bootlace: the optimiser and the Cranelift back end.
