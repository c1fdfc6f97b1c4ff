//! One axis's columns of a CSV trace, as a control or a spreadsheet saves them.

use std::sync::Arc;

use proveout_source::{InputError, Source, did_you_mean};

/// No more of a trace is fitted, in seconds.
const LONGEST_STRETCH: f64 = 120.0;
const LARGEST_VALUE: f64 = 1e12;

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub seconds: f64,
    pub setpoint: f64,
    pub actual: f64,
    /// % of the rated torque, with or without its sign.
    pub load: f64,
}

pub struct Recording {
    /// In upper case.
    pub axis: String,
    pub(crate) has_load: bool,
    samples: Vec<Sample>,
}

impl Recording {
    /// The axis need not be named if the trace has only one.
    pub fn read(source: &Arc<Source>, axis: Option<&str>) -> Result<Self, InputError> {
        let fault = |line: u32, cause: String| InputError::at(source.place(line), cause);
        let is_filled = |&line: &u32| !source.line(line).trim_matches([' ', '\t', ',', ';']).is_empty();
        let filled_lines = || (1..=source.line_count()).filter(is_filled);
        // A title or comments may stand above the header.
        let header = filled_lines().find(|&line| source.line(line).to_lowercase().contains(".set"));
        let header =
            header.or(filled_lines().next()).ok_or_else(|| InputError::new(format!("{} is empty", source.name())))?;
        let delimiter = [b';', b'\t'].into_iter().find(|own| source.line(header).trim().as_bytes().contains(own));
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter.unwrap_or(b',')).has_headers(false).buffer_capacity(512);
        let cells = |line: u32| -> Vec<String> {
            let record = reader.from_reader(source.line(line).as_bytes()).into_records().flatten().next();
            record.iter().flatten().map(|cell| cell.trim().to_owned()).collect()
        };

        let names = cells(header);
        let axis = axis.map_or_else(|| only_axis(&names), |axis| Ok(axis.to_uppercase()));
        let axis = axis.map_err(|cause| fault(header, cause))?;
        let find = |name: &str| names.iter().position(|own| own.eq_ignore_ascii_case(name));
        let column = |name: &str| {
            let hint = || did_you_mean(name, names.iter().map(String::as_str));
            find(name).ok_or_else(|| fault(header, format!("the trace has no column {name}{}", hint())))
        };
        let [time, setpoint, actual] = [column("t")?, column(&format!("{axis}.set"))?, column(&format!("{axis}.act"))?];
        let load = find(&format!("{axis}.load"));

        let mut samples: Vec<Sample> = Vec::new();
        for line in filled_lines().filter(|&line| line > header) {
            let row = cells(line);
            if filled(&row) > filled(&names) {
                let cause = "this row has more cells than the header: decimal commas need semicolons between the cells";
                return Err(fault(line, cause.to_owned()));
            }
            let number = |column: usize| {
                let text = row.get(column).map_or("", String::as_str);
                let value = text.replace(',', ".").parse().ok().filter(|value: &f64| value.abs() < LARGEST_VALUE);
                value.ok_or_else(|| fault(line, format!("{} is \"{text}\", which is no usable number", names[column])))
            };
            let sample = Sample {
                seconds: number(time)?,
                setpoint: number(setpoint)?,
                actual: number(actual)?,
                load: load.map_or(Ok(0.0), number)?,
            };
            if samples.last().is_some_and(|last| sample.seconds <= last.seconds) {
                return Err(fault(line, "t must grow from row to row".to_owned()));
            }
            samples.push(sample);
        }
        Ok(Self { axis, has_load: load.is_some(), samples })
    }

    /// The stretch in which the setpoint changes its speed most, since a steady speed tells little.
    pub(crate) fn liveliest_stretch(&self) -> &[Sample] {
        let liveliness = |stretch: &[Sample]| -> f64 {
            stretch.windows(3).map(|own| (own[0].setpoint - 2.0 * own[1].setpoint + own[2].setpoint).abs()).sum()
        };
        let start = self.samples.first().map_or(0.0, |first| first.seconds);
        let stretch_of = |sample: &Sample| ((sample.seconds - start) / LONGEST_STRETCH).floor();
        let stretches = self.samples.chunk_by(|a, b| stretch_of(a) == stretch_of(b));
        stretches.max_by(|a, b| liveliness(a).total_cmp(&liveliness(b))).unwrap_or_default()
    }
}

/// Without the empty cells that a spreadsheet leaves at the end.
fn filled(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn only_axis(columns: &[String]) -> Result<String, String> {
    let axes: Vec<String> =
        columns.iter().filter_map(|name| Some(name.to_uppercase().strip_suffix(".SET")?.to_owned())).collect();
    match &axes[..] {
        [only] => Ok(only.clone()),
        [] => Err("the header must name the columns t, NAME.set and NAME.act".to_owned()),
        _ => Err(format!("the trace has the axes {}: choose one with `--axis`", axes.join(", "))),
    }
}
