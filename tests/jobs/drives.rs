use std::f64::consts::TAU;

use crate::harness::*;

fn lag(modes: &str, flags: &str) -> f64 {
    let job =
        lathe(&[&format!("T1 {modes}|G0 X300 Z300|G94 G1 Z0 F9000")], &format!("--trace trace.csv {flags}")).passes();
    job.trace("Z1.act", Some(3))[500] - job.trace("Z1.set", Some(3))[500]
}

#[test]
fn following_error_is_speed_over_kv() {
    near(lag("FFWOF", ""), 9.0 / 2.0, 0.01);
    near(lag("FFWOF", "--set Z1.kv=3"), 9.0 / 3.0, 0.01);
    // What is left is the speed loop's lag of 3 ms.
    near(lag("FFWON", ""), 150.0 * 0.003, 0.05);
}

#[test]
fn a_rapid_does_not_overshoot() {
    for modes in ["FFWOF", "FFWON SOFT"] {
        let z = lathe(&[&format!("{modes} G0 Z100|G4 F0.3")], "--trace trace.csv").passes().trace("Z1.act", None);
        near(z.into_iter().fold(f64::MAX, f64::min), 320.0, 0.01);
    }
}

#[test]
fn exact_stop_is_judged_on_the_actual_position() {
    for (criterion, least, most) in [("G601", 0.009, 0.01), ("G602", 0.036, 0.04), ("G603", 1.0, 3.0)] {
        let job = lathe(&[&format!("G94 {criterion} G1 Z300 F6000|Z280")], "--trace trace.csv").passes();
        let left = job.trace("Z1.act", Some(1)).last().unwrap() - 520.0;
        assert!((least..=most).contains(&left), "{criterion}: {left}");
    }
    let [stopping, going] =
        ["G9", ""].map(|word| lathe(&[&format!("G94 G64 {word} G1 Z300 F6000|Z280")], "").passes().time());
    assert!(stopping > going + 0.1);
}

#[test]
fn a_spindle_runs_up_along_its_torque_and_power_curve() {
    let job = lathe(&["S4500 M3|G4 F3"], "--trace trace.csv --set S1.viscous_friction=0").passes();
    // 0.3 kg·m², and 95 % of 170 N·m and of 27 kW.
    let (inertia, torque, power, speed) = (0.3, 0.95 * 170.0, 0.95 * 27_000.0, 4400.0 * TAU / 60.0);
    let corner: f64 = power / torque;
    let expected = inertia * corner / torque + inertia * (speed * speed - corner * corner) / (2.0 * power);
    let rpm = job.trace("S1.rpm", None);
    near(rpm.iter().position(|&rpm| rpm > 4400.0).unwrap() as f64 * CYCLE, expected, 0.03);
    near(job.trace("S1.load", None)[100], 100.0 * torque / 127.0, 1.0);
    near(rpm.into_iter().fold(0.0, f64::max), 4500.0, 2.0);
}

#[test]
fn feeds_and_dwells_count_the_spindles_turns() {
    let job = lathe(&["T1 S600 M4|G0 X100 Z50|G95 G1 Z20 F0.5|G4 S25"], "--trace trace.csv").passes();
    near(job.duration_of(3), 6.0 + 0.07, 0.03);
    near(job.duration_of(4), 2.5, 0.01);
    let waiting = lathe(&["S4000 M3|G94 G1 Z=IC(-1) F600"], "").passes();
    assert!(waiting.number("/channels/0/machine_time") > 0.5, "a feed waits for the spindle");
}

#[test]
fn constant_cutting_speed_follows_the_diameter_to_its_limit() {
    let job =
        lathe(&["T1|G0 X120 Z50|G96 S200 LIMS=1500 M3|G4 F1|G1 X10 F0.25|G0 X200|G4 F1"], "--trace trace.csv").passes();
    let knee = 200_000.0 / (TAU * 1500.0);
    let minutes = TAU / 2.0 * (60.0 * 60.0 - knee * knee) / (200_000.0 * 0.25) + (knee - 5.0) / (1500.0 * 0.25);
    near(job.duration_of(5), minutes * 60.0 + 0.08, 0.05);
    near(*job.trace("S1.rpm", Some(7)).last().unwrap(), 1500.0, 0.1);
}

#[test]
fn a_turret_takes_the_shorter_way() {
    for (tool, stations) in [(1, 0.0), (2, 1.0), (7, 6.0), (9, 4.0)] {
        let expected = if stations == 0.0 { 0.0 } else { 0.12 + 0.09 * stations };
        near(lathe(&[&format!("T{tool}")], "").passes().number("/channels/0/tool_change_time"), expected, 0.003);
    }
}

#[test]
fn software_limits_stop_the_block_before_it_moves() {
    let job = lathe(&["G64 G0 Z300|Z681"], "--trace trace.csv");
    job.fails("limit", &[(1, 2)]);
    near(*job.trace("Z1.set", None).last().unwrap(), 520.0, 1e-9);
    // Both ends are within the travel, and the middle is not.
    lathe(&["DIAMOF G94 G0 X280 Z300|G3 Z260 CR=20 F1000"], "").fails("limit", &[(1, 2)]);
}

#[test]
fn a_drive_that_is_too_weak_trips_its_monitor() {
    lathe(&["G0 Z100"], "--set Z1.max_torque=5").fails("drive", &[(1, 1)]);
}

#[test]
fn a_feed_or_speed_beyond_the_machine_is_reported() {
    let job = lathe(&["S7000|G94 G1 Z100 F40000"], "").passes();
    assert_eq!((job.found("speed-limited").len(), job.found("feed-limited").len()), (1, 1));
}

#[test]
fn a_chuck_does_not_open_under_a_turning_part() {
    lathe(&["S500 M3|G4 F1|M1=11"], "--stock bar:40x60").fails("interlock", &[(1, 3)]);
    lathe(&["M1=11|S500 M3|G4 F1"], "--stock bar:40x60").fails("interlock", &[(1, 2)]);
    near(lathe(&["M1=11|M1=10|S500 M3 S2=500 M2=3"], "--stock bar:40x60").passes().time(), 1.0, 0.02);
}

#[test]
fn coulomb_friction_loads_a_steady_feed_and_the_axis_still_arrives() {
    let run = lathe(&["G0 Z100|G94 G1 Z50 F600|G4 F0.5"], "--trace trace.csv --set Z1.coulomb_friction=2").passes();
    let load = run.trace("Z1.load", Some(2));
    // 60 rpm on the 10 mm pitch, with 0.5 N·m for each 1000 rpm, of 16 N·m.
    near(load[load.len() / 2], (2.0 + 0.5 * 0.06) / 0.16, 0.05);
    near(*run.trace("Z1.act", None).last().unwrap(), *run.trace("Z1.set", None).last().unwrap(), 0.001);
}

#[test]
fn a_motor_overheats_when_its_i2t_says() {
    let flags = "--set Z1.coulomb_friction=24 --set Z1.viscous_friction=0 --set Z1.thermal_lag=10";
    let run = lathe(&["G91 G94 G1 Z-100 F600"], flags).passes();
    let expected = -10.0 * (1.0 - 1.0 / 1.5_f64.powi(2)).ln();
    near(run.found("overload")[0]["time"].as_f64().unwrap(), expected, 0.1);
    assert!(lathe(&["G91 G94 G1 Z-50 F600"], flags).found("overload").is_empty());
}

#[test]
fn the_report_gives_each_drive_s_load_and_following_error() {
    let report = lathe(&["G91 G94 G1 Z-100 F600|G4 F10"], "--set Z1.coulomb_friction=4").passes().report();
    let drive = |name: &str| report["drives"].as_array().unwrap().iter().find(|own| own["name"] == name).unwrap();
    let z = |field: &str| drive("Z1")[field].as_f64().unwrap();
    // 0.6 m/min over a Kv of 2, for half of the time.
    near(z("peak_following_error"), 0.3, 0.01);
    near(z("rms_following_error"), 0.3 / 2.0_f64.sqrt(), 0.005);
    // Friction takes 25 % while it moves, and anything up to that while it sticks.
    assert!((17.6..25.3).contains(&z("rms_load")) && z("peak_load") > 25.0, "{report}");
    assert!(drive("X1")["peak_load"] == 0.0 && drive("S1")["peak_following_error"].is_null());
}

#[test]
fn torque_feed_forward_leaves_no_following_error() {
    near(lag("FFWON", "--set Z1.torque_feed_forward=1"), 0.0, 0.01);
}

#[test]
fn a_current_limit_holds_the_torque_below_the_motor_s() {
    let run = lathe(&["G0 Z100"], "--trace trace.csv --set Z1.current_limit=4 --set Z1.torque_constant=2");
    run.fails("drive", &[(1, 1)]);
    near(run.trace("Z1.load", None).into_iter().fold(0.0, f64::max), 50.0, 0.01);
}

#[test]
fn the_control_monitors_positioning_and_standstill() {
    let alarm =
        |flags: &str| lathe(&["G0 Z100"], flags).fails("drive", &[(1, 1)])["message"].as_str().unwrap().to_owned();
    // At Kv 0.5 the error falls from about 40 mm with a time constant of 0.12 s.
    assert!(alarm("--set Z1.kv=0.5 --set Z1.standstill_delay=0.4").contains("25040"));
    assert!(alarm("--set Z1.kv=0.5 --set Z1.positioning_time=0.8").contains("25080"));
    lathe(&["G0 Z100"], "--set Z1.kv=0.5 --set Z1.standstill_delay=0.75 --set Z1.positioning_time=1.1").passes();
}

#[test]
fn an_unstable_loop_is_refused_with_its_field() {
    let ringing = "--set Z1.resonance=15 --set Z1.direct_measuring=1 --set Z1.kv=6";
    lathe(&["G0 Z100"], ringing).is_refused(&["`kv`", "unstable", "`resonance`"]);
    lathe(&["G0 Z100"], "--set Z1.position_cycle=0.0015").is_refused(&["`position_cycle`", "`ipo_cycle`"]);
    lathe(&["G0 Z100"], "--set Z1.inertia=-1").is_refused(&["`inertia`"]);
}

#[test]
fn the_largest_contour_error_is_given_with_its_block() {
    let error = |program: &str, flags: &str| {
        let run = on("mill3", &[program], flags).passes();
        (run.number("/contour_error/distance"), run.number("/contour_error/at/line"))
    };
    // At 45°, the following errors of 4.24 and 2.12 mm put it off the line by their difference over the root of 2.
    let (distance, line) = error("G0 X0 Y0|G1 X10 F6000|X110 Y100|Y0", "--set Y.kv=1");
    assert!((distance - 1.5).abs() < 0.01 && line == 3.0, "{distance} in {line}");
    // A circle shrinks to the loop's gain at its frequency, 5 rad/s.
    let gain = (100.0_f64 / 3.0) / (100.0_f64 / 3.0 - 0.003 * 25.0).hypot(5.0);
    near(error("G0 X0 Y0|G2 I20 F6000", "").0, 20.0 * (1.0 - gain), 0.005);
    assert!(on("mill3", &["G64 G1 X20 F6000|X0|X20|X0"], "").report()["contour_error"].is_null());
}

#[test]
fn the_energy_is_the_work_of_the_motors() {
    let run = lathe(&["S3000 M3|G4 F3"], "--set S1.viscous_friction=0").passes();
    near(run.number("/energy") / (0.5 * 0.3 * (50.0 * TAU).powi(2)), 1.0, 0.01);
}
