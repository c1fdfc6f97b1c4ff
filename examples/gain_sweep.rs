//! What does the gain of a position loop buy? `cargo run --release --example gain_sweep`

use proveout::{Error, Job, Twin};

fn main() -> Result<(), Error> {
    for kv in [1.0, 1.5, 2.0, 3.0] {
        let job = Job::load(&["two-channel-lathe"], &["--set", &format!("Z1.kv={kv}")])?;
        let (mut twin, mut lag, mut line) = (Twin::new(&job), 0.0, 0);
        while twin.step() {
            if let (Some(z), Some((_, running))) = (twin.reading("Z1"), twin.block(1))
                && (z.setpoint - z.actual).abs() > lag
            {
                (lag, line) = ((z.setpoint - z.actual).abs(), running);
            }
        }
        let report = twin.finish();
        println!(
            "Kv {kv}: {:?} in {:.2} s; Z1 lags by up to {lag:.2} mm, in line {line}",
            report.verdict, report.cycle_time
        );
        report.findings.iter().for_each(|finding| println!("  {}: {}", finding.kind, finding.message));
    }
    Ok(())
}
