//! Reading a versioned RON file, with every fault traced to its line.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use ron::extensions::Extensions;
use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error, MapAccess, Visitor};

use crate::{InputError, Source, did_you_mean};

/// Reads a file whose `version` field must be `version`.
pub fn read_ron<T: DeserializeOwned>(source: &Arc<Source>, version: u32) -> Result<T, InputError> {
    // Checked first, as a later format would fail with a misleading complaint about some field.
    if let Some((line, stated)) = stated_version(source).filter(|&(_, stated)| stated != version) {
        let cause = format!("this file has format version {stated}, and this proveout reads version {version}");
        return Err(InputError::at(source.place(line), cause));
    }
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    options.from_str(source.text()).map_err(|error| {
        let hint = match &error.code {
            ron::Error::NoSuchStructField { expected, found, .. }
            | ron::Error::NoSuchEnumVariant { expected, found, .. } => did_you_mean(found, expected.iter().copied()),
            _ => String::new(),
        };
        let line = (error.span.end.line as u32).min(source.line_count()).max(1);
        InputError::at(source.place(line), format!("{}{hint}", error.code))
    })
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
    let mut offsets = text[from..].match_indices(needle).map(|(offset, _)| from + offset);
    offsets.find(|&offset| !text[..offset].rsplit('\n').next().is_some_and(|before| before.contains("//")))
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
        let cause = format!("is {value:?}, and must be from {} to {}", range.start(), range.end());
        self.that(range.contains(&value), field, cause)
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

    pub fn unique<'a>(&self, list: &str, names: impl Iterator<Item = &'a str>) -> Result<(), Flaw> {
        let names: Vec<&str> = names.collect();
        match names.iter().enumerate().find(|&(index, name)| names[..index].contains(name)) {
            Some((_, name)) => Err(self.item(list, name).flaw("name", "is used twice")),
            None => Ok(()),
        }
    }
}
