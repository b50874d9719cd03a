//! The model to bytes. Each format has one writer, which knows its limits and its legal characters.

pub mod csv;
