use crate::harness::*;

#[test]
fn turrets_collide_only_when_both_are_there() {
    let visit = |delay: f64| format!("T1|G0 X300 Z50|G4 F{delay}|X-2|G4 F1|X300");
    let found = lathe(&[&visit(0.0), &visit(0.5)], "").fails("collision", &[(1, 5), (2, 4)]);
    assert_eq!(found["bodies"], serde_json::json!(["T1 ROUGH (lower turret)", "T1 ROUGH (upper turret)"]));
    lathe(&[&visit(0.0), &visit(2.0)], "").is_clean();
}

#[test]
fn a_collision_has_its_time() {
    // The blade's corner has 20 mm to the jaws at 10 mm/s, and lags by 1/Kv.
    let job = lathe(&["T3|G0 X80 Z-20|G94 G1 Z-50 F600"], "--stock bar:60x40 --trace trace.csv");
    let found = job.fails("collision", &[(1, 3)]);
    assert_eq!(found["bodies"][1], "main jaws");
    // The blade's shank stands 8.5 mm ahead of it, but from X146 outwards, beyond the jaws.
    near(job.duration_of(3), 2.03, 0.006);
}

#[test]
fn a_near_miss_has_its_least_distance() {
    let job = lathe(&["T3|G0 X80 Z-39.3|Z0"], "--stock bar:60x40").passes();
    near(job.found("near-miss")[0]["distance"].as_f64().unwrap(), 0.7, 0.03);
    lathe(&["T3|G0 X80 Z-37.9|Z0"], "--stock bar:60x40").is_clean();
}

#[test]
fn an_indexing_turret_sweeps_its_tools() {
    // With the short drill at work the turret stands close, and the long tools swing through the bar.
    let found = lathe(&["T5|G0 X0 Z5|G0 X110|Z-150|T1"], "--stock bar:40x300").fails("collision", &[(1, 5)]);
    assert_eq!(found["bodies"][1], "stock");
}

#[test]
fn a_tool_that_is_not_at_work_collides_too() {
    // The drill in the next station reaches 133 mm ahead of the threading tool.
    let scene = r#"(version: 1, machine: "lathe2", programs: {1: "a.mpf"},
        fixtures: [(name: "guard", shapes: [Tube(from: (0, 0, 200), to: (0, 0, 210), diameter: 320, bore: 260)])])"#;
    let job = call("run s.ron --json -", &[("s.ron", scene), ("a.mpf", "T4|G0 X0 Z200|Z100|M30")]);
    assert_eq!(job.fails("collision", &[(1, 3)])["bodies"], serde_json::json!(["T5 DRILL10 (upper turret)", "guard"]));
}

#[test]
fn shanks_collide_with_the_stock_as_it_is() {
    let shank_of = |program: &str, stock: &str, line| {
        let found = lathe(&[program], &format!("--stock {stock}")).fails("collision", &[(1, line)]);
        assert!(found["bodies"][0].as_str().unwrap().starts_with("shank") && found["bodies"][1] == "stock", "{found}");
    };
    shank_of("T5 S2000 M3|G0 X0 Z2|G1 Z-61 F0.3", "bar:40x90", 3);
    lathe(&["T5 S2000 M3|G0 X0 Z2|G1 Z-60 F0.3|G0 Z2"], "--stock bar:40x90").is_clean();
    shank_of("T3 S900 M3|G0 X84 Z-30|G1 X10 F0.3", "bar:80x70", 3);
    // The bar is Ø 8 and its tip 5 from its centre: at X7 its back meets a Ø 10 hole.
    let bore = |x: f64| format!("T5 S2000 M3|G0 X0 Z2|G1 Z-30 F0.3|G0 Z200|T6|G0 X{x} Z2|Z-10");
    shank_of(&bore(7.9), "bar:40x60", 7);
    lathe(&[&bore(8.2)], "--stock bar:40x60").is_clean();
}

#[test]
fn the_counter_spindle_takes_the_bar_between_open_jaws_only() {
    lathe(&["G0 Z3=150"], "--stock bar:60x100").is_clean();
    lathe(&["M2=10|G0 Z3=150"], "--stock bar:60x100").fails("collision", &[(1, 2)]);
    lathe(&["T5|G0 X0 Z100|G4 F5", "G4 F3|G0 Z3=240"], "").fails("collision", &[(1, 3), (2, 2)]);
}

#[test]
fn the_last_following_error_is_checked_too() {
    lathe(&["T3 G603|G0 X80 Z0|Z-40.5"], "--stock bar:60x40").fails("collision", &[(1, 4)]);
}

#[test]
fn lathe2_has_the_room_that_it_promises() {
    let all_tools: String = [7, 1, 5, 9, 3, 6, 2, 8, 4].map(|tool| format!("T{tool}|G0 X300 Z200|")).concat();
    lathe(&[&all_tools, &all_tools], "--stock bar:80x120").is_clean();
    lathe(&["T7|T1|T7|T1", "T5|G0 Z3=130|Z3=900"], "").is_clean();
    for tool in 1..=9 {
        lathe(&[&format!("T{tool}|G0 X320 Z100|X-6")], "").is_clean();
    }
    for tool in 1..=4 {
        // The jaws' faces are at Z-100 and Z680.
        let program = format!("T{tool}|G0 X300 Z-75|X0|X300|Z655|X0|X300");
        lathe(&[&program], "").is_clean();
        lathe(&["", &program], "").is_clean();
    }
}

#[test]
fn going_on_reports_each_collision_once() {
    let job = lathe(&["T3|G0 X80 Z0|Z-41|Z0|Z-42|Z0|G4 F1"], "--stock bar:60x40 --keep-going");
    job.fails("collision", &[(1, 3)]);
    assert_eq!(job.found("collision").len(), 2);
    near(job.number("/channels/0/dwell_time"), 1.0, 1e-9);
}
