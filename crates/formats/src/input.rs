//! A stream of bytes that can be looked into before it is taken.

use std::io::{self, Read};

const CHUNK: usize = 64 << 10;

/// A failure to read ends the stream, and waits until all the bytes before it have been taken.
pub struct Input {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    ended: bool,
    failure: Option<io::Error>,
    /// The line that the byte at `counted` is on.
    line: u64,
    counted: usize,
    follows_return: bool,
    counts_lines: bool,
}

/// The bytes of one record, of which no more than a limit are held.
pub struct Piece {
    pub bytes: Vec<u8>,
    pub is_oversize: bool,
    limit: usize,
}

impl Piece {
    pub fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), is_oversize: false, limit }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        let room = self.limit.saturating_sub(self.bytes.len());
        self.is_oversize |= bytes.len() > room;
        self.bytes.extend_from_slice(&bytes[..bytes.len().min(room)]);
    }
}

impl Input {
    pub fn new(source: Box<dyn Read + Send>) -> Self {
        let (line, counted, follows_return, counts_lines) = (1, 0, false, false);
        let (buffer, failure) = (Vec::new(), None);
        Self { source, buffer, start: 0, end: 0, ended: false, failure, line, counted, follows_return, counts_lines }
    }

    /// The line of the next byte. Lines are counted from the first call, so that other readers pay nothing for it.
    pub fn line(&mut self) -> u64 {
        if self.counts_lines && self.counted < self.start {
            let taken = &self.buffer[self.counted..self.start];
            self.line += line_breaks(taken) - u64::from(self.follows_return && taken[0] == b'\n');
            self.follows_return = taken.ends_with(b"\r");
        }
        (self.counts_lines, self.counted) = (true, self.start);
        self.line
    }

    /// The next `wanted` bytes, or fewer at the end.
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

    pub fn take_into(&mut self, piece: &mut Piece, count: usize) {
        piece.push(self.ahead(count));
        self.skip(count);
    }

    /// Takes all that comes before the first byte at which to stop, and returns that byte.
    pub fn take_until(&mut self, piece: &mut Piece, mut stop: impl FnMut(u8) -> bool) -> Option<u8> {
        loop {
            let buffered = self.buffered(1);
            let found = buffered.iter().position(|&byte| stop(byte));
            let (taken, rest) = buffered.split_at(found.unwrap_or(buffered.len()));
            let (count, next) = (taken.len(), rest.first().copied());
            piece.push(taken);
            self.start += count;
            if next.is_some() || count == 0 {
                return next;
            }
        }
    }

    /// The same for any of three bytes, and much faster over long runs.
    pub fn take_until_any(&mut self, piece: &mut Piece, [one, two, three]: [u8; 3]) -> Option<u8> {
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

    /// Takes all up to the end of `mark`. False if the input ends first.
    pub fn take_through(&mut self, piece: &mut Piece, mark: &[u8]) -> bool {
        while self.take_until_any(piece, [mark[0]; 3]).is_some() {
            let is_there = self.ahead(mark.len()) == mark;
            self.take_into(piece, if is_there { mark.len() } else { 1 });
            if is_there {
                return true;
            }
        }
        false
    }

    pub fn skip_until(&mut self, stop: impl FnMut(u8) -> bool) -> Option<u8> {
        self.take_until(&mut Piece::new(0), stop)
    }

    /// The failure that lies ahead, however far.
    pub fn into_failure(self) -> Option<io::Error> {
        self.failure
    }

    /// Why the stream ended too soon. It is given once, and only when no byte is left.
    pub fn take_failure(&mut self) -> Option<String> {
        if self.peek().is_some() {
            return None;
        }
        self.failure.take().map(|failure| match failure.kind() {
            io::ErrorKind::UnexpectedEof => format!("the file is cut short here, and the rest is missing ({failure})"),
            _ => format!("the file cannot be read past this point ({failure})"),
        })
    }

    /// The cause for a record inside which the input ends.
    pub fn cut_short(&mut self) -> String {
        self.take_failure().unwrap_or_else(|| "the file ends inside the record".to_owned())
    }

    fn buffered(&mut self, wanted: usize) -> &[u8] {
        if self.end - self.start < wanted && !self.ended {
            self.fill(wanted);
        }
        &self.buffer[self.start..self.end]
    }

    fn fill(&mut self, wanted: usize) {
        if self.counts_lines {
            self.line();
        }
        self.counted = 0;
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        while self.end < wanted && !self.ended {
            if self.buffer.len() < self.end + CHUNK {
                self.buffer.resize(self.end + CHUNK, 0);
            }
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => (self.ended, self.failure) = (true, Some(error)),
            }
        }
    }
}

/// Lets a decompressor or a transcoder be put on top of what has been looked into.
impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.buffered(1).read(out)?;
        self.start += count;
        if count == 0 && !out.is_empty() { self.failure.take().map_or(Ok(0), Err) } else { Ok(count) }
    }
}

/// Where `needle` first lies in `bytes`.
pub fn find(bytes: &[u8], needle: &[u8]) -> Option<usize> {
    memchr::memmem::find(bytes, needle)
}

pub fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// A carriage return, a line feed, or the two together are one break.
pub fn line_breaks(bytes: &[u8]) -> u64 {
    let feeds = memchr::memchr_iter(b'\n', bytes).count();
    (feeds + memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n')).count()) as u64
}
