//! One program within a file, and the search for those that it calls.

use std::ops::Range;
use std::sync::Arc;

use proveout_source::{InputError, Place, Source, did_you_mean};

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
        sections.retain(|(header, program)| is_program(header) && has_blocks(source, program.lines.clone()));
        let main = sections.iter().find(|(header, _)| !header.contains("SPF")).or(sections.first());
        let whole = || Self { source: Arc::clone(source), lines: source.line_count() + 1..source.line_count() + 1 };
        main.map_or_else(whole, |(_, program)| program.clone())
    }

    /// The file's programs and definitions.
    pub(crate) fn all_of(source: &Arc<Source>) -> impl Iterator<Item = Self> {
        sections(source)
            .into_iter()
            .filter(|(header, _)| is_program(header) || split_name(header).1 == "DEF")
            .map(|(_, program)| program)
    }

    /// The programs that a job list selects, each with its channel's number. `None` if the file is no job list and holds none.
    pub fn selected_by(source: &Arc<Source>) -> Option<Result<Vec<(usize, Self)>, InputError>> {
        let is_list =
            |header: &str| split_name(header).1 == "JOB" || header.is_empty() && split_name(source.name()).1 == "JOB";
        let (_, list) = sections(source)
            .into_iter()
            .find(|(header, list)| is_list(header) && has_blocks(source, list.lines.clone()))?;
        let selection = |line: u32| {
            let text = source.line(line).split(';').next().unwrap_or_default().to_uppercase().replace('"', " ");
            let refuse = |cause: String| Some(Err(InputError::at(source.place(line), cause)));
            let (name, options) = match text.split_whitespace().collect::<Vec<_>>()[..] {
                [] | ["LOAD" | "COPY", ..] => return None,
                ["SELECT", name, ref options @ ..] => (name.to_owned(), options.concat()),
                _ => return refuse("a job list's line reads like SELECT SHAFT_1.MPF CH=1".into()),
            };
            let channel = options
                .split_once("CH=")
                .map_or(Some(1), |(_, rest)| rest.trim_end_matches(|c: char| !c.is_ascii_digit()).parse().ok());
            match (channel, list.find(&name)) {
                (Some(channel), Ok(program)) => Some(Ok((channel, program))),
                (_, Err(Stop::Alarm(alarm))) => refuse(alarm.message),
                _ => refuse("CH= needs a channel's number".into()),
            }
        };
        Some(list.lines.clone().filter_map(selection).collect())
    }

    /// Those in its file and beside it.
    pub(crate) fn definition_files(&self) -> Result<Vec<Self>, Stop> {
        let own = sections(&self.source)
            .into_iter()
            .filter(|(header, _)| split_name(header).1 == "DEF")
            .map(|(_, file)| Ok(file));
        let (folder, whole) =
            (self.source.folder(), |source: Arc<Source>| Self { lines: 1..source.line_count() + 1, source });
        let beside = folder
            .file_names()
            .into_iter()
            .filter(|file| split_name(file).1 == "DEF" && !self.source.name().ends_with(file.as_str()));
        own.chain(beside.map(|file| folder.read(file).map(whole).map_err(|error| Stop::program(error.cause)))).collect()
    }

    /// As the control has it: `_N_SHAFT_MPF`.
    pub(crate) fn name(&self) -> String {
        let header = sections(&self.source)
            .into_iter()
            .find(|(header, program)| program == self && !header.is_empty())
            .map(|(header, _)| header);
        let (name, extension) = split_name(
            header.as_deref().unwrap_or_else(|| self.source.name().rsplit(['/', '\\']).next().unwrap_or_default()),
        );
        format!("_N_{name}_{}", if extension.is_empty() { "MPF" } else { extension })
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
        if let Some((_, program)) =
            sections(&self.source).into_iter().find(|(header, _)| is_program(header) && split_name(header).0 == name)
        {
            return Ok(program);
        }
        let folder = self.source.folder();
        let files: Vec<(String, (String, &str))> =
            folder.file_names().into_iter().map(|file| (file.clone(), split_name(&file))).collect();
        let with = |extension: &str| files.iter().find(|(_, parts)| parts.0 == name && parts.1 == extension);
        let first_choice = if wanted_extension.is_empty() { "SPF" } else { wanted_extension };
        let Some((file, _)) = [first_choice, "SPF", "MPF", ""].into_iter().find_map(with) else {
            let programs = files.iter().filter(|(_, parts)| parts.1.ends_with("PF"));
            let hint = did_you_mean(&name, programs.map(|(_, parts)| parts.0.as_str()));
            return Err(
                Stop::missing(format!("there is no program {name} in this file or beside it{hint}")).numbered(14011)
            );
        };
        folder.read(file).map(|source| Self::main_of(&source)).map_err(|error| Stop::missing(error.cause))
    }
}

/// `_N_SHAFT_SPF` and `shaft.spf` both give ("SHAFT", "SPF").
fn split_name(text: &str) -> (String, &'static str) {
    let text = text.trim().to_uppercase();
    let name = text.strip_prefix("_N_").unwrap_or(&text);
    let split = |extension| Some((name.strip_suffix(extension)?.strip_suffix(['.', '_'])?.to_owned(), extension));
    ["SPF", "MPF", "DEF", "JOB", "INI", "TOA", "UFR"]
        .into_iter()
        .find_map(split)
        .unwrap_or_else(|| (name.to_owned(), ""))
}

fn is_program(header: &str) -> bool {
    matches!(split_name(header).1, "SPF" | "MPF" | "")
}

/// Each program with its header, in capitals and without the `%`.
fn sections(source: &Arc<Source>) -> Vec<(String, Program)> {
    let end = source.line_count() + 1;
    let from = |first: u32| Program { source: Arc::clone(source), lines: first..end };
    let mut sections = vec![(String::new(), from(1))];
    for &line in source.worded_lines() {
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
