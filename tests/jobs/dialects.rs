use std::f64::consts::PI;

use crate::harness::*;

fn milled(dialect: &str, program: &str) -> Run {
    on("mill3", &[program], &format!("--dialect {dialect} --stock block:80x60x20 --stl part.stl")).passes()
}

fn removed(run: &Run) -> f64 {
    80.0 * 60.0 * 20.0 - run.number("/parts/0/volume")
}

#[test]
fn one_part_comes_out_alike_in_all_five_dialects() {
    let programs = [
        (
            "sinumerik840d",
            "T3 M6|S3000 M3 F800|G0 X-20 Y30|Z-4|G1 G41 X5|Y55 RND=10|X75 CHR=6|Y5|X5|Y30|G40 X-20|G0 Z50|T2 M6|S5000 M3|G0 X55 Y30|Z2|G1 Z-3\
            |G3 X40 Y45 CR=15|G0 Z50|T4 M6|S2000 M3|G0 X20 Y20|MCALL CYCLE81(5,0,2,-10)|X20 Y20|X40|MCALL|G0 Z50",
        ),
        (
            "sinumerik810",
            "T3 M6|S3000 M3 F800|G0 X-20 Y30 D3|Z-4|G1 G41 X5|A90 A0 X75 Y55 U10 U-6|Y5|X5|Y30|G40 X-20|G0 Z50|T2 M6|S5000 M3|G10 X40 Y30 U15 A0 D2|G0 Z2\
            |G1 Z-3|G13 A90|G0 Z50|T4 M6|S2000 M3 D4|G0 X20 Y20 G81 R2=2 R3=-10|X40|G80 Z50",
        ),
        (
            "pal",
            "G54|T3 S3000 M3 F800|G0 X-20 Y30 Z-4|G41 G1 X5|D25 AS90 RN10|XI70 RN-6|Y5|X5|Y30|G40 X-20|G0 Z50|T2 S5000 M3|G0 X55 Y30 Z2|G1 Z-3\
            |G3 X40 Y45 AO90|G0 Z50|T4 S2000 M3|G81 ZA-10 V2|G76 X20 Y20 Z0 AS0 D20 O2 W50",
        ),
        (
            "xcx",
            "G54 T03 S3000 M03 F800|G0 X-20 Y30|Z-4|G1 G41 X5|Y55 RA10|X75 RB6*SQR 2|Y5|X5|Y30|G40 X-20|G0 Z50|T02 S5000|X55 Y30|Z2|G1 Z-3\
            |G3 X40 Y45 RC15|G0 Z50|T04 S2000|X20 Y20 G81|X40|G80 Z50|M30|%99999981|Z2|G1 Z-10|G0 Z2|M17",
        ),
        (
            "iso",
            "T3 M6|S3000 M3 F800.|G0 X-20. Y30.|G43 H3 Z-4.|G1 G41 D3 X5.|Y45.|G2 X15. Y55. R10.|G1 X75. ,C6.|Y5.|X5.|Y30.|G40 X-20.|G0 Z50.|T2 M6\
            |S5000 M3|G0 X55. Y30.|G43 H2 Z2.|G1 Z-3.|G3 X40. Y45. I-15.|G0 Z50.|T4 M6|S2000 M3|G43 H4 Z10.|G81 X20. Y20. Z-10. R2.|X40.|G80|G0 Z50.",
        ),
    ];
    let rim = (80.0 * 60.0 - 70.0 * 50.0 + 100.0 - 25.0 * PI + 18.0) * 4.0;
    let (groove, point) = ((7.5 * PI * 6.0 + disc(6.0)) * 3.0, 4.25 / 59_f64.to_radians().tan());
    let expected = rim + groove + 2.0 * disc(8.5) * (10.0 - point * 2.0 / 3.0);
    let runs = programs.map(|(dialect, program)| milled(dialect, program));
    let probes: Vec<[f64; 3]> =
        (0..48).map(|n| [f64::from(n % 8) * 10.3 + 3.4, f64::from(n / 8) * 10.1 + 3.2, -2.5]).collect();
    let shapes = runs
        .each_ref()
        .map(|run| run.mesh())
        .map(|mesh| probes.iter().map(|&probe| mesh.holds(probe)).collect::<Vec<bool>>());
    for (((dialect, _), run), shape) in programs.iter().zip(&runs).zip(&shapes) {
        assert_eq!((&run.report()["channels"][0]["dialect"], shape), (&(*dialect).into(), &shapes[0]));
        near(removed(run), expected, 0.01 * expected);
        near(removed(run), removed(&runs[0]), 0.002 * expected);
    }
}

#[test]
fn a_contour_pocket_is_cleared_round_its_island() {
    let pocket = |tools: &str, call: &str| {
        let outlines = "G38 H1 LP60 BP44 IA40 JA30 RN3|G38 H2|G0 X30 Y20|G1 X50|X40 Y40|X30 Y20|G80";
        milled(
            "pal",
            &format!("G54|G34 ZA-4 AK0.4 AL0.3|G35 T1 D2 F900 S5000 M3 {tools}|{outlines}|G39 Z0 V2 W30 {call}"),
        )
    };
    let whole = (60.0 * 44.0 - (4.0 - PI) * 9.0 - 200.0) * 4.0;
    for call in ["", "AN30"] {
        let finished = pocket("O2|G36 T2 D2|G37 T2 D4", call);
        near(removed(&finished), whole, 0.005 * whole);
        assert!(finished.mesh().holds([40.0, 39.0, -1.0]) && !finished.mesh().holds([11.3, 9.3, -3.9]));
    }
    let [rough, rest] = ["", "|G36 T2 D2"].map(|tools| pocket(tools, "H1").mesh());
    assert!(
        rough.holds([11.5, 9.5, -1.0])
            && !rest.holds([11.5, 9.5, -1.0])
            && rest.holds([10.2, 30.0, -1.0])
            && rest.holds([20.0, 30.0, -3.85])
    );
    let faced = pocket("", "H2").mesh();
    assert!(!faced.holds([10.1, 8.1, -1.0]) && faced.holds([40.0, 25.0, -1.0]));
}

#[test]
fn pal_faces_and_mills_curved_slots() {
    let volume =
        |cycle: &str| removed(&milled("pal", &format!("G54|T1 F900 S5000 M3|{cycle} ZA-2 D2 V2|G79 X40 Y30 Z0 W30")));
    near(volume("G72 LP80 BP60 H2 Q3"), 80.0 * 60.0 * 2.0, 100.0);
    near(volume("G73 R50 RZ12 H2"), (80.0 * 60.0 - disc(24.0)) * 2.0, 100.0);
    near(volume("G75 BP12 RP20 AN10 AO120 O2 AK0.2 H14"), (20.0 * PI * 2.0 / 3.0 * 12.0 + disc(12.0)) * 2.0, 15.0);
}

#[test]
fn the_810s_milling_cycles_remove_their_shapes() {
    let volume = |values: &str| {
        removed(&milled(
            "sinumerik810",
            &format!("T2 M6 D2 S5000 M3 F500|G0 Z5|R1=2 R2=0 R3=-3 R22=40 R23=30 {values}"),
        ))
    };
    near(volume("R12=40 R13=20 R24=5 L903"), (800.0 - (4.0 - PI) * 25.0) * 3.0, 30.0);
    near(volume("R12=8 R13=18 R24=8 R27=3 L901"), 3.0 * (80.0 + disc(8.0)) * 3.0, 20.0);
    near(volume("R13=18 R24=8 R27=2 L902"), 2.0 * (72.0 + disc(6.0)) * 3.0, 12.0);
}

#[test]
fn a_forgotten_or_wrong_length_offset_crashes() {
    let run = |selection: &str| {
        on(
            "mill3",
            &[&format!("T2 M6|G43 H2 Z50.|T4 M6|S2000 M3|G0 X40. Y30.|{selection} Z2.")],
            "--dialect iso --stock block:80x60x20",
        )
    };
    run("G43 H4").passes();
    assert_eq!([run("").status, run("G43 H2").status], [1, 1]);
}

#[test]
fn xcx_channels_wait_for_each_others_bits() {
    let run = lathe(&["G4 F1|SE5|WN5", "WA5|G4 F0.5|RS5"], "--dialect xcx").passes();
    near(run.time(), 1.5, 0.05);
    near(run.number("/channels/1/wait_time"), 1.0, 0.05);
    let stuck = lathe(&["G4 F0.1|WA7"], "--dialect xcx").fails("deadlock", &[(1, 2)]);
    assert!(stuck["message"].as_str().unwrap().contains("E7"));
}

#[test]
fn ti_runs_beside_the_move() {
    let time = |wait: &str| on("mill3", &[&format!("G91 G1 X-10 F600 {wait}")], "--dialect xcx").passes().time();
    near(time("TI3") - time(""), 2.0, 0.2);
    near(time("TI0.5"), time(""), 0.02);
}

#[test]
fn a_synchronous_axis_keeps_what_its_leader_added() {
    let run = on("mill3", &["G54 T1|G0 X0 Y0 Z50|$31 X Y|G1 X20 Y5 F3000|$32|Y6"], "--dialect xcx --trace trace.csv")
        .passes();
    near(run.trace("Y.set", Some(6)).last().unwrap() - run.trace("Y.set", Some(4))[0], 26.0, 0.02);
}

#[test]
fn central_parameters_reach_the_other_channel() {
    let run = lathe(&["G4 F0.5|R700=2 R1=9", "N10 @142 R700 K0 K-10|G4 F=R700+R1"], "--dialect sinumerik810").passes();
    near(run.time(), 2.5, 0.05);
}

#[test]
fn each_channel_may_have_its_own_dialect() {
    let files = [("1.nc", "DEF INT WAIT=1|G4 F=WAIT|M30|"), ("2.nc", "%2|N1 R1:=2|N2 G4 R1|M30|")];
    let dialects = |run: Run| [0, 1].map(|channel| run.report()["channels"][channel]["dialect"].clone());
    for flags in ["", "--dialect sinumerik840d,xcx"] {
        assert_eq!(
            dialects(call(&format!("run 1.nc 2.nc --stock none --json - {flags}"), &files).passes()),
            ["sinumerik840d", "xcx"]
        );
    }
    let scene = [(
        "s.ron",
        r#"Scene(version: 1, machine: "lathe2", dialects: {2: Sinumerik810}, programs: {1: "1.nc", 2: "2.nc"})"#,
    )];
    call("run s.ron --json -", &[&files[..], &scene].concat()).fails("syntax", &[(2, 2)]);
    call("run 1.nc --machine mill3 --dialect iso,pal", &files).is_refused(&["2 dialects"]);
}

#[test]
fn check_reads_every_part_of_a_tape() {
    let run = call("check t.nc", &[("t.nc", "%MPF1|N1 @714|L7|M30|%SPF5|G1 X=3+*|M17|")]);
    assert!(
        run.status == 1 && ["as sinumerik810", "no program L7", "t.nc:6"].iter().all(|part| run.stdout.contains(part)),
        "{}",
        run.stdout
    );
}

#[test]
fn the_built_in_scene_of_each_dialect_has_its_features() {
    for (scene, solid, cut) in [
        ("810-flange", [[28.0, 0.0, -1.0], [0.0, 0.0, -9.5]], [[0.0, 27.0, -5.5], [0.0, 41.0, -15.0]]),
        ("pal-housing", [[33.0, 46.0, -0.5], [60.0, 30.0, -6.5]], [[94.0, 47.0, -3.5], [55.0, 10.0, -10.0]]),
        ("xcx-scroll", [[11.0, 0.0, -1.0], [40.0, 44.0, -1.0]], [[-21.0, 0.0, -2.5], [46.0, 46.0, -4.5]]),
        ("iso-bracket", [[5.0, 30.0, -1.0], [45.0, 30.0, -8.5]], [[3.0, 30.0, -7.5], [57.0, 30.0, -7.5]]),
    ] {
        let run = call(&format!("run {scene} --json - --stl part.stl"), &[]);
        run.is_clean();
        let mesh = run.mesh();
        assert_eq!(
            [solid, cut].map(|points| points.map(|point| mesh.holds(point))),
            [[true; 2], [false; 2]],
            "{scene}"
        );
    }
}

#[test]
fn bare_coordinates_move_as_they_do_with_their_feed_repeated() {
    let blocks = "X20 Y1|N5 G1 X30.5 Y-4 Z-1|Y12|X28 Y20|X5";
    for (dialect, settings) in [
        ("sinumerik840d", "G91 G70"),
        ("sinumerik840d", "ROT Z30|ASCALE X2 Y2|"),
        ("sinumerik840d", "G41 X-9 Y0"),
        ("sinumerik840d", "RNDM=1"),
        ("sinumerik840d", "OVR=50"),
        ("iso", "G91 G20"),
        ("iso", "G68 X5 Y5 R30|"),
        ("iso", "G42 D2 X-9 Y0"),
    ] {
        let results = |blocks: &str| {
            let program = format!("T2 M6|G0 X-20 Y0 Z5|{settings} G1 F900|{blocks}|M30");
            ["path", "run --stock none --json -"].map(|command| {
                call(&format!("{command} p.nc --machine mill3 --dialect {dialect}"), &[("p.nc", &program)]).stdout
            })
        };
        let bare = results(blocks);
        assert!(bare[0].lines().count() >= 6, "{dialect}, {settings}");
        assert_eq!(bare, results(&format!("{} F900", blocks.replace('|', " F900|"))), "{dialect}, {settings}");
    }
}
