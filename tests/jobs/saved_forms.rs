//! A file reads the same however it was saved, and a slip is named.

use std::fs;
use std::path::Path;

use encoding_rs::{Encoding, GBK, WINDOWS_1251, WINDOWS_1252};

use crate::harness::*;

const FOLDER: &str = "Aufträge 2/Welle Ø40";
const DIALECTS: [&str; 5] = ["sinumerik840d", "sinumerik810", "pal", "xcx", "iso"];
const GERMAN: &str = "Gehäuse für Lagerböcke Ø40";

/// Its comments say NOTE.
fn sample(parser: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/jobs/parsers/cases/{parser}/sample")))
        .unwrap()
}

fn forms_of_any_text(sample: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = sample.replace("NOTE", GERMAN);
    let windows = text.replace('\n', "\r\n");
    let legacy = |page: &'static Encoding, note: &str| {
        page.encode(&sample.replace("NOTE", note).replace('\n', "\r\n")).0.into_owned()
    };
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    vec![
        ("UTF-8", text.clone().into()),
        ("UTF-8 with a mark", format!("\u{feff}{windows}").into()),
        ("UTF-16 LE", utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&format!("\u{feff}{windows}"), u16::to_be_bytes)),
        ("UTF-16 LE without a mark", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16 BE without a mark", utf16(&text, u16::to_be_bytes)),
        ("Windows-1252", legacy(WINDOWS_1252, GERMAN)),
        ("Windows-1251", legacy(WINDOWS_1251, "Черновая обработка вала")),
        ("GBK", legacy(GBK, "粗车外圆并切槽")),
        ("CR", text.replace('\n', "\r").into()),
        ("LF CR CR", text.replace('\n', "\n\r\r").into()),
        ("no last line end", text.trim_end().into()),
        ("trailing blanks", text.replace('\n', " \t\n").into()),
        ("Ctrl-Z", format!("{windows}\x1a").into()),
        ("a tape's leader and trailer", format!("\0\0\0\0\x12{windows}\x14\0\0\0\0").into()),
    ]
}

/// Outside strings.
fn spaces_as(text: &str, space: &str) -> String {
    let parts = text
        .split('"')
        .enumerate()
        .map(|(index, part)| if index % 2 == 0 { part.replace(' ', space) } else { part.into() });
    parts.collect::<Vec<_>>().join("\"")
}

fn forms_of_spaces(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("tabs", spaces_as(text, "\t").into()),
        ("no-break spaces", spaces_as(text, "\u{a0}").into()),
        ("no-break spaces in Windows-1252", WINDOWS_1252.encode(&spaces_as(text, "\u{a0}")).0.into_owned()),
    ]
}

#[track_caller]
fn all_read_the_same(name: &str, plain: &str, forms: Vec<(&str, Vec<u8>)>, arguments: &[&str]) {
    let run = |bytes: &[u8]| {
        let (file, main) = (format!("{FOLDER}/{name}"), format!("{FOLDER}/main.mpf"));
        let files = [(file.as_str(), bytes), (main.as_str(), b"T1 D1\nG0 X200 Z100\nM30\n")];
        let arguments = arguments.iter().map(|argument| argument.replace("FILE", &file).replace("MAIN", &main));
        call_with_bytes(arguments, &files)
    };
    let expected = run(plain.as_bytes());
    assert!(expected.status == 0 && expected.stdout.lines().count() > 5, "{name}: {}", expected.stderr);
    let differing = forms
        .iter()
        .map(|(form, bytes)| (form, run(bytes)))
        .filter(|(_, run)| (run.status, &run.stdout) != (0, &expected.stdout));
    let differing: Vec<String> = differing.map(|(form, run)| format!("{name} as {form}: {}", run.stderr)).collect();
    assert!(differing.is_empty(), "{}", differing.join("\n"));
}

#[test]
fn a_program_of_each_dialect_gives_the_same_path_in_every_form() {
    for dialect in DIALECTS {
        let text = sample(dialect);
        let is_plain_words = |line: &str| !line.contains(['=', '@', '(', '>']);
        let packed =
            text.lines().map(|line| if is_plain_words(line) { line.replace(' ', "") } else { line.into() } + "\n");
        let mut forms = [forms_of_any_text(&text), forms_of_spaces(&text)].concat();
        forms.extend([("lower case", text.to_lowercase().into()), ("no spaces", packed.collect::<String>().into())]);
        all_read_the_same(&format!("{dialect}.nc"), &text, forms, &["path", "FILE", "--machine", "mill3"]);
    }
}

#[test]
fn a_scene_and_a_machine_give_the_same_report_in_every_form() {
    let on_machine = ["run", "MAIN", "--machine", "FILE", "--stock", "none", "--json", "-"];
    for (kind, arguments) in [("scene", &["run", "FILE", "--json", "-"][..]), ("machine", &on_machine)] {
        let text = sample(kind);
        all_read_the_same(
            &format!("{kind}.ron"),
            &text,
            [forms_of_any_text(&text), forms_of_spaces(&text)].concat(),
            arguments,
        );
    }
}

#[test]
fn a_trace_gives_the_same_fit_in_every_form() {
    let text = format!("# NOTE\n{}", sample("trace"));
    let (mut forms, rows) = (forms_of_any_text(&text), sample("trace"));
    let (header, numbers) = rows.split_once('\n').unwrap();
    let german = format!("{}\n{}", header.replace(',', ";"), numbers.replace(',', ";").replace('.', ","));
    let quoted = rows.lines().map(|row| format!("\"{}\"\n", row.replace(',', "\",\"")));
    forms.extend([
        ("semicolons and decimal commas", german.clone().into()),
        ("a line that names the separator", format!("sep=;\n{german}").into()),
        ("tabs", rows.replace(',', "\t").into()),
        ("quotes", quoted.collect::<String>().into()),
        ("empty cells at the ends", format!("{},,,\n", rows.replace('\n', ",\n")).into()),
        ("spaces", rows.replace(',', ", ").into()),
    ]);
    all_read_the_same("trace.csv", &text, forms, &["fit", "FILE", "--json", "-"]);
}

#[test]
fn a_slip_is_named_in_every_dialect() {
    for dialect in DIALECTS {
        for (words, named) in [
            ("G1 X10,5", "decimal comma"),
            ("G1 X1O", "letter O"),
            ("GO X10", "letter O"),
            ("G1 X−5", "minus sign"),
            ("G1 X–5", "minus sign"),
        ] {
            if dialect == "xcx" && words.contains(',') {
                continue; // It has a decimal comma.
            }
            let run = on("mill3", &[&format!("N10 G0 X0 F100|N20 {words}")], &format!("--dialect {dialect}"));
            let errors = [run.found("syntax"), run.found("program")].concat();
            let is_named = errors
                .first()
                .is_some_and(|error| error["at"][0]["line"] == 2 && error["message"].as_str().unwrap().contains(named));
            assert!(is_named, "{dialect}, {words}: {}", run.stderr);
        }
    }
    assert!(
        lathe(&["T=“ROUGH”"], "").fails("syntax", &[(1, 1)])["message"].as_str().unwrap().contains("typographic quote")
    );
}

#[test]
fn a_slip_in_a_scene_is_named_with_its_line() {
    for (right, wrong, parts) in [
        ("40.5", "40,5", ["scene.ron:8", "decimal comma"]),
        ("length: 60", "length: 6O", ["scene.ron:8", "letter O"]),
        ("\"lathe2\"", "“lathe2”", ["scene.ron:5", "typographic quote"]),
        ("diameter", "diamter", ["scene.ron:8", "did you mean diameter"]),
        ("Blade", "Blde", ["scene.ron:12", "did you mean Blade"]),
    ] {
        call("run scene.ron", &[("scene.ron", &sample("scene").replace(right, wrong)), ("main.mpf", "M30")])
            .is_refused(&parts);
    }
}
