//! Internal to Bootlace: the zerostrap front end.
