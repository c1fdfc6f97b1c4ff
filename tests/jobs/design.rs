//! Blanks other than a plain bar, and the comparison with a design.

use glam::{DVec3, dvec3};

use crate::harness::*;

/// A prism along Z over a convex outline, as a text STL.
fn prism(outline: &[[f64; 2]], [low, high]: [f64; 2]) -> String {
    let corner = |index: usize, z: f64| dvec3(outline[index % outline.len()][0], outline[index % outline.len()][1], z);
    let sides = (0..outline.len()).flat_map(|n| {
        [
            [corner(n, low), corner(n + 1, low), corner(n + 1, high)],
            [corner(n, low), corner(n + 1, high), corner(n, high)],
        ]
    });
    let ends = (1..outline.len() - 1)
        .flat_map(|n| [[0, n + 1, n].map(|n| corner(n, low)), [0, n, n + 1].map(|n| corner(n, high))]);
    let facet = |corners: [DVec3; 3]| {
        format!(
            "facet normal 0 0 0|outer loop|{}endloop|endfacet|",
            corners.map(|c| format!("vertex {} {} {}|", c.x, c.y, c.z)).concat()
        )
    };
    format!("solid part|{}endsolid part|", sides.chain(ends).map(facet).collect::<String>())
}

fn rod(diameter: f64, ends: [f64; 2]) -> String {
    let spoke = |n: u32| (glam::DVec2::from_angle(f64::from(n).to_radians()) * diameter / 2.0).to_array();
    prism(&(0..360).map(spoke).collect::<Vec<_>>(), ends)
}

fn plate(top: f64) -> String {
    prism(&[[0.0, 0.0], [40.0, 0.0], [40.0, 30.0], [0.0, 30.0]], [-25.0, top])
}

fn milled(blocks: &str, design: &str, flags: &str) -> Run {
    let program = format!("T7 M6|S2000 M3 F800|G0 X-30 Y15|Z-1|G1 X70|G0 Z50|{blocks}|M30");
    call(
        &format!("run p.mpf --machine mill3 --stock block:40x30x25 --design d.stl --json - {flags}"),
        &[("p.mpf", &program), ("d.stl", design)],
    )
}

const SLOT: &str = "T2 M6|S6000 M3|G0 X-5 Y10|Z-1.3|G1 X20|G0 Z50";

#[test]
fn a_part_that_is_as_designed_has_no_finding() {
    milled("", &plate(-1.0), "--dialect sinumerik840d").is_clean();
}

#[test]
fn a_gouge_names_the_block_that_cut_it_and_its_depth() {
    let gouge = milled(SLOT, &plate(-1.0), "").fails("gouge", &[(1, 11)]);
    near(gouge["distance"].as_f64().unwrap(), 0.3, 0.01);
    milled(SLOT, &plate(-1.0), "--tolerance 0.35").passes();
}

#[test]
fn leftover_material_is_a_warning_with_its_thickness() {
    let leftover = milled("", &plate(-1.4), "").passes().found("leftover");
    near(leftover[0]["distance"].as_f64().unwrap(), 0.4, 0.01);
}

#[test]
fn a_blank_that_is_too_small_is_a_gouge_of_no_block() {
    milled("", &prism(&[[0.0, 0.0], [41.0, 0.0], [41.0, 30.0], [0.0, 30.0]], [-25.0, -1.0]), "").fails("gouge", &[]);
}

#[test]
fn a_parted_off_pin_is_compared_and_the_rest_of_the_bar_is_not() {
    let turned = |groove: &str| {
        let program = format!(
            "T1 D1 S1000 M3|G0 X28 Z2|G1 Z-26 F0.3|X34|G0 X300 Z150|T3 D1|{groove}|G0 X34 Z-23|G1 X-1 F0.2|G0 X300|M30"
        );
        let files = [("p.mpf", program.as_str()), ("d.stl", &rod(28.0, [-20.0, 0.0]))];
        call(
            "run p.mpf --machine lathe2 --stock bar:30x70 --dialect sinumerik840d --design d.stl --tolerance 0.02 --json -",
            &files,
        )
    };
    turned("").is_clean();
    let gouge = turned("G0 X34 Z-10|G1 X27.9 F0.1|G0 X34").fails("gouge", &[(1, 8)]);
    near(gouge["distance"].as_f64().unwrap(), 0.05, 0.01);
}

#[test]
fn a_design_that_is_no_solid_or_is_missing_is_refused() {
    let open = plate(0.0).replacen("vertex 40 0 0", "vertex 40 0 7", 1);
    milled("", &open, "").is_refused(&["d.stl is no solid"]);
    milled("", "G1 X5", "").is_refused(&["d.stl"]);
    call("run mill-turn --tolerance 0.1", &[]).is_refused(&["needs --design"]);
}

const TURN_TO_30: &str = "T1 D1 S1000 M3|G0 X30 Z2|G1 Z-20 F0.2|X50|G0 X300";

#[test]
fn a_tube_and_a_hexagon_lose_what_geometry_says() {
    let tube = lathe(&[TURN_TO_30], "--stock tube:36x20x50").passes();
    near(tube.number("/parts/0/volume"), 70.0 * (disc(36.0) - disc(20.0)) - 20.0 * (disc(36.0) - disc(30.0)), 62.0);
    let (hexagon, area) =
        (lathe(&[TURN_TO_30], "--stock hex:32x50 --stl part.stl").passes(), 32.0 * 32.0 * 3_f64.sqrt() / 2.0);
    near(hexagon.number("/parts/0/volume"), 70.0 * area - 20.0 * (area - disc(30.0)), 72.0);
    let (flats, corners) = hexagon.mesh().diameters(-40.1);
    assert!(flats >= 31.9 && (corners - 64.0 / 3_f64.sqrt()).abs() < 0.2, "{flats} {corners}");
}

#[test]
fn a_rapid_past_a_turning_hexagon_s_flats_meets_its_corners() {
    lathe(&["T1 D1 S1000 M3|G0 X34 Z2|Z-20"], "--stock hex:32x50").fails("rapid-cut", &[(1, 3)]);
    lathe(&["T1 D1 S1000 M3|G0 X38 Z2|Z-20"], "--stock hex:32x50").is_clean();
}

#[test]
fn one_operation_s_result_is_the_next_one_s_blank() {
    let next = |first: Run, machine: &str, program: &str| {
        let files = [("first.stl", &first.file("part.stl")[..]), ("p.mpf", program.as_bytes())];
        let second = call_with_bytes(
            format!("run p.mpf --machine {machine} --stock first.stl --json -").split(' ').map(String::from),
            &files,
        );
        (first.number("/parts/0/volume"), second)
    };
    // The rapids pass through what the first operation has taken away.
    let turned = lathe(&[TURN_TO_30], "--stock bar:40x50 --stl part.stl");
    let (before, second) = next(turned, "lathe2", "T1 D1 S1000 M3\nG0 X32 Z2\nZ-15\nZ2\nX26\nG1 Z-10 F0.2\nX34\nM30");
    near(before - second.passes().number("/parts/0/volume"), 10.0 * (disc(30.0) - disc(26.0)), 35.0);

    let slotted =
        on("mill3", &["T1 M6|S3000 M3 F500|G0 X-8 Y15|Z-4|G1 X48|G0 Z50"], "--stock block:40x30x25 --stl part.stl");
    let (before, second) = next(slotted, "mill3", "T2 M6\nS6000 M3 F400\nG0 X-8 Y15\nZ-3\nX48\nZ-6\nG1 X-8\nM30");
    near(before - second.passes().number("/parts/0/volume"), 40.0 * 6.0 * 2.0, 10.0);
}

#[test]
fn a_fixture_may_be_an_stl_file() {
    let scene = r#"Scene(version: 1, machine: "mill3", programs: {1: "p.mpf"}, offsets: [(name: "G54", x: 0, y: 0, z: -300)],
        fixtures: [(name: "clamp", shapes: [Stl(file: "clamp.stl", place: (shift: (0, 0, -300)))])])"#;
    let past = |z: f64| {
        let program = format!("T1 M6|G0 X-30 Y15|Z{z}|X70|M30");
        call("run s.ron --json -", &[("s.ron", scene), ("p.mpf", &program), ("clamp.stl", &plate(0.0))])
    };
    past(3.0).passes();
    assert!(past(-0.5).fails("collision", &[(1, 4)])["bodies"].to_string().contains("clamp"));
}

#[test]
fn a_parted_off_pin_can_be_turned_round_for_its_back_side() {
    let first = lathe(&["T3 D1 S1000 M3|G0 X34 Z-33|G1 X-1 F0.2|G0 X300"], "--stock bar:30x70 --stl part.stl").passes();
    let scene = r#"Scene(version: 1, machine: "lathe2", programs: {1: "p.mpf"},
        blank: Stl(file: "first.stl", place: (turn: (0, 180, 0), shift: (0, 0, -30)), gripped: 10))"#;
    let files = [
        ("first.stl", &first.file("part.stl")[..]),
        ("s.ron", scene.as_bytes()),
        ("p.mpf", b"T1 D1 S1000 M3\nG0 X34 Z-1\nG1 X-1.6 F0.2\nM30"),
    ];
    let second = call_with_bytes("run s.ron --json -".split(' ').map(String::from), &files).passes();
    near(second.number("/parts/0/volume"), 29.0 * disc(30.0), 7.0);
}

#[test]
fn facing_a_drilled_hexagon_from_an_stl_file_leaves_one_piece() {
    let drilled = "T5 D1 S1000 M3|G0 X0 Z2|G1 Z-20 F0.2|G0 Z150|X300|T3 D1|G0 X44 Z-15|G1 X-0.5 F0.1|G0 X300";
    let first = lathe(&[drilled], "--stock hex:24x50 --stl part.stl").passes();
    let scene = r#"Scene(version: 1, machine: "lathe2", programs: {1: "p.mpf"},
        blank: Stl(file: "first.stl", place: (turn: (0, 180, 0), shift: (0, 0, -12)), gripped: 4))"#;
    let files = [
        ("first.stl", &first.file("part.stl")[..]),
        ("s.ron", scene.as_bytes()),
        ("p.mpf", b"T1 D1 S1000 M3\nG0 X32 Z-0.5\nG1 X6 F0.2\nM30"),
    ];
    let second = call_with_bytes("run s.ron --json -".split(' ').map(String::from), &files).passes();
    assert_eq!(second.report()["parts"].as_array().unwrap().len(), 1);
    near(second.number("/parts/0/volume"), 11.5 * (24.0 * 24.0 * 3_f64.sqrt() / 2.0 - disc(10.0)), 10.0);
}
