//! What the processes share in which Stemma runs itself, to do work that could take all of a server's memory.

use std::path::PathBuf;

/// On Linux this is the running program, even after an upgrade has replaced its file.
pub fn own_program() -> std::io::Result<PathBuf> {
    let running = PathBuf::from("/proc/self/exe");
    if running.exists() { Ok(running) } else { std::env::current_exe() }
}

/// If the machine runs short of memory, Linux then ends this process before any other.
pub fn be_first_to_end() {
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
}

/// By this process. Only Linux tells.
pub fn kibibytes_used() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let value =
        |name: &str| status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok());
    value("RssAnon:").or_else(|| value("VmRSS:"))
}
