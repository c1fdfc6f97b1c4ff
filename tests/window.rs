//! The real window on a virtual X server, worked with the mouse and keys. `.ci/run` installs what that needs.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

const PROVEOUT: &str = env!("CARGO_BIN_EXE_proveout");
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

struct Desktop {
    display: String,
    _server: Process,
}

impl Desktop {
    fn new() -> Self {
        let arguments = ["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"];
        let mut server = Process(Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().unwrap());
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { display: format!(":{number}"), _server: server }
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).env("DISPLAY", &self.display).env("XDG_RUNTIME_DIR", std::env::temp_dir());
        command
    }

    fn run(&self, program: &str, arguments: &str) -> Output {
        self.command(program, arguments).output().unwrap()
    }

    fn open(&self, input: &str, folder: &Path) -> Process {
        let window = Process(
            self.command(PROVEOUT, &format!("view {input} --size 1280x720")).current_dir(folder).spawn().unwrap(),
        );
        // The menu bar has been drawn once its first letters are there.
        self.wait_until("the window is drawn", || {
            self.count("80x30+0+0", |[red, _, blue]| blue > 200 && red < 120) > 20
        });
        self.run("xdotool", "search --name proveout windowfocus");
        window
    }

    fn title(&self) -> String {
        String::from_utf8(self.run("xdotool", "search --name proveout getwindowname").stdout).unwrap()
    }

    #[track_caller]
    fn wait_until(&self, what: &str, holds: impl Fn() -> bool) {
        let start = Instant::now();
        while !holds() {
            assert!(start.elapsed() < PATIENCE, "waited in vain until {what}; the title is {}", self.title());
            thread::sleep(Duration::from_millis(200));
        }
    }

    #[track_caller]
    fn wait_for_title(&self, part: &str) {
        self.wait_until(part, || self.title().contains(part));
    }

    /// The pause lets a slow frame see the pointer arrive before it is pressed.
    fn click(&self, x: u32, y: u32) {
        self.run("xdotool", &format!("mousemove {x} {y} sleep 1 click 1 sleep 1"));
    }

    fn keys(&self, keys: &str) {
        self.run("xdotool", &format!("key --delay 60 {keys}"));
    }

    fn count(&self, region: &str, wanted: fn([u8; 3]) -> bool) -> usize {
        let pixels = self.run("import", &format!("-window root -crop {region} -depth 8 rgb:-")).stdout;
        pixels.as_chunks().0.iter().filter(|&&pixel| wanted(pixel)).count()
    }

    fn red_in_3d_view(&self) -> usize {
        self.count("740x340+0+75", |[red, green, blue]| red > 170 && green < 130 && blue < 130)
    }

    fn paused_at(&self) -> Option<f64> {
        self.title().split_once("paused at ")?.1.split(' ').next()?.parse().ok()
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn play_seek_find_the_crash_and_fix_its_line() {
    let (desktop, folder) = (Desktop::new(), tempfile::tempdir().unwrap());
    for name in ["scene.ron", "upper.mpf", "lower.mpf"] {
        let text = fs::read_to_string(Path::new("scenes/built-in/turret-crash").join(name)).unwrap();
        fs::write(folder.path().join(name), text.replace('\n', "\r\n")).unwrap();
    }
    let report = desktop.run(PROVEOUT, "run turret-crash --json -").stdout;
    let crash = serde_json::from_slice::<serde_json::Value>(&report).unwrap()["findings"][0]["time"].as_f64().unwrap();
    let _window = desktop.open("scene.ron --at 0", folder.path());
    desktop.wait_for_title("fail, paused at 0.00 s");

    desktop.keys("space");
    desktop.wait_for_title("playing");
    desktop.run("xdotool", "sleep 2 key space");
    desktop.wait_until("it has played on", || desktop.paused_at().is_some_and(|seconds| seconds > 0.0));

    // The timeline runs from x = 46 to 1266.
    for (x, share) in [(961, 0.75), (351, 0.25)] {
        desktop.click(x, 685);
        desktop.wait_until("it has sought", || {
            desktop.paused_at().is_some_and(|seconds| (seconds - share * crash).abs() < 0.1)
        });
    }
    assert_eq!(desktop.red_in_3d_view(), 0);

    desktop.click(120, 500);
    desktop.wait_for_title(&format!("paused at {crash:.2} s"));
    desktop.wait_until("the bodies are red and framed", || desktop.red_in_3d_view() > 1500);

    // Line 19 of channel 2 is the comment "; WAITM(2,1,2) is missing here", two rows above the running block.
    let running_row = (260..600)
        .step_by(4)
        .find(|y| desktop.count(&format!("3x1+1021+{y}"), |[red, _, blue]| blue > 200 && red > 150) > 0);
    desktop.click(1200, running_row.expect("the running block is marked") - 26);
    desktop.keys("Home");
    desktop.run("xdotool", "sleep 1 type --delay 60 WAITM(2,1)");
    desktop.run("xdotool", "sleep 2 key Return sleep 1");
    desktop.wait_for_title("*scene.ron");
    // A modifier counts as it is at the end of a frame, so it is held for longer than a slow one.
    desktop.run("xdotool", "keydown ctrl sleep 1 key s sleep 3 keyup ctrl");
    desktop.wait_until("the job passes", || desktop.title().starts_with("scene.ron: pass"));
    let saved = fs::read_to_string(folder.path().join("lower.mpf")).unwrap();
    assert!(saved.contains("D1\r\nWAITM(2,1)\r\n; WAITM(2,1,2) is missing here\r\n"), "{saved}");
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn a_broken_scene_leaves_the_window_usable() {
    let (desktop, folder) = (Desktop::new(), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("s.ron"), "(version: 1, machine: ").unwrap();
    let _window = desktop.open("s.ron", folder.path());
    desktop.wait_for_title("can't be used");
    desktop.click(163, 17);
    desktop.click(200, 44);
    desktop.wait_for_title("two-channel-lathe: pass, playing");
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn a_screenshot_has_the_windows_size_and_shows_that_moment() {
    let (desktop, folder) = (Desktop::new(), tempfile::tempdir().unwrap());
    let shot = "view turret-crash --screenshot s.png --at 999 --size 1280x720";
    assert!(desktop.command(PROVEOUT, shot).current_dir(&folder).status().unwrap().success());
    let pixels = desktop.command("convert", "s.png -depth 8 rgb:-").current_dir(&folder).output().unwrap().stdout;
    assert_eq!(pixels.len(), 1280 * 720 * 3);
    let in_3d_view = pixels.chunks(1280 * 3).skip(75).take(340).flat_map(|row| row.chunks(3).take(740));
    assert!(in_3d_view.filter(|pixel| pixel[0] > 170 && pixel[1] < 130 && pixel[2] < 130).count() > 200);
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn the_operator_panel_starts_holds_stops_and_resets_the_twin() {
    let (desktop, folder) = (Desktop::new(), tempfile::tempdir().unwrap());
    let _window = desktop.open("two-channel-lathe --operate", folder.path());
    desktop.wait_for_title(": ready");
    let [start, hold, reset, emergency_stop] = [(68, 55), (194, 55), (68, 89), (194, 89)];
    for ((x, y), state) in [(start, "running"), (hold, "held"), (emergency_stop, "alarm"), (reset, "ready")] {
        // A reset is refused while a spindle still brakes.
        desktop.wait_until(state, || {
            desktop.click(x, y);
            desktop.title().contains(state)
        });
    }
}

#[test]
fn without_a_display_it_points_to_run() {
    let output = Command::new(PROVEOUT).env_remove("DISPLAY").output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(2) && message.contains("proveout run") && !message.contains("panicked"),
        "{message}"
    );
}
