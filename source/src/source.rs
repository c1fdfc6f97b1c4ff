//! One text file in memory, and places in it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::Folder;

pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    worded_lines: OnceLock<Vec<u32>>,
    folder: Folder,
}

impl Source {
    /// `text` has `\n` line ends. `folder` is where the files that it names are looked for.
    pub fn new(name: impl Into<String>, text: impl Into<String>, folder: Folder) -> Arc<Self> {
        let text = text.into();
        let after_breaks = memchr::memchr_iter(b'\n', text.as_bytes()).map(|offset| offset + 1);
        let starts = std::iter::once(0).chain(after_breaks).filter(|&start| start < text.len());
        let line_starts = starts.map(|start| start as u32).collect();
        Arc::new(Self { name: name.into(), text, line_starts, worded_lines: OnceLock::new(), folder })
    }

    /// The file as the user named it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    pub fn line_count(&self) -> u32 {
        self.line_starts.len() as u32
    }

    /// Lines count from 1. One that the file lacks is empty.
    #[inline]
    pub fn line(&self, number: u32) -> &str {
        let Some(&start) = self.line_starts.get((number as usize).wrapping_sub(1)) else { return "" };
        let end = self.line_starts.get(number as usize).map_or(self.text.len(), |&end| end as usize);
        &self.text[start as usize..end - usize::from(self.text.as_bytes()[end - 1] == b'\n')]
    }

    /// Leaves out those with only a block number, G1, coordinates and a feed. They are most of what CAM writes, and no search
    /// for a heading or a function has to look at them.
    pub fn worded_lines(&self) -> &[u32] {
        const STRIDE: usize = 64;
        let is_worded = |byte: u8| {
            let is_address = matches!(byte | 0x20, b'a'..=b'c' | b'f' | b'i'..=b'k' | b'n' | b'x'..=b'z');
            (byte == b'%') | (byte > b'9') & !is_address
        };
        let is_g1 = |offset: usize| matches!(self.text.as_bytes()[offset..], [b'G', b'1', next, ..] | [b'G', b'0', b'1', next, ..] if !next.is_ascii_digit());
        // With no early exit, this is vectorised.
        let has_any = |bytes: &[u8]| bytes.iter().fold(false, |found, &byte| found | is_worded(byte));
        self.worded_lines.get_or_init(|| {
            let (mut lines, mut line) = (Vec::new(), 1);
            for (index, bytes) in self.text.as_bytes().chunks(STRIDE).enumerate().filter(|(_, bytes)| has_any(bytes)) {
                let offsets =
                    bytes.iter().zip(index * STRIDE..).filter(|&(&byte, offset)| is_worded(byte) && !is_g1(offset));
                for (_, offset) in offsets {
                    while self.line_starts.get(line).is_some_and(|&start| start as usize <= offset) {
                        line += 1;
                    }
                    lines.extend((lines.last() != Some(&(line as u32))).then_some(line as u32));
                }
            }
            lines
        })
    }

    #[inline]
    pub fn place(self: &Arc<Self>, line: u32) -> Place {
        Place { source: Arc::clone(self), line }
    }

    pub(crate) fn line_at(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start as usize <= offset).max(1) as u32
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}

#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    pub line: u32,
}

impl Place {
    pub fn text(&self) -> &str {
        self.source.line(self.line)
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.line == other.line && (Arc::ptr_eq(&self.source, &other.source) || self.source.name == other.source.name)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.source.name, self.line)
    }
}

/// A call or a file that can't be used, so that no run begins.
#[derive(Clone, Debug)]
pub struct InputError {
    pub place: Option<Place>,
    pub cause: String,
}

impl InputError {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { place: None, cause: cause.into() }
    }

    pub fn at(place: Place, cause: impl Into<String>) -> Self {
        Self { place: Some(place), cause: cause.into() }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for InputError {}
