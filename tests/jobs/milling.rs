//! Milled stock: what comes out, and what runs into it.

use crate::harness::*;

/// The blocks begin in line 3.
fn mill(tool: u32, blocks: &str, flags: &str) -> Run {
    on("mill3", &[&format!("T{tool} M6|S4000 M3|{blocks}|G0 Z100")], &format!("--stock block:60x40x70 {flags}"))
}

fn removed(run: &Run) -> f64 {
    60.0 * 40.0 * 70.0 - run.number("/parts/0/volume")
}

#[test]
fn the_report_and_the_mesh_agree_with_geometry() {
    let cone = disc(8.5) * 4.25 / 59f64.to_radians().tan();
    for (tool, blocks, expected) in [
        (7, "G0 X-30 Y20 Z-0.3|G1 X90 F2000", 60.0 * 40.0 * 0.3),
        (4, "G0 X20 Y20 Z1|G1 Z-30 F600", disc(8.5) * 30.0 - cone * 2.0 / 3.0),
        (1, "G0 X34 Y20 Z1|G2 Z-6 I-4 TURN=1 F900|G2 I-4", disc(18.0) * 6.0),
    ] {
        let run = mill(tool, blocks, "--stl part.stl");
        run.is_clean();
        near(removed(&run), expected, 0.01 * expected);
        near(run.mesh().volume(), run.number("/parts/0/volume"), 0.005 * expected);
        assert_eq!(run.report()["parts"][0]["holder"], "vice");
    }
}

#[test]
fn a_shank_follows_its_own_cutter_but_nothing_else() {
    let upper = "G0 X-8 Y20 Z-20|G1 X40 F600|G0 Z2|X-8|Z-35";
    mill(1, &format!("{upper}|G1 X39"), "").is_clean();
    for way in ["X45", "X20|Y22"] {
        let crash =
            mill(1, &format!("{upper}|G1 {way}"), "").fails("collision", &[(1, 7 + way.split('|').count() as u64)]);
        assert!(crash["bodies"][0].as_str().unwrap().starts_with("shank"));
    }
    mill(4, "G0 X20 Y20 Z1|G1 Z-60 F900", "").is_clean();
    mill(4, "G0 X20 Y20 Z1|G1 Z-61 F900", "").fails("collision", &[(1, 4)]);
}

#[test]
fn a_rapid_may_pass_only_where_the_stock_is_gone() {
    let slot = "G0 X-8 Y20 Z-5|G1 X40 F1500";
    mill(1, &format!("{slot}|G0 X-8|Z2|X39.99|Z-5"), "").is_clean();
    ["X40.1", "Y20.1", "Z-5.1"]
        .into_iter()
        .for_each(|way| drop(mill(1, &format!("{slot}|G0 {way}"), "").fails("rapid-cut", &[(1, 5)])));
    mill(1, "G0 X-20 Y0 Z-0.1|X80", "").fails("rapid-cut", &[(1, 4)]);
}

#[test]
fn a_cutter_must_turn_the_right_way() {
    for spindle in ["M5", "M4"] {
        mill(1, &format!("{spindle} G0 X20 Y20 Z1|G1 Z-1 F200"), "").fails("bad-cut", &[(1, 4)]);
    }
    near(removed(&mill(1, "M5 G0 X20 Y20 Z1|G1 Z-2 F200", "--keep-going")), disc(10.0) * 2.0, 2.0);
}

#[test]
fn a_changer_waits_for_m6_and_retracts_first() {
    let run = mill(1, "T4|G0 X20 Y20 Z1|M6|G0 Z1", "--trace trace.csv").passes();
    assert_eq!(run.trace("Z.set", Some(5)).last(), Some(&0.0));
    // The drill is 40 mm longer.
    near(run.trace("Z.set", Some(6)).last().unwrap() - run.trace("Z.set", Some(4)).last().unwrap(), 40.0, 1e-6);
    on("mill3", &["T1|G0 X20 Y20 Z-1"], "--stock block:60x40x70").fails("collision", &[(1, 2)]);
}

#[test]
fn a_turning_tool_meets_what_milling_has_left() {
    let square = "T7 SPOS=0 S3=3000 M3=3|G17 G94 DIAMOF G0 X28 Z-8|TRANSMIT|G1 X17 F900|Y17|X-17|Y-17|X17|Y0|G0 Z5|TRAFOOF|X150 Z150";
    // 24 across flats is 16.97 to the corners.
    let approach = |radius: f64| lathe(&[&format!("{square}|T1 S800 M3|G0 X{radius} Z2|Z-4")], "--stock bar:40x60");
    approach(17.3).is_clean();
    approach(16.8).fails("rapid-cut", &[(1, 15)]);
}

#[test]
fn a_part_must_not_be_indexed_with_a_tool_in_it() {
    let hole = "T8 SPOS=90 S3=3000 M3=3|G0 X44 Z-15|G94 G1 X30 F300";
    let mesh = lathe(&[hole], "--stock bar:40x60 --stl part.stl").passes().mesh();
    assert!(!mesh.holds([0.0, -17.0, -15.0]) && mesh.holds([0.0, 17.0, -15.0]));
    lathe(&[&format!("{hole}|SPOS=180")], "--stock bar:40x60").fails("rapid-cut", &[(1, 4)]);
    lathe(&[&format!("{hole}|S1000 M3|G4 F1")], "--stock bar:40x60").fails("bad-cut", &[(1, 5)]);
}

#[test]
fn a_resolution_is_checked_before_the_run() {
    mill(1, "", "--resolution 0.002").is_refused(&["too fine", "mm would fit"]);
    mill(1, "", "--resolution 0").is_refused(&["above 0"]);
    near(removed(&mill(1, "G0 X20 Y20 Z1|G1 Z-9 F600", "--resolution 0.8")), disc(10.0) * 9.0, 7.0);
}

#[test]
fn a_block_comes_from_the_program_and_needs_a_vice() {
    let program = "WORKPIECE(,\"\",,\"BOX\",0,1,20,0,-10,-5,30,40)|M30";
    let mesh = call("run p.mpf --machine mill3 --stl part.stl", &[("p.mpf", program)]).mesh();
    assert!(mesh.holds([-9.9, 34.9, 0.9]) && mesh.holds([19.9, -4.9, -18.9]));
    near(mesh.volume(), 30.0 * 40.0 * 20.0, 0.5);
    lathe(&[""], "--stock block:10x10x10").is_refused(&["lathe2 has no vice"]);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let outputs = ["1", "3"].map(|threads| {
        let folder = tempfile::tempdir().unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_proveout"));
        command.args(["run", "mill-turn", "--json", "-", "--stl", "part.stl"]).env("RAYON_NUM_THREADS", threads);
        (command.current_dir(&folder).output().unwrap().stdout, std::fs::read(folder.path().join("part.stl")).unwrap())
    });
    assert!(outputs[0] == outputs[1]);
}
