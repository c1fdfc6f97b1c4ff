//! Synchronized actions. Times are distances over feeds: F600 is 10 mm/s.

use crate::harness::*;

/// The seconds that these blocks take, from Z100.
fn seconds(blocks: &str) -> f64 {
    let start = "T1 D1|G94 G0 X200 Z100";
    lathe(&[&format!("{start}|{blocks}")], "").passes().time() - lathe(&[start], "").time()
}

#[test]
fn an_override_lasts_as_long_as_its_keyword_says() {
    let window = "($AA_IW[Z]<80) AND ($AA_IW[Z]>60) DO $AC_OVR=50|G1 Z50 F600";
    for (keyword, expected) in [("WHENEVER", 7.0), ("FROM", 8.0), ("WHEN", 5.0), ("EVERY", 5.0)] {
        near(seconds(&format!("{keyword} {window}")), expected, 0.15);
    }
    near(seconds("DO $AC_OVR=200|G1 Z50 F600"), 2.5, 0.2);
}

#[test]
fn an_action_lives_for_one_block_or_until_it_is_cancelled() {
    for mode in ["G60", "G64"] {
        let time = |blocks: &str| seconds(&format!("{mode} G1 Z90 F600|{blocks}"));
        let plain = time("Z70|Z60|Z50");
        near(time("DO $AC_OVR=50|R1=2|Z70|Z60|Z50") - plain, 2.0, 0.08);
        near(time("ID=4 DO $AC_OVR=50|Z70|Z60|CANCEL(4)|Z50") - plain, 3.0, 0.08);
        near(time("ID=4 DO $AC_OVR=50|Z70|ID=4 DO $AC_OVR=25|Z60|Z50") - plain, 8.0, 0.15);
    }
}

#[test]
fn actions_run_in_the_order_of_their_ids() {
    near(seconds("ID=9 DO $AC_OVR=50|ID=2 DO $AC_OVR=10|G1 Z90 F600"), 2.0, 0.15);
}

#[test]
fn positions_count_in_the_running_block_s_frame_and_as_diameters() {
    near(seconds("ID=1 WHENEVER $AA_IW[Z]<50 DO $AC_OVR=50|TRANS Z30|G1 Z40 F600"), 4.0, 0.15);
    near(seconds("WHENEVER $AA_IW[X]<180 DO $AC_OVR=50|G1 X160 F600"), 3.0, 0.15);
    near(seconds("WHENEVER $AC_DTEW<10 DO $AC_OVR=50|G1 Z60 F600"), 5.0, 0.15);
}

#[test]
fn every_counts_edges_into_a_marker_that_the_program_reads() {
    let strokes = "G1 Z90 F6000|Z100|Z90|Z100|Z90|Z100";
    let count = |keyword: &str| {
        let action = format!("$AC_MARKER[1]=1|ID=1 {keyword} $AA_IW[Z]<95 DO $AC_MARKER[1]=$AC_MARKER[1]+1");
        seconds(&format!("{action}|{strokes}|G4 F=$AC_MARKER[1]")) - seconds(strokes)
    };
    near(count("EVERY"), 4.0, 0.02);
    near(count("WHEN"), 2.0, 0.02);
}

#[test]
fn read_in_disable_holds_the_block_after_its_own_until_another_channel_sets_an_output() {
    let waiter = "G94 G64 G91 G1 Z-1 F600|WHENEVER $A_OUT[2]==0 DO RDISABLE|Z-10|Z-10";
    let run = lathe(&[waiter, "G4 F4|$A_OUT[2]=1"], "--trace trace.csv").passes();
    near(run.time(), 5.0, 0.15);
    near(run.trace("Z1.set", None)[1500], 600.0 - 11.0, 1e-6);
    lathe(&[waiter], "").fails("deadlock", &[(1, 3)]);
}

#[test]
fn an_override_of_0_lets_nothing_move() {
    let run = lathe(&["WHENEVER $A_IN[1]==0 DO $AC_OVR=0|G91 G0 Z-10"], "--trace trace.csv");
    run.fails("deadlock", &[(1, 2)]);
    assert!(run.trace("Z1.set", None).iter().all(|&position| position == 600.0));
    assert!(run.found("assumed").iter().any(|own| own["message"].as_str().unwrap().contains("input 1")));
}

#[test]
fn what_an_action_can_not_do_is_named_with_its_line() {
    for (block, kind) in [
        ("ID=1 WHEN $AA_IW[Z]<5 DO DELDTG", "program"),
        ("WHEN TRUE DO SETAL(65001)", "program"),
        ("WHEN TRUE DO POS[X]=5", "unsupported"),
        ("WHEN TRUE DO M3", "unsupported"),
        ("WHEN $AA_IW[Z]<5", "syntax"),
        ("G0 X100 DO $AC_OVR=5", "syntax"),
        ("ID=0 DO $AC_OVR=5", "program"),
        ("DO $AC_OVR=1/$AC_MARKER[0]", "program"),
    ] {
        lathe(&[&format!("G4 F0.1|{block}|G4 F0.1")], "").fails(kind, &[(1, 2)]);
    }
}

#[test]
fn deldtg_ends_the_block_early_and_the_next_starts_from_there() {
    near(seconds("WHEN $AA_IW[Z]<80 DO DELDTG|G1 Z0 F600|Z90"), 3.0 + 0.2, 0.1);
    near(seconds("WHEN $AA_IW[Z]<-80 DO DELDTG|G1 Z80 F600|Z90"), 3.0 + 0.2, 0.1);
}

#[test]
fn an_action_positions_an_axis_beside_the_path() {
    let run = lathe(&["G4 F6", "WHEN $AC_TIME>1 DO POS[Z3]=850 FA[Z3]=1500|G4 F5"], "--trace trace.csv").passes();
    let z = run.trace("Z3.set", None);
    near(z[1000], 875.0, 0.3);
    assert_eq!((z[490], z[2000]), (900.0, 850.0));
}

#[test]
fn actions_share_r_parameters_and_marks() {
    near(seconds("R1=50|ID=1 DO $AC_OVR=$R1|G1 Z90 F600|R1=25|Z80"), 6.0, 0.25);
    near(seconds("WHEN $AA_IW[Z]<=95 DO $R[2]=$AA_IW[Z]-92|G1 Z90 F600|G4 F=R2"), 1.0 + 3.0, 0.15);
    let run = lathe(&["WHEN $AC_TIME>2 DO SETM(5)|G4 F3", "WAITM(5,1,2)|G4 F2"], "").passes();
    near(run.time(), 4.0, 0.02);
}

#[test]
fn an_action_slows_the_feed_when_the_load_rises() {
    let time = |action: &str| {
        lathe(&[&format!("T1 S500 M3|G0 X52 Z2|{action}|G1 Z-30 F0.3|X70")], "--stock bar:60x80").passes().time()
    };
    let plain = time("");
    assert!(time("WHENEVER $AA_LOAD[S1]>20 DO $AC_OVR=50") > plain + 8.0);
    assert_eq!(time("WHENEVER $AA_LOAD[S1]>150 DO $AC_OVR=50"), plain);
}
