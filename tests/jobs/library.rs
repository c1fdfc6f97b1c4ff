//! proveout as another program's library.

use proveout::{Job, Twin, Verdict};

use crate::harness::*;

#[test]
fn it_gives_the_command_line_s_report() {
    let report = Job::load(&["commissioning"], &["--set", "Z1.kv=1.5"]).unwrap().run();
    assert_eq!(report.to_json(), call("run commissioning --set Z1.kv=1.5 --json -", &[]).stdout);
}

#[test]
fn a_twin_shows_its_axes_and_does_not_pass_before_its_end() {
    let mut twin = Twin::new(&Job::load(&["step-response"], &[]).unwrap());
    let start = twin.reading("X").unwrap().actual;
    while twin.seconds() < 0.3 && twin.step() {}
    near(twin.reading("X").unwrap().actual - start, 0.1, 0.001);
    assert_eq!(
        (twin.block(1), twin.block(0), twin.block(2), twin.reading("Q")),
        (Some(("steps.mpf", 4)), None, None, None)
    );
    assert_eq!(twin.finish().verdict, Verdict::Incomplete);
}

#[test]
fn what_can_not_be_used_is_an_error_with_its_cause() {
    let cause = |input: &str, flags: &[&str]| Job::load(&[input], flags).unwrap_err().to_string();
    assert!(cause("no-such.mpf", &[]).contains("no-such.mpf") && cause("mill-turn", &["--stok"]).contains("--stok"));
}
