//! Internal to Bootlace: the IR, guest state and the interpreter.
