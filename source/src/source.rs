//! One text file in memory, and places in it.

use std::fmt;
use std::sync::Arc;

use crate::Folder;

pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    folder: Folder,
}

impl Source {
    /// `text` has `\n` line ends. `folder` is where the files that it names are looked for.
    pub fn new(name: impl Into<String>, text: impl Into<String>, folder: Folder) -> Arc<Self> {
        let text = text.into();
        let after_breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let starts = std::iter::once(0).chain(after_breaks).filter(|&start| start < text.len());
        let line_starts = starts.map(|start| start as u32).collect();
        Arc::new(Self { name: name.into(), text, line_starts, folder })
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
    pub fn line(&self, number: u32) -> &str {
        let Some(&start) = self.line_starts.get((number as usize).wrapping_sub(1)) else { return "" };
        let end = self.line_starts.get(number as usize).map_or(self.text.len(), |&end| end as usize);
        self.text[start as usize..end].trim_end_matches('\n')
    }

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
