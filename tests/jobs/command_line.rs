use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn path_prints_the_tip_from_g54() {
    let job = call("path p.mpf --machine lathe2", &[("p.mpf", "T1|G0 X20 Z0|G4 F2|G3 X30 Z-5 K-5 F0.2|TRAORI|M30")]);
    let steps: Vec<Value> = job.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let expected = [
        json!({"kind": "rapid", "file": "p.mpf", "line": 2, "to": [10.0, 0.0, 0.0]}),
        json!({"kind": "dwell", "file": "p.mpf", "line": 3, "seconds": 2.0}),
        json!({"kind": "arc", "file": "p.mpf", "line": 4, "to": [15.0, 0.0, -5.0], "center": [10.0, 0.0, -5.0], "normal": [0.0, 1.0, 0.0], "sweep": 90.0}),
    ];
    assert_eq!(steps, expected);
    assert!(job.status == 1 && job.stderr.contains("p.mpf:5") && job.stderr.contains("TRAORI"), "{}", job.stderr);
}

#[test]
fn the_summary_shows_the_verdict_the_source_line_and_the_times() {
    let job = call("run p.mpf --machine lathe2 --stock none", &[("p.mpf", "G4 F61|G0 Z5000 ; \x1b[2Jfar|M30")]);
    for part in ["FAIL", "error[limit] at 1 min 01.00 s", "channel 1, p.mpf:2", "G0 Z5000 ; \u{fffd}[2Jfar", "61.00"] {
        assert!(job.stdout.contains(part), "{part} is not in {}", job.stdout);
    }
}

#[test]
fn what_was_skipped_never_passes() {
    let job = lathe(&["G4 F1|CYCLE99(1)|ABSENT|G4 F1"], "--keep-going");
    assert_eq!((job.status, &job.report()["verdict"]), (1, &json!("incomplete")));
    assert_eq!(job.report()["findings"].as_array().unwrap().len(), 2);
    near(job.time(), 2.0, 0.01);
}

#[test]
fn what_is_assumed_is_said_once() {
    let job = lathe(&["M77|G56|M77 H5|G56"], "").passes();
    assert_eq!(job.found("assumed").len(), 3);
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let outputs = || {
        let job = call("run turret-crash --keep-going --json r.json --trace trace.csv --stl part.stl", &[]);
        ["r.json", "trace.csv", "part.stl"].map(|name| job.file(name))
    };
    assert!(outputs() == outputs());
}

#[test]
fn no_output_replaces_an_input() {
    let files = [("main", "SUB|M30"), ("sub", "M17"), ("other.mpf", "M30")];
    for (name, text) in files {
        let job = call(&format!("run main --stock none --trace trace.csv --json ./{name}"), &files);
        job.is_refused(&[name]);
        assert_eq!(job.file(name), text.replace('|', "\n").as_bytes());
        assert_eq!(job.folder.path().read_dir().unwrap().count(), files.len(), "something was left behind");
    }
}

#[test]
fn a_call_that_can_not_be_used_is_status_2() {
    for (arguments, cause) in [
        ("run gone.mpf", "gone.mpf"),
        ("run two-chanel-lathe", "did you mean two-channel-lathe"),
        ("run p.mpf p.mpf p.mpf", "2 channel"),
        ("run p.mpf --machine lathe3", "lathe2"),
        ("run p.mpf --stock bar:60", "bar:60x100"),
        ("run p.mpf --stock bar:0x10", "`diameter`"),
        ("run p.mpf --set Q7.kv=1", "no axis or spindle Q7"),
        ("run p.mpf --set Z1.kv=-1", "`kv`"),
        ("run p.mpf --max-time 0", "above 0"),
        ("run p.mpf --json gone/r.json", "gone"),
        ("run p.mpf --json out --stl out", "two outputs"),
        ("path p.mpf --channel 3", "no channel 3"),
    ] {
        call(arguments, &[("p.mpf", "M30")]).is_refused(&[cause]);
    }
}

#[test]
fn list_names_what_is_built_in() {
    let listing = call("list", &[]).stdout;
    assert!(["lathe2", "two-channel-lathe", "turret-crash"].iter().all(|name| listing.contains(name)), "{listing}");
}

#[test]
fn a_new_scene_passes_on_every_machine_and_overwrites_nothing() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tailstock-lathe/machine.ron");
    for flags in [
        ["--machine", "lathe2"],
        ["--machine", "lathe-duo"],
        ["--machine", "mill3"],
        ["--machine", "mill5"],
        ["--machine", own],
        ["--from", "circularity"],
    ] {
        let made = call_with_bytes(["new", "my job", flags[0], flags[1]].map(String::from), &[]);
        let folder = made.folder.path().join("my job");
        call_with_bytes(["run", &folder.join("scene.ron").to_string_lossy(), "--json", "-"].map(String::from), &[])
            .is_clean();
    }
    let refused = call("new job", &[("job/drill.mpf", "mine")]);
    refused.is_refused(&["drill.mpf is there already"]);
    assert!(refused.file("job/drill.mpf") == b"mine" && !refused.folder.path().join("job/scene.ron").exists());
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "powershell", "zsh", "fish"] {
        assert!(call(&format!("completions {shell}"), &[]).stdout.contains("keep-going"), "{shell}");
    }
}

#[test]
fn no_color_turns_colours_off() {
    let is_coloured = |no_color: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_proveout"));
        command.args(["run", "step-response"]).envs([("CLICOLOR_FORCE", "1"), ("NO_COLOR", no_color)]);
        command.output().unwrap().stdout.contains(&0x1b)
    };
    assert!(is_coloured("") && !is_coloured("1"));
}
