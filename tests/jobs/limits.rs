//! Past a limit, and when an output can't be finished.

use crate::harness::*;

#[test]
fn a_program_past_a_limit_is_refused_at_its_line() {
    let nested = format!("R1={}1{}", "(".repeat(5000), ")".repeat(5000));
    for (program, named) in [(nested.as_str(), "512"), ("DEF REAL HUGE[30000,30000]", "1000000")] {
        let run = lathe(&[program], "");
        assert!(
            run.status == 1 && run.number("/findings/0/at/0/line") == 1.0 && run.stdout.contains(named),
            "{}",
            run.stderr
        );
    }
    lathe(&[&format!("R1={}1{}", "(".repeat(250), ")".repeat(250))], "").passes();
    let endless_calls =
        call("run main.mpf --machine lathe2 --json -", &[("main.mpf", "AGAIN|M30"), ("again.spf", "AGAIN|RET")]);
    assert!(endless_calls.fails("program", &[(1, 1)])["message"].as_str().unwrap().contains("16"));
    for dialect in ["sinumerik810", "pal", "xcx", "iso"] {
        on("mill3", &[&format!("N10 G0 X0|N20 G0{}", " X1".repeat(100_000))], &format!("--dialect {dialect}"))
            .fails("syntax", &[(1, 2)]);
    }
}

#[test]
fn a_file_past_a_limit_is_refused() {
    call("run s.ron", &[("s.ron", &format!("Scene(version: 1, x: {}", "[".repeat(100_000)))]).is_refused(&["s.ron:1"]);
    call("run s.ron", &[("s.ron", &" ".repeat(5 << 20))]).is_refused(&["4 MB"]);
    let folder = tempfile::tempdir().unwrap();
    let huge = folder.path().join("huge.mpf");
    std::fs::File::create(&huge).unwrap().set_len(513 << 20).unwrap();
    call_with_bytes(["run".into(), huge.display().to_string()], &[]).is_refused(&["512 MB"]);
    let boastful = [&[b' '; 80][..], &u32::MAX.to_le_bytes(), &[0; 50]].concat();
    call_with_bytes("run mill-turn --design d.stl".split(' ').map(String::from), &[("d.stl", &boastful)])
        .is_refused(&["d.stl"]);
}

#[cfg(target_os = "linux")]
mod cut_short {
    use std::io::Read;
    use std::process::{Command, Stdio};
    use std::{fs, thread, time};

    fn long_job(arguments: &str) -> (Command, tempfile::TempDir) {
        let (mut command, folder) = (Command::new(env!("CARGO_BIN_EXE_proveout")), tempfile::tempdir().unwrap());
        fs::write(folder.path().join("long.mpf"), "FOR R1=1 TO 50000\nG94 G1 Z=100+R1 MOD 2 F60\nENDFOR\nM30\n")
            .unwrap();
        fs::write(folder.path().join("r.json"), "as it was").unwrap();
        command
            .args(arguments.split(' '))
            .args(["long.mpf", "--machine", "lathe2", "--stock", "none"])
            .current_dir(&folder);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        (command, folder)
    }

    #[track_caller]
    fn is_untouched(folder: &tempfile::TempDir) {
        assert_eq!(fs::read_dir(folder).unwrap().count(), 2);
        assert_eq!(fs::read(folder.path().join("r.json")).unwrap(), b"as it was");
    }

    #[test]
    fn an_interrupt_leaves_nothing_half_written() {
        let (mut command, folder) = long_job("run --json r.json --trace t.csv");
        let mut child = command.spawn().unwrap();
        while fs::read_dir(&folder).unwrap().count() < 4 && child.try_wait().unwrap().is_none() {
            thread::sleep(time::Duration::from_millis(10));
        }
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        is_untouched(&folder);
    }

    #[test]
    fn a_full_disk_is_said_and_no_other_output_appears() {
        let (mut command, folder) = long_job("run --json r.json --trace /dev/full");
        let output = command.output().unwrap();
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8(output.stderr).unwrap().contains("can't write /dev/full")
        );
        is_untouched(&folder);
    }

    #[test]
    fn a_closed_pipe_is_no_fault() {
        let (mut command, _folder) = long_job("path");
        let mut child = command.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && !String::from_utf8(output.stderr).unwrap().contains("error"));
    }
}
