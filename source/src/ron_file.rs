//! Reading a versioned RON file, with every fault traced to its line.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use ron::extensions::Extensions;
use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error, MapAccess, Visitor};

use crate::suggest::nearest;
use crate::{InputError, Source, did_you_mean, slip_in};

const MOST_MB: usize = 4;

/// Reads a file whose `version` field must be `version`.
pub fn read_ron<T: DeserializeOwned>(source: &Arc<Source>, version: u32) -> Result<T, InputError> {
    if source.text().len() > MOST_MB << 20 {
        return Err(InputError::new(format!(
            "{} is larger than {MOST_MB} MB, the limit of a scene or machine file",
            source.name()
        )));
    }
    // Checked first, as a later format would fail with a misleading complaint about some field.
    if let Some((line, stated)) = stated_version(source).filter(|&(_, stated)| stated != version) {
        let cause = format!("this file has format version {stated}, and this proveout reads version {version}");
        return Err(InputError::at(source.place(line), cause));
    }
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    options.from_str(&as_ron(source.text())).map_err(|error| {
        let place = source.place((error.span.end.line as u32).min(source.line_count()).max(1));
        let cause = match &error.code {
            ron::Error::NoSuchStructField { expected, found, .. }
            | ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                let (close, known) = (did_you_mean(found, expected.iter().copied()), expected.iter().copied());
                let hint = if close.is_empty() {
                    format!("{}, of {}", nearest(found, known), expected.join(", "))
                } else {
                    close
                };
                format!("there is no `{found:.60}` here{hint}")
            }
            other => {
                format!("{:.300}{}", other.to_string(), slip_in(place.text().split("//").next().unwrap_or_default()))
            }
        };
        InputError::at(place, cause)
    })
}

/// Any space parts words, and a backslash in a string is one unless it comes before another or a quote, as in a
/// Windows path. Every line keeps its number.
fn as_ron(text: &str) -> String {
    let (mut ron, mut characters, mut closer) = (String::with_capacity(text.len()), text.chars().peekable(), None);
    while let Some(character) = characters.next() {
        ron.push(if closer.is_none() && character.is_whitespace() && !character.is_ascii() { ' ' } else { character });
        match (closer, character, characters.peek()) {
            (None, 'r', Some('"' | '#')) => return ron + &String::from_iter(characters),
            (None, '"', _) => closer = Some("\""),
            (None, '/', Some('/')) => closer = Some("\n"),
            (None, '/', Some('*')) => closer = Some("*/"),
            (Some("\""), '\\', _) => ron.push(characters.next_if(|next| matches!(next, '\\' | '"')).unwrap_or('\\')),
            (Some(end), ..) if ron.ends_with(end) => closer = None,
            _ => {}
        }
    }
    ron
}

/// For a map field. Left to itself, serde keeps the last of two entries with one key and drops the first.
pub fn unique_keys<'de, D, K, V>(deserializer: D) -> Result<BTreeMap<K, V>, D::Error>
where
    D: Deserializer<'de>,
    K: Deserialize<'de> + Ord + fmt::Debug,
    V: Deserialize<'de>,
{
    struct Entries<K, V>(BTreeMap<K, V>);

    impl<'de, K: Deserialize<'de> + Ord + fmt::Debug, V: Deserialize<'de>> Visitor<'de> for Entries<K, V> {
        type Value = BTreeMap<K, V>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a map")
        }

        fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self::Value, A::Error> {
            while let Some(key) = map.next_key()? {
                if self.0.contains_key(&key) {
                    return Err(A::Error::custom(format!("the key {key:?} stands twice")));
                }
                self.0.insert(key, map.next_value()?);
            }
            Ok(self.0)
        }
    }

    deserializer.deserialize_map(Entries(BTreeMap::new()))
}

fn stated_version(source: &Source) -> Option<(u32, u32)> {
    let key = find_outside_comments(source, "version", 0)?;
    let value = source.text()[key..].strip_prefix("version")?.trim_start().strip_prefix(':')?.trim_start();
    Some((source.line_at(key), value.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?))
}

fn find_outside_comments(source: &Source, needle: &str, from: usize) -> Option<usize> {
    let text = source.text();
    let mut start = text[..from].rfind('\n').map_or(0, |end| end + 1);
    text[start..].split_inclusive('\n').find_map(|line| {
        let (code_end, first) = (start + line.find("//").unwrap_or(line.len()), from.max(start));
        start += line.len();
        text[first..start].find(needle).map(|offset| first + offset).filter(|&offset| offset < code_end)
    })
}

/// Data that parses but can't be right.
#[derive(Debug)]
pub struct Flaw {
    /// Pieces of text that lead, one after the other, to the faulty field.
    trail: Vec<String>,
    pub cause: String,
}

impl Flaw {
    pub fn locate(self, source: &Arc<Source>) -> InputError {
        let next = |(at, from), step: &String| {
            find_outside_comments(source, step, from).map_or((at, from), |at| (at, at + step.len()))
        };
        let (offset, _) = self.trail.iter().fold((0, 0), next);
        InputError::at(source.place(source.line_at(offset)), self.cause)
    }
}

/// Checks the fields of one item in a file.
#[derive(Clone, Default)]
pub struct Check {
    trail: Vec<String>,
    subject: String,
}

impl Check {
    /// The item of this name in the list `list`.
    pub fn item(&self, list: &str, name: &str) -> Self {
        self.inside(list).named(name)
    }

    /// The next item of this name.
    pub fn named(&self, name: &str) -> Self {
        Self { subject: format!("{name}: "), ..self.at(&format!("\"{name}\"")) }
    }

    /// What begins with that text, further on.
    pub fn at(&self, text: &str) -> Self {
        Self { trail: [&self.trail[..], &[text.to_owned()]].concat(), subject: self.subject.clone() }
    }

    /// What the field `field` holds.
    pub fn inside(&self, field: &str) -> Self {
        self.at(&format!("{field}:"))
    }

    /// A flaw of the item as a whole.
    pub fn fault(&self, cause: impl Into<String>) -> Flaw {
        Flaw { trail: self.trail.clone(), cause: format!("{}{}", self.subject, cause.into()) }
    }

    pub fn flaw(&self, field: &str, cause: impl AsRef<str>) -> Flaw {
        Flaw { trail: self.inside(field).trail, cause: format!("{}`{field}` {}", self.subject, cause.as_ref()) }
    }

    pub fn that(&self, holds: bool, field: &str, cause: impl AsRef<str>) -> Result<(), Flaw> {
        if holds { Ok(()) } else { Err(self.flaw(field, cause)) }
    }

    pub fn range(&self, field: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), Flaw> {
        if range.contains(&value) {
            return Ok(());
        }
        Err(self.flaw(field, format!("is {value:?}, and must be from {} to {}", range.start(), range.end())))
    }

    /// The index of `name`, which the field `field` refers to.
    pub fn known<'a>(&self, field: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Result<usize, Flaw> {
        let known: Vec<&str> = known.collect();
        known.iter().position(|&candidate| candidate == name).ok_or_else(|| {
            let choice = if known.is_empty() { "there is none".to_owned() } else { known.join(", ") };
            let mut flaw = self.flaw(field, format!("names \"{name}\", which is not one of: {choice}"));
            flaw.trail.push(format!("\"{name}\""));
            flaw
        })
    }

    pub fn count(&self, list: &str, count: usize, most: usize) -> Result<(), Flaw> {
        self.that(count <= most, list, format!("has {count} entries, and the limit is {most}"))
    }

    pub fn unique<'a>(&self, list: &str, names: impl Iterator<Item = &'a str>) -> Result<(), Flaw> {
        let names: Vec<&str> = names.collect();
        match names.iter().enumerate().find(|&(index, name)| names[..index].contains(name)) {
            Some((_, name)) => Err(self.item(list, name).flaw("name", "is used twice")),
            None => Ok(()),
        }
    }
}
