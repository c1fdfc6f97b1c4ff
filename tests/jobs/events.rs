//! What a scene does to its job while it runs.

use crate::harness::*;

/// 5 s at 10 mm/s, after a dwell of 1 s.
const STROKE: &str = "G4 F1|G94 G91 G1 Z-50 F600|M30";

fn scene(program: &str, events: &str) -> Run {
    let scene = format!(
        "Scene(version: 1, machine: \"lathe2\", dialect: Sinumerik840d, programs: {{1: \"a.mpf\"}},|events: [|{events}|])"
    );
    call("run s.ron --json - --trace trace.csv", &[("s.ron", &scene), ("a.mpf", program)])
}

#[test]
fn a_feed_hold_stops_the_path_until_cycle_start_however_long_that_takes() {
    let run = scene(STROKE, "(line: 2, after: 2, does: FeedHold), (after: 33, does: CycleStart)").passes();
    near(run.time() - scene(STROKE, "").time(), 30.0, 0.02);
    near(run.trace("Z1.act", None)[5000], 580.0, 0.1);
    scene(STROKE, "(after: 2, does: FeedHold)").fails("deadlock", &[(1, 2)]);
}

#[test]
fn an_override_scales_the_feed_and_leaves_a_thread_alone() {
    near(scene(STROKE, "(after: 3, does: Override(50))").passes().time() - scene(STROKE, "").time(), 3.0, 0.05);
    let thread = "S600 M3|G91 G33 Z-40 K2|M30";
    assert_eq!(scene(thread, "(does: Override(20))").passes().time(), scene(thread, "").time());
}

#[test]
fn a_program_waits_for_an_input() {
    let run = scene("WHILE $A_IN[3]==0|ENDWHILE|M30", "(after: 25, does: Input(number: 3, on: true))");
    near(run.time(), 25.0, 0.02);
    run.is_clean();
}

#[test]
fn an_event_that_never_happens_fails_the_scene() {
    scene(STROKE, "(after: 60, does: FeedHold)").fails("expectation", &[]);
    scene("R1=1|G4 F1|M30", "(line: 1, does: FeedHold)").fails("expectation", &[]);
}

#[test]
fn an_impossible_event_is_refused_with_its_line() {
    scene(STROKE, "(does: FeedHold),|(line: 9, does: CycleStart)").is_refused(&["s.ron:4", "line 9"]);
    scene(STROKE, "(channel: 2, line: 1, does: FeedHold)").is_refused(&["s.ron:3", "channel 2"]);
    scene(STROKE, "(does: Override(-5))").is_refused(&["s.ron:3", "override"]);
}

#[test]
fn an_override_and_a_feed_hold_leave_a_floating_tap_alone() {
    let tap = "S500 M3|G94 G91 G63 Z-20 F600|M30";
    near(
        scene(
            tap,
            "(does: Override(20)), (line: 2, after: 1, does: FeedHold), (line: 2, after: 1.5, does: CycleStart)",
        )
        .passes()
        .time(),
        scene(tap, "").time(),
        1e-9,
    );
}

#[test]
fn a_spindle_override_slows_a_feed_per_revolution() {
    let run = scene("S600 M3|G4 F1|G95 G91 G1 Z-20 F1|M30", "(does: SpindleOverride(50))").passes();
    near(run.duration_of(3), 4.0, 0.15);
}

/// At 500 mm/s, with 6 g·m² on a pitch of 10 mm.
fn way_to_stop(torque: f64) -> f64 {
    500.0 * 500.0 / (2.0 * torque / 0.006 * 10.0 / std::f64::consts::TAU)
}

#[test]
fn an_emergency_stop_brakes_with_all_the_torque() {
    let run = scene("S1500 M3|G4 F1|G91 G0 Z-400|M30", "(line: 3, after: 0.4, does: EmergencyStop)");
    let since = run.fails("emergency-stop", &[(1, 3)])["time"].as_f64().unwrap();
    let z = run.trace("Z1.act", None);
    near(z[(since / CYCLE).round() as usize - 1] - z[z.len() - 1], way_to_stop(45.0), 0.5);
    // 0.3 kg·m² from 157 rad/s with 170 N·m, and the loop's own tail.
    near(run.time() - since, 0.277 + 0.13, 0.08);
}

#[test]
fn a_failed_drive_coasts_and_what_it_runs_into_is_found() {
    let run = scene("G91 G0 Z-400|M30", "(after: 0.4, does: DriveFault(\"Z1\"))");
    run.fails("drive", &[(1, 1)]);
    let z = run.trace("Z1.act", None);
    near(z[199] - z[z.len() - 1], way_to_stop(16.0 + 1.0), 0.8);
    let unbraked = "Scene(version: 1, machine: \"lathe2\", programs: {1: \"a.mpf\"}, set: {\"Z1.brake_torque\": 0},
        events: [(line: 3, after: 0.3, does: DriveFault(\"Z1\"))])";
    let run = call("run s.ron --json -", &[("s.ron", unbraked), ("a.mpf", "T1 D1|G0 X100|Z0|M30")]);
    assert_eq!((run.found("drive").len(), run.found("collision").len()), (1, 1), "{}", run.stderr);
}

#[test]
fn a_chuck_that_never_acknowledges_times_out() {
    let run = scene("G4 F1|M2=10|M30", "(does: Jam(\"M2=10\"))");
    near(run.fails("timeout", &[(1, 2)])["time"].as_f64().unwrap(), 1.0 + 0.5 + 10.0, 0.01);
    scene(STROKE, "(does: Jam(\"M8\"))").is_refused(&["s.ron:3", "M8"]);
    scene(STROKE, "(does: DriveFault(\"Q\"))").is_refused(&["s.ron:3", "no axis or spindle Q"]);
}

#[test]
fn an_xcx_waits_for_a_bit_that_an_input_sets() {
    let scene = "Scene(version: 1, machine: \"mill3\", dialect: Xcx, programs: {1: \"a.nc\"},
        events: [(after: 3, does: Input(number: 5, on: true))])";
    let program = "%1|N10 WA5|N20 E5=1 G4 F2|N30 M30";
    near(call("run s.ron --json -", &[("s.ron", scene), ("a.nc", program)]).passes().time(), 5.0, 0.02);
}
