use proveout_machines::{Machine, built_in_machines};
use proveout_source::{Folder, Source};

#[test]
fn a_fault_is_named_with_its_line() {
    let (_, good) = built_in_machines().next().unwrap();
    for (old, new, cause) in [
        ("version: 1", "version: 2", "format version 2"),
        ("ipo_cycle", "ipo_cylce", "did you mean ipo_cycle"),
        ("inertia: 0.15", "inertia: -0.15", "S2: `inertia` is -0.15"),
        ("home: 900", "home: NaN", "Z3: `home`"),
        ("on: \"lower carriage\"", "on: \"lower turret housing\"", "no cycle"),
        ("master_spindle: \"S2\"", "master_spindle: \"S7\"", "\"S7\""),
        ("nose_radius: 0.4, edge_position: 2", "nose_radius: 0.4, edge_position: 0", "BORE: `edge_position`"),
        ("number: 9", "number: 13", "BACK: `number`"),
        ("Open(\"counter\")", "Open(\"sub\")", "\"sub\""),
        ("to: (660, -330, 1420)", "to: (660, -450, 1420)", "no volume"),
    ] {
        let text = good.replacen(old, new, 1);
        let error = Machine::read(&Source::new("m.ron", text, Folder::default())).unwrap_err();
        assert!(error.cause.contains(cause), "{new}: {error}");
        assert!(error.place.as_ref().unwrap().text().contains(new), "{new}: {error}");
    }
}
