//! A JIT-compiling runtime for bootstrap languages.
