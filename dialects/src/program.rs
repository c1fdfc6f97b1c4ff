//! One program within a file, and the search for those that it calls.

use std::ops::Range;
use std::sync::Arc;

use proveout_source::{Place, Source, did_you_mean};

use crate::Stop;
use crate::sinumerik::procedure_name;

/// A file holds one program, or several that each begin with a `%` line or with PROC.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) source: Arc<Source>,
    /// Without the `%` line.
    pub(crate) lines: Range<u32>,
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.lines == other.lines
    }
}

impl Program {
    /// The file's first program that is not marked as a subprogram.
    pub fn main_of(source: &Arc<Source>) -> Self {
        let mut sections = sections(source);
        sections.retain(|(_, program)| has_blocks(source, program.lines.clone()));
        let main = sections.iter().find(|(header, _)| !header.contains("SPF")).or(sections.first());
        let whole = || Self { source: Arc::clone(source), lines: source.line_count() + 1..source.line_count() + 1 };
        main.map_or_else(whole, |(_, program)| program.clone())
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// Its first line, or the file's last if it has none.
    pub fn start(&self) -> Place {
        self.source.place(self.lines.start.min(self.source.line_count()).max(1))
    }

    /// Looks in the same file, then beside it. `path` is a name, or a path on the control.
    pub(crate) fn find(&self, path: &str) -> Result<Self, Stop> {
        let (name, wanted_extension) = split_name(path.rsplit(['/', '\\']).next().unwrap_or(path));
        if let Some((_, program)) = sections(&self.source).into_iter().find(|(header, _)| split_name(header).0 == name)
        {
            return Ok(program);
        }
        let folder = self.source.folder();
        let files: Vec<(String, (String, &str))> =
            folder.file_names().into_iter().map(|file| (file.clone(), split_name(&file))).collect();
        let with = |extension: &str| files.iter().find(|(_, parts)| parts.0 == name && parts.1 == extension);
        let first_choice = if wanted_extension.is_empty() { "SPF" } else { wanted_extension };
        let Some((file, _)) = [first_choice, "SPF", "MPF", ""].into_iter().find_map(with) else {
            let programs = files.iter().filter(|(_, parts)| !parts.1.is_empty());
            let hint = did_you_mean(&name, programs.map(|(_, parts)| parts.0.as_str()));
            return Err(Stop::missing(format!("there is no program {name} in this file or beside it{hint}")));
        };
        folder.read(file).map(|source| Self::main_of(&source)).map_err(|error| Stop::missing(error.cause))
    }
}

/// `_N_SHAFT_SPF` and `shaft.spf` both give ("SHAFT", "SPF").
fn split_name(text: &str) -> (String, &'static str) {
    let text = text.trim().to_uppercase();
    let name = text.strip_prefix("_N_").unwrap_or(&text);
    let split = |extension| Some((name.strip_suffix(extension)?.strip_suffix(['.', '_'])?.to_owned(), extension));
    split("SPF").or_else(|| split("MPF")).unwrap_or_else(|| (name.to_owned(), ""))
}

/// Each program with its header, in capitals and without the `%`.
fn sections(source: &Arc<Source>) -> Vec<(String, Program)> {
    let end = source.line_count() + 1;
    let from = |first: u32| Program { source: Arc::clone(source), lines: first..end };
    let mut sections = vec![(String::new(), from(1))];
    for line in 1..end {
        let text = source.line(line).trim_start();
        let (header, first) = match (text.strip_prefix('%'), procedure_name(text)) {
            (Some(header), _) => (header.split(';').next().unwrap_or(header).to_owned(), line + 1),
            // As a program's first block, PROC only names it.
            (None, Some(name))
                if sections.last().is_some_and(|(_, open)| has_blocks(source, open.lines.start..line)) =>
            {
                (format!("{name}_SPF"), line)
            }
            _ => continue,
        };
        if let Some((_, previous)) = sections.last_mut() {
            previous.lines.end = line;
        }
        sections.push((header.to_uppercase(), from(first)));
    }
    sections
}

fn has_blocks(source: &Source, lines: Range<u32>) -> bool {
    lines.map(|line| source.line(line).trim()).any(|text| !text.is_empty() && !text.starts_with(';'))
}
