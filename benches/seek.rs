//! How long the viewer needs to show another moment of a ten-minute job, drawing aside. `cargo bench`

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use proveout_scenes::Request;
use proveout_source::Folder;
use proveout_stock::Mesher;
use proveout_viewer::recording::{Computation, value_at};
use proveout_viewer::stock_mesh;

const SEEKS: u64 = 1000;
/// Passes over a wavy contour, which gives the stock many corners.
const PROGRAM: &str = "T2 S1500 M3 G64
FOR R1=1 TO 30
G0 X84 Z2
X=79-R1
FOR R2=0 TO 180
G1 X=79-R1+SIN(8*R2) Z=-R2/2 F0.18
ENDFOR
X84
G0 Z2
ENDFOR
M30
";

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let program = folder.path().join("waves.mpf");
    std::fs::write(&program, PROGRAM)?;
    let request = Request { inputs: vec![program], stock: Some("bar:80x110".parse()?), ..Request::default() };
    let (started, computation) = (Instant::now(), Computation::start(request, Folder::default(), false));
    while !computation.is_done() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let (recording_time, progress) = (started.elapsed(), computation.progress());
    let recording = progress.recording().ok_or("the job can't be used")?;
    if let Some(finding) = recording.findings.iter().find(|f| f.kind != proveout_source::Kind::Assumed) {
        return Err(finding.message.clone().into());
    }
    let mut mesher = Mesher::halving();
    let seek = |n: u64| {
        let (started, tick) = (Instant::now(), n * 617 % SEEKS * recording.ticks / SEEKS);
        black_box(recording.assembly.pieces.iter().map(|piece| recording.pose(piece.link, tick)).collect::<Vec<_>>());
        black_box(value_at(&recording.tracks[0].blocks, tick));
        black_box(stock_mesh(&recording.stock.at(tick)[0].piece, &mut mesher, &recording.job.machine, true, None));
        started.elapsed()
    };
    let slowest = (0..SEEKS).map(seek).max().unwrap_or_default();
    println!(
        "a job of {:.0} s, recorded in {recording_time:.1?}: the slowest of {SEEKS} seeks took {slowest:.1?}",
        recording.seconds()
    );
    Ok(())
}
