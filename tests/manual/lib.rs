//! Compiles the manual.
