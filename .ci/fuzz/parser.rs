//! Fuzzes the parser that the variable PARSER names.
#![no_main]

#[path = "../../tests/jobs/parsers/feed.rs"]
mod feed;

use std::sync::{LazyLock, Mutex};

static FEEDER: LazyLock<Mutex<feed::Feeder>> =
    LazyLock::new(|| Mutex::new(feed::Feeder::new(&std::env::var("PARSER").expect("PARSER names one"))));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    FEEDER.lock().unwrap().feed(bytes);
});
