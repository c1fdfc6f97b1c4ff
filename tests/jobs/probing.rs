//! MEAS and MEAW. Expected positions are those of the faces, and the ball's radius.

use crate::harness::*;

const PROBE: &str = "--stock block:80x60x20 --tool 9=probe:6 --trace trace.csv";

/// An expression's value after these blocks, which the program reports in an alarm.
fn value(machine: &str, blocks: &str, expression: &str, flags: &str) -> f64 {
    let run = on(machine, &[&format!("{blocks}|SETAL(67000,\"<\"<<({expression})<<\">\")")], flags).passes();
    let shown = run.found("assumed").pop().unwrap()["message"].as_str().unwrap().to_owned();
    shown.split(['<', '>']).nth(1).unwrap_or_else(|| panic!("{shown}")).parse().unwrap()
}

#[test]
fn a_probe_finds_the_faces_of_a_block_whatever_its_feed() {
    for feed in [100, 1500] {
        let top = format!("T9 M6|G0 X40 Y30 Z5|MEAS=1 G1 Z-10 F{feed}");
        near(value("mill3", &top, "$AA_MW[Z]", PROBE), 0.0, 0.006);
        let side = format!("T9 M6|G0 X-10 Y30 Z-5|MEAS=1 G1 X10 F{feed}");
        near(value("mill3", &side, "$AA_MW[X]", PROBE), -3.0, 0.006);
    }
}

#[test]
fn it_finds_the_stock_as_it_has_been_cut() {
    let slot = "T1 M6|S3000 M3|G0 X-10 Y30 Z-4.3|G1 X90 F600|T9 M6|M5|G0 X40 Y30|Z5";
    near(value("mill3", &format!("{slot}|MEAS=1 G1 Z-10 F300"), "$AA_MW[Z]", PROBE), -4.3, 0.006);
    near(value("mill3", &format!("{slot}|Z-4|MEAS=2 G1 Y50 F300"), "$AA_MW[Y]", PROBE), 32.0, 0.006);
    let turned = "T1 S900 M3|G0 X55.5 Z2|G1 Z-30 F0.2|X64|G0 X200 M5|T2|G0 Z-15|X62|G94 MEAS=1 G1 X40 F100";
    near(value("lathe2", turned, "$AA_MW[X]", "--stock bar:60x80"), 55.5, 0.01);
}

#[test]
fn meas_drops_the_rest_and_the_program_goes_on_from_there() {
    let touch = "T9 M6|G0 X40 Y30 Z5|MEAS=1 G1 Z-10 F600";
    // 10 mm/s: the following error of 0.3 mm, and two cycles to notice and to brake.
    near(value("mill3", &format!("{touch}|G91 G0 Z2"), "$AA_IW[Z]", PROBE), 2.0 - 0.33, 0.03);
    near(value("mill3", &format!("{touch}|MEAS=-1 G1 Z5"), "$AA_MW[Z]", PROBE), 0.0, 0.006);
    near(value("mill3", "T9 M6|G0 X40 Y30 Z5|MEAW=1 G1 Z-1 F600", "$AA_MW[Z]+$AA_IW[Z]", PROBE), -1.0, 0.006);
    assert_eq!(value("mill3", touch, "2*$AC_MEA[1]+$AC_MEA[2]", PROBE), 2.0);
    assert_eq!(value("mill3", &format!("{touch}|G0 Z5|MEAS=1 G1 Z1"), "$AC_MEA[1]+$AA_IW[Z]", PROBE), 1.0);
}

#[test]
fn a_probe_that_is_misused_is_a_fault() {
    let fails = |blocks: &str, kind, line| {
        drop(on("mill3", &[&format!("T9 M6|G0 X40 Y30 Z5|{blocks}")], PROBE).fails(kind, &[(1, line)]))
    };
    fails("G1 Z-1 F300", "collision", 3);
    fails("MEAW=1 G1 Z-8 F300", "collision", 3);
    fails("MEAS=1 G1 Z-8 F300|MEAS=1 Z-9", "program", 4);
    fails("MEAS=3 G1 Z-8 F300", "program", 3);
    fails("MEAS=1", "program", 3);
}

#[test]
fn a_sinumerik_810_measures_into_a_parameter() {
    let program = "T9 D9 M6|G0 X40 Y30 Z5|@720 R10 K1 G1 Z-10 F300|@361 R11 K3|R12=R10-R11|G4 X=R12";
    // It has gone on by its following error, 0.15 mm, and a little more.
    near(on("mill3", &[program], &format!("{PROBE} --dialect sinumerik810")).passes().duration_of(6), 0.16, 0.015);
}
