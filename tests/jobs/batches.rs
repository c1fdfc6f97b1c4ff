//! Several scenes at once.

use crate::harness::*;

const SCENE: &str = r#"Scene(version: 1, machine: "lathe2", dialect: Sinumerik840d, programs: {1: "main.mpf"})"#;
const LIBRARY: [(&str, &str); 7] = [
    ("shop/a/scene.ron", SCENE),
    ("shop/a/main.mpf", "G4 F2|M30"),
    ("shop/b/scene.ron", SCENE),
    ("shop/b/main.mpf", "G0 Z5000 ; <b> & \x1b[31m|M30"),
    ("shop/c.ron", "Scene(version: 1,|machin: \"lathe2\")"),
    ("shop/d/deep/scene.ron", SCENE),
    ("shop/d/deep/main.mpf", "G4 F1|M30"),
];

fn scenes(run: &Run) -> Vec<String> {
    let name = |scene: &serde_json::Value| scene["scene"].as_str().unwrap().replace('\\', "/");
    run.report()["scenes"].as_array().unwrap().iter().map(name).collect()
}

#[test]
fn a_broken_scene_is_reported_and_the_rest_run() {
    let run = call("run shop --json - --junit r.xml --html r.html", &LIBRARY);
    run.is_refused(&["2 of 4 scenes pass", "UNUSABLE", "c.ron:2", "error[limit]", "1 of 4 scenes can't be used"]);
    assert_eq!(scenes(&run), ["shop/a/scene.ron", "shop/b/scene.ron", "shop/c.ron", "shop/d/deep/scene.ron"]);
    near(run.number("/scenes/3/report/cycle_time"), 1.0, 0.01);

    let xml = String::from_utf8(run.file("r.xml")).unwrap();
    let suite = quick_junit::Report::deserialize_from_str(&xml).unwrap().test_suites.remove(0);
    assert_eq!((suite.test_cases.len(), suite.failures, suite.errors), (4, 1, 1));
    assert!(xml.contains("&lt;b&gt; &amp;") && !xml.contains('\x1b'), "{xml}");
    assert_eq!(String::from_utf8(run.file("r.html")).unwrap().matches("<article").count(), 4);
}

#[test]
fn the_status_is_that_of_the_worst_scene() {
    assert_eq!(call("run shop/a shop/d", &LIBRARY).status, 0);
    assert_eq!(call("run shop/a/scene.ron shop/b/scene.ron", &LIBRARY).status, 1);
    call("run shop/a/scene.ron shop/a/main.mpf", &LIBRARY).is_refused(&["main.mpf is no scene"]);
    call("run shop --stl part.stl", &LIBRARY).is_refused(&["for one job"]);
}

#[test]
fn shards_share_out_every_scene_once_and_threads_change_nothing() {
    let whole = call("run shop --json - --jobs 1", &LIBRARY);
    assert_eq!(whole.stdout, call("run shop --json - --jobs 4", &LIBRARY).stdout);
    let mut shared: Vec<String> =
        (1..=5).flat_map(|number| scenes(&call(&format!("run shop --json - --shard {number}/5"), &LIBRARY))).collect();
    shared.sort();
    assert_eq!(shared, scenes(&whole));
    call("run shop --shard 0/2", &LIBRARY).is_refused(&["counting from 1"]);
}

#[test]
fn no_output_of_a_batch_replaces_one_of_its_inputs() {
    let run = call(
        "run shop --junit shop/a/main.txt",
        &[("shop/a/scene.ron", &SCENE.replace(".mpf", ".txt")), ("shop/a/main.txt", "M30")],
    );
    run.is_refused(&["would be lost"]);
    assert_eq!(run.file("shop/a/main.txt"), b"M30");
}
