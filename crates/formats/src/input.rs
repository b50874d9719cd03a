//! A buffered stream of bytes with lookahead and line counting.

use std::io::{self, Read};

const CHUNK_BYTES: usize = 64 << 10;

/// A read error ends the stream. It is reported only after all the bytes before it have been taken.
pub struct Input {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    is_exhausted: bool,
    failure: Option<io::Error>,
    /// The line of the byte at `lines_counted_to`.
    line: u64,
    lines_counted_to: usize,
    follows_carriage_return: bool,
    counts_lines: bool,
}

/// The bytes of one record. Bytes past the limit are dropped, and `is_oversize` is set.
pub struct RecordBuffer {
    pub bytes: Vec<u8>,
    pub is_oversize: bool,
    limit: usize,
}

impl RecordBuffer {
    pub fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), is_oversize: false, limit }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        let remaining = self.limit.saturating_sub(self.bytes.len());
        self.is_oversize |= bytes.len() > remaining;
        self.bytes.extend_from_slice(&bytes[..bytes.len().min(remaining)]);
    }
}

impl Input {
    pub fn new(source: Box<dyn Read + Send>) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            is_exhausted: false,
            failure: None,
            line: 1,
            lines_counted_to: 0,
            follows_carriage_return: false,
            counts_lines: false,
        }
    }

    /// Returns the line of the next byte. Counting starts at the first call, so readers that never ask pay nothing.
    pub fn line(&mut self) -> u64 {
        if self.counts_lines && self.lines_counted_to < self.start {
            let taken = &self.buffer[self.lines_counted_to..self.start];
            self.line += count_line_breaks(taken) - u64::from(self.follows_carriage_return && taken[0] == b'\n');
            self.follows_carriage_return = taken.ends_with(b"\r");
        }
        self.counts_lines = true;
        self.lines_counted_to = self.start;
        self.line
    }

    /// Returns the next `wanted` bytes without taking them, or fewer at the end of the stream.
    pub fn ahead(&mut self, wanted: usize) -> &[u8] {
        let buffered = self.buffered(wanted);
        &buffered[..buffered.len().min(wanted)]
    }

    pub fn peek(&mut self) -> Option<u8> {
        self.buffered(1).first().copied()
    }

    pub fn skip(&mut self, count: usize) {
        self.start += self.ahead(count).len();
    }

    /// Skips `prefix` if it comes next.
    pub fn eat(&mut self, prefix: &[u8]) -> bool {
        let found = self.ahead(prefix.len()) == prefix;
        if found {
            self.skip(prefix.len());
        }
        found
    }

    pub fn take_into(&mut self, piece: &mut RecordBuffer, count: usize) {
        piece.push(self.ahead(count));
        self.skip(count);
    }

    /// Takes everything before the first byte for which `stop` is true, and returns that byte without taking it.
    pub fn take_until(&mut self, piece: &mut RecordBuffer, mut stop: impl FnMut(u8) -> bool) -> Option<u8> {
        loop {
            let buffered = self.buffered(1);
            let found = buffered.iter().position(|&byte| stop(byte));
            let (taken, rest) = buffered.split_at(found.unwrap_or(buffered.len()));
            let count = taken.len();
            let next = rest.first().copied();
            piece.push(taken);
            self.start += count;
            if next.is_some() || count == 0 {
                return next;
            }
        }
    }

    /// Takes everything before the first of three bytes. It is much faster than [`Self::take_until`] over long runs.
    pub fn take_until_any(&mut self, piece: &mut RecordBuffer, [one, two, three]: [u8; 3]) -> Option<u8> {
        loop {
            let buffered = self.buffered(1);
            let count = memchr::memchr3(one, two, three, buffered).unwrap_or(buffered.len());
            let next = buffered.get(count).copied();
            piece.push(&buffered[..count]);
            self.start += count;
            if next.is_some() || count == 0 {
                return next;
            }
        }
    }

    /// Takes everything up to the end of `terminator`. Returns false if the stream ends first.
    pub fn take_through(&mut self, piece: &mut RecordBuffer, terminator: &[u8]) -> bool {
        while self.take_until_any(piece, [terminator[0]; 3]).is_some() {
            let is_terminator = self.ahead(terminator.len()) == terminator;
            self.take_into(piece, if is_terminator { terminator.len() } else { 1 });
            if is_terminator {
                return true;
            }
        }
        false
    }

    pub fn skip_until(&mut self, stop: impl FnMut(u8) -> bool) -> Option<u8> {
        self.take_until(&mut RecordBuffer::new(0), stop)
    }

    /// Returns any read error so far, even if bytes before it have not been taken.
    pub fn into_failure(self) -> Option<io::Error> {
        self.failure
    }

    /// Returns why the stream ended too soon. The cause is returned once, and only when no byte is left.
    pub fn take_failure(&mut self) -> Option<String> {
        if self.peek().is_some() {
            return None;
        }
        self.failure.take().map(|failure| match failure.kind() {
            io::ErrorKind::UnexpectedEof => format!("the file is cut short here, and the rest is missing ({failure})"),
            _ => format!("the file cannot be read past this point ({failure})"),
        })
    }

    /// Returns the cause of rejection for a record inside which the stream ends.
    pub fn cut_short(&mut self) -> String {
        self.take_failure().unwrap_or_else(|| "the file ends inside the record".to_owned())
    }

    fn buffered(&mut self, wanted: usize) -> &[u8] {
        if self.end - self.start < wanted && !self.is_exhausted {
            self.fill(wanted);
        }
        &self.buffer[self.start..self.end]
    }

    fn fill(&mut self, wanted: usize) {
        if self.counts_lines {
            self.line();
        }
        self.lines_counted_to = 0;
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        while self.end < wanted && !self.is_exhausted {
            if self.buffer.len() < self.end + CHUNK_BYTES {
                self.buffer.resize(self.end + CHUNK_BYTES, 0);
            }
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.is_exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.is_exhausted = true;
                    self.failure = Some(error);
                }
            }
        }
    }
}

/// Lets a decompressor or a transcoder wrap a stream without losing its lookahead.
impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.buffered(1).read(out)?;
        self.start += count;
        if count == 0 && !out.is_empty() { self.failure.take().map_or(Ok(0), Err) } else { Ok(count) }
    }
}

/// Returns the offset of the first `needle` in `bytes`.
pub fn find(bytes: &[u8], needle: &[u8]) -> Option<usize> {
    memchr::memmem::find(bytes, needle)
}

pub fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Counts a carriage return, a line feed, or the two together as one break.
pub fn count_line_breaks(bytes: &[u8]) -> u64 {
    let feeds = memchr::memchr_iter(b'\n', bytes).count();
    (feeds + memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n')).count()) as u64
}
