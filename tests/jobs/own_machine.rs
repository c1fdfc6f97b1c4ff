//! The machine of docs/own-machine.md: STL shapes, actuators and interlocks.

use crate::harness::*;

const MACHINE: &str = include_str!("../../examples/tailstock-lathe/machine.ron");
const FILES: [(&str, &str); 4] = [
    ("bed.stl", include_str!("../../examples/tailstock-lathe/bed.stl")),
    ("tailstock.stl", include_str!("../../examples/tailstock-lathe/tailstock.stl")),
    ("shaft.mpf", include_str!("../../examples/tailstock-lathe/shaft.mpf")),
    ("scene.ron", include_str!("../../examples/tailstock-lathe/scene.ron")),
];

fn changed(from: &str, to: &str, program: &str) -> Run {
    assert!(MACHINE.contains(from));
    let (machine, program) = (MACHINE.replacen(from, to, 1), format!("{program}|M30"));
    let files = [&FILES[..], &[("machine.ron", &machine), ("a.mpf", &program)]].concat();
    call("run a.mpf --machine machine.ron --dialect sinumerik840d --stock bar:40x220 --json -", &files)
}

fn run(program: &str) -> Run {
    changed("", "", program)
}

#[test]
fn the_example_turns_its_shaft() {
    let run = call("run scene.ron --json -", &[&FILES[..], &[("machine.ron", MACHINE)]].concat());
    run.is_clean();
    near(run.number("/parts/0/volume"), disc(40.0) * 60.0 + disc(36.0) * 180.0, 200.0);
}

#[test]
fn an_actuator_takes_its_time_and_reports_by_its_input() {
    near(run("M86|M21").passes().time(), 3.5, 0.01);
    near(run("M86|G4 F=$A_IN[1]+2*$A_IN[2]|M8|G4 F1|G4 F=3*$A_OUT[1]").passes().time(), 2.0 + 2.0 + 1.0 + 3.0, 0.03);
    // The quill meets the part after 70 of its 90 mm.
    let seconds = run("WHEN TRUE DO M21|G4 F0.004|WHILE $A_IN[1]==0|ENDWHILE").passes().time();
    near(seconds, 1.5 * 70.0 / 90.0, 0.03);
}

#[test]
fn interlocks_refuse_with_their_reason() {
    let reason =
        |program: &str, line| run(program).fails("interlock", &[(1, line)])["message"].as_str().unwrap().to_owned();
    assert!(reason("S500 M3|G4 F1", 1).contains("the door is open"));
    assert!(reason("M86|S500 M3|G4 F1|M85", 4).contains("the door is open"));
    assert!(reason("M86|M21|S500 M3|M22", 4).contains("the quill must not"));
}

#[test]
fn what_an_actuator_moves_collides() {
    let in_the_way = "T1 D1|G0 Z30|X4";
    run(in_the_way).passes();
    assert!(
        run(&format!("{in_the_way}|M21")).fails("collision", &[(1, 4)])["message"].as_str().unwrap().contains("quill")
    );
    changed("supports_part: true, ", "", "M21").fails("collision", &[(1, 1)]);
}

#[test]
fn an_stl_shape_is_as_hollow_and_as_near_as_its_triangles() {
    // The bar ends above the tailstock's foot, within the box around it. The barrel's side is at a radius of 45.
    let beside = |radius: f64| run(&format!("T1 D1|DIAMOF G0 X100|Z200|G94 G1 X{radius} F2000"));
    beside(48.0).is_clean();
    near(beside(46.2).passes().found("near-miss")[0]["distance"].as_f64().unwrap(), 1.2, 0.02);
    assert_eq!(beside(44.9).fails("collision", &[(1, 4)])["bodies"][1], "tailstock");
}

#[test]
fn impossible_data_are_refused_with_their_field_and_line() {
    let refusal = |from: &str, to: &str, cause: &str| {
        let line = MACHINE[..MACHINE.find(from).unwrap()].matches('\n').count() + 1;
        changed(from, to, "").is_refused(&[&format!("machine.ron:{line}:"), cause]);
    };
    refusal("name: \"tailstock\", on: \"bed\"", "name: \"tailstock\", on: \"quill\"", "no cycle");
    refusal("\"bed.stl\"", "\"shaft.mpf\"", "no STL file");
    refusal("scale: 25.4", "scale: 25400", "`scale`");
    refusal("inertia: 0.007", "inertia: -0.007", "`inertia`");
    refusal("moves: \"door\"", "moves: \"carriage\"", "`moves`");
    refusal("Called(\"M22\")", "Called(\"M23\")", "M23");
}
