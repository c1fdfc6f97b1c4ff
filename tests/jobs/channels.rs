use crate::harness::*;

#[test]
fn wait_marks_hold_the_earlier_channel() {
    let job = lathe(&["G4 F1|WAITM(7,1,2)|G4 F3|WAITM(7,2)", "G4 F2.5|WAITM(7,1,2)|WAITM(7,1)|G4 F0.5"], "").passes();
    near(job.time(), 6.0, 0.02);
    near(job.number("/channels/0/wait_time"), 1.5, 0.02);
    near(job.number("/channels/1/wait_time"), 3.0, 0.02);
    near(job.number("/channels/0/dwell_time"), 4.0, 1e-9);
}

#[test]
fn a_set_mark_lets_the_other_pass_until_it_is_cleared() {
    let job = lathe(&["G4 F1|SETM(3)|G4 F5", "WAITM(3,1,2)"], "").passes();
    near(job.number("/channels/1/end_time"), 1.0, 0.02);
    lathe(&["SETM(3)|G4 F1|CLEARM(3)|G4 F2", "G4 F2|WAITM(3,1,2)"], "").fails("deadlock", &[(2, 2)]);
}

#[test]
fn waitmc_brakes_only_for_a_late_partner() {
    let slowest = |wait: &str, partner: &str| {
        let job = lathe(
            &[&format!("T1|G0 X300 Z300|G94 G64 G1 Z200 F6000|{wait}(1,1,2)|Z100"), partner],
            "--trace trace.csv",
        )
        .passes();
        let z = job.trace("Z1.set", None);
        z.windows(2)
            .filter(|pair| (400.0..460.0).contains(&pair[0]))
            .map(|pair| (pair[0] - pair[1]) / CYCLE)
            .fold(f64::MAX, f64::min)
    };
    near(slowest("WAITMC", "WAITM(1,1,2)"), 100.0, 0.01);
    near(slowest("WAITMC", "G4 F3|WAITM(1,1,2)"), 0.0, 0.01);
    near(slowest("WAITM", "WAITM(1,1,2)"), 0.0, 0.01);
}

#[test]
fn a_channel_starts_another_twice_and_its_parameters_last() {
    let main = "INIT(2,\"/_N_WKS_DIR/_N_JOB_WPD/_N_SIDE_MPF\")|START(2)|WAITE(2)|START(2)|WAITE(2)|M30";
    let job = call("run m.mpf --stock none --json -", &[("m.mpf", main), ("side.mpf", "R1=R1+1|G4 F=R1|M30")]).passes();
    near(job.time(), 3.0, 0.03);
    lathe(&["START(2)"], "").fails("program", &[(1, 1)]);
    lathe(&["START(2)", "G4 F1"], "").fails("program", &[(1, 1)]);
}

#[test]
fn a_deadlock_says_what_each_channel_waits_for() {
    let found = lathe(&["G4 F1|WAITM(1,1,2)", "WAITE(1)"], "").fails("deadlock", &[(1, 2), (2, 1)]);
    assert_eq!(found["message"], "channel 1 waits for mark 1 from channel 2; channel 2 waits for the end of channel 1");
    let found = lathe(&["T1|G95 G1 Z100 F0.2"], "").fails("deadlock", &[(1, 2)]);
    assert!(found["message"].as_str().unwrap().contains("S1 to turn"));
}

#[test]
fn what_a_running_channel_holds_is_not_anothers_to_command() {
    lathe(&["G0 Z3=800", "G4 F1"], "").fails("axis-conflict", &[(1, 1), (2, 1)]);
    lathe(&["G4 F2", "G4 F1|S1=500"], "").fails("axis-conflict", &[(2, 2), (1, 1)]);
    let job = lathe(&["G4 F3|G0 Z3=IC(-50)", "G0 Z3=800"], "--trace trace.csv").passes();
    near(*job.trace("Z3.act", None).last().unwrap(), 750.0, 0.01);
}

#[test]
fn a_channel_can_watch_anothers_axis() {
    let job = lathe(&["G94 G1 Z1=IC(-100) F600", "WHILE $AA_IM[Z1]>550|ENDWHILE"], "").passes();
    near(job.number("/channels/1/end_time"), 5.0, 0.02);
}

#[test]
fn three_channels_meet_at_one_mark() {
    let machine = call("list lathe2", &[]).stdout.replacen("    ],", "        (master_spindle: \"S4\"),\n    ],", 1);
    let wait = |seconds: u32| format!("G4 F{seconds}|WAITM(1,1,2,3)|G4 F1|M30");
    let files = [("m.ron", machine), ("a.mpf", wait(1)), ("b.mpf", wait(3)), ("c.mpf", wait(2))];
    let job = call(
        "run a.mpf b.mpf c.mpf --machine m.ron --json -",
        &files.each_ref().map(|(name, text)| (*name, text.as_str())),
    )
    .passes();
    for (channel, waited) in [2.0, 0.0, 1.0].into_iter().enumerate() {
        near(job.number(&format!("/channels/{channel}/wait_time")), waited, 0.01);
    }
}

#[test]
fn programs_that_never_end_are_runaways() {
    lathe(&["AA: G4 F1|GOTOB AA"], "").fails("runaway", &[(1, 2)]);
    lathe(&["WHILE $AA_IM[Z2]>0|ENDWHILE"], "").fails("runaway", &[(1, 1)]);
    let job = lathe(&["AA: G4 F1|GOTOB AA"], "--max-time 30");
    job.fails("runaway", &[(1, 1)]);
    near(job.time(), 30.0, 0.01);
}

#[test]
fn a_speed_limit_that_does_not_reach_its_spindle_is_named() {
    for limit in ["G26 S1=500", "SETMS(1)|LIMS=500"] {
        assert_eq!(lathe(&["S2000 M3|G4 F1", limit], "").passes().found("assumed").len(), 1);
    }
}
