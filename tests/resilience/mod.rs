//! Tests several servers running at once, overload, killed processes and a full disk.

#[cfg(target_os = "linux")]
mod counts;
mod crowds;
#[cfg(target_os = "linux")]
mod full_disk;
mod kills;
#[cfg(target_os = "linux")]
mod limits;
mod servers;
mod stored;
