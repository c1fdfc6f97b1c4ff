//! No bytes make a parser panic. In `cases`, each has a sample and what the fuzzer has found.

mod feed;

use std::fs;
use std::path::{Path, PathBuf};

use feed::Feeder;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

const WORDS: [&str; 16] =
    ["9e999", "-", "99999999999", "0", ".", "(", ")", "[", "\"", "=", ",", "\n", "\0", "ä", "%", "NaN"];

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn parsers() -> Vec<(Feeder, PathBuf)> {
    let folders = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/jobs/parsers/cases"));
    assert_eq!(folders.len(), 9);
    folders.into_iter().map(|folder| (Feeder::new(folder.file_name().unwrap().to_str().unwrap()), folder)).collect()
}

#[test]
fn the_samples_are_accepted_and_what_the_fuzzer_has_found_does_no_harm() {
    for (feeder, folder) in parsers() {
        for case in entries(&folder) {
            assert!(feeder.feed(&fs::read(&case).unwrap()) || !case.ends_with("sample"), "{case:?}");
        }
    }
}

#[test]
fn a_damaged_sample_is_read_or_refused_with_its_cause() {
    for (feeder, folder) in parsers() {
        let sample = fs::read(folder.join("sample")).unwrap();
        let insertion = prop_oneof![select(&WORDS[..]).prop_map(Vec::from), prop::collection::vec(any::<u8>(), 0..3)];
        let edits = prop::collection::vec((any::<Index>(), 0..6_usize, insertion), 1..4);
        let config = Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        let result = TestRunner::new(config).run(&edits, |edits| {
            let mut bytes = sample.clone();
            for (place, removed, insertion) in edits {
                let start = place.index(bytes.len());
                bytes.splice(start..bytes.len().min(start + removed), insertion);
            }
            feeder.feed(&bytes);
            Ok(())
        });
        assert!(result.is_ok(), "{folder:?}: {result:?}");
    }
}
