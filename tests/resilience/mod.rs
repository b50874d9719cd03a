//! Tests several servers running at once, overload, killed processes and a full disk.

#[cfg(target_os = "linux")]
mod counts;
mod crowds;
mod damage;
mod failover;
#[cfg(target_os = "linux")]
mod full_disk;
mod kills;
#[cfg(target_os = "linux")]
mod limits;
mod retries;
mod servers;
mod stored;
