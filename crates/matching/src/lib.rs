//! Which editions, names and citations are the same. These are pure functions, with no store and no I/O.
