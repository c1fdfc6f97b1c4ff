/// A time as people read it: `4.20 s`, `1 min 36.97 s`, `2 h 05 min 10 s`.
pub fn clock(seconds: f64) -> String {
    match (seconds * 100.0).round() as u64 {
        ..6000 => format!("{seconds:.2} s"),
        hundredths @ ..360_000 => format!("{} min {:05.2} s", hundredths / 6000, (hundredths % 6000) as f64 / 100.0),
        hundredths => {
            format!("{} h {:02} min {:02} s", hundredths / 360_000, hundredths / 6000 % 60, hundredths / 100 % 60)
        }
    }
}
