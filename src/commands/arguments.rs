//! The command line.

use std::net::IpAddr;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::{Args, FromArgMatches, Parser, Subcommand};
use proveout_machines::{Dialect, Sketch, ToolSystems};
use proveout_scenes::{Request, StockChoice, WorkMaterial};
use proveout_source::InputError;

const EXAMPLES: &str = "\
Examples:
  proveout run two-channel-lathe
  proveout run upper.mpf lower.mpf --machine lathe2 --stock bar:60x100 --html report.html
  proveout run plate.nc --stock block:100x70x20 --tool 1=end:12 --design plate.stl
  proveout run library --junit results.xml
  proveout new shaft --machine lathe2

Exit status: 0 passed; 1 an error was found or something was skipped; 2 the call or a file can't be used.";
const VIEW_EXAMPLES: &str = "\
Examples:
  proveout view turret-crash
  proveout view upper.mpf lower.mpf --machine lathe2 --stock bar:60x100
  proveout view shaft/scene.ron --at 12.5 --screenshot roughing.png";
const PATH_EXAMPLES: &str = "Example:\n  proveout path pocket.nc --machine mill3 > pocket.jsonl";
const CHECK_EXAMPLES: &str = "Example:\n  proveout check *.mpf --machine lathe2";
const FIT_EXAMPLES: &str = "Example:\n  proveout fit recorded.csv --machine lathe2 --axis Z1";
const SERVE_EXAMPLES: &str = "Example:\n  proveout serve commissioning --lock-step --json report.json";
const NEW_EXAMPLES: &str = "Examples:\n  proveout new plate --machine mill3\n  proveout new bush --from part-transfer";
const COMPLETION_EXAMPLES: &str = "\
Examples:
  proveout completions powershell >> $PROFILE
  proveout completions bash >> ~/.bashrc";

/// Runs NC programs on a digital twin: what will crash, how long the job takes, and what part comes out.
#[derive(Parser)]
#[command(name = "proveout", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub window: WindowArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Watch a job in a window. Without a command, proveout shows two-channel-lathe
    #[command(after_help = VIEW_EXAMPLES)]
    View(ViewArguments),
    /// Simulate a job or a batch of scenes, with no window
    #[command(after_help = EXAMPLES)]
    Run(RunArguments),
    /// Print one program's tool path as JSON lines, without drives, limits, stock or collisions
    #[command(after_help = PATH_EXAMPLES)]
    Path(PathArguments),
    /// Read every block of NC programs without running any, and report all syntax errors
    #[command(after_help = CHECK_EXAMPLES)]
    Check(CheckArguments),
    /// Work out an axis's drive data from a recorded trace
    #[command(after_help = FIT_EXAMPLES)]
    Fit(FitArguments),
    /// Let a PLC run the twin over OPC UA
    #[command(after_help = SERVE_EXAMPLES)]
    Serve(ServeArguments),
    /// Write a scene and programs to start from
    #[command(after_help = NEW_EXAMPLES)]
    New(NewArguments),
    /// Name the built-in machines and scenes
    List(ListArguments),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = COMPLETION_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Default)]
pub struct ViewArguments {
    /// A scene (a .ron file or a built-in name), or one NC program for each channel
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub job: JobArguments,
    #[command(flatten)]
    pub window: WindowArguments,
}

#[derive(Args, Default)]
pub struct WindowArguments {
    /// Start with the operator panel on a live twin
    #[arg(long, conflicts_with = "at")]
    pub operate: bool,
    /// Save the window as a PNG and exit
    #[arg(long, value_name = "FILE")]
    pub screenshot: Option<PathBuf>,
    /// Start paused at this moment of the job
    #[arg(long, value_name = "SECONDS", value_parser = moment)]
    pub at: Option<f64>,
    /// The window's size [default: 1600x900]
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = size)]
    pub size: Option<[u32; 2]>,
}

#[derive(Args)]
pub struct RunArguments {
    /// A scene (a .ron file or a built-in name), one NC program for each channel, or a batch: scenes and folders of them
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub job: JobArguments,
    /// Write the report as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write every axis and spindle in every cycle as CSV
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Write what is left of the blank as binary STL
    #[arg(long, value_name = "FILE")]
    pub stl: Option<PathBuf>,
    /// Write the report as one page that needs nothing else
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write a test case for each scene as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// How many scenes of a batch run at once [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    pub jobs: Option<NonZero<usize>>,
    /// Run only this share of a batch: 2/3 is every third scene, from the second on
    #[arg(long, value_name = "NUMBER/COUNT", value_parser = shard)]
    pub shard: Option<Shard>,
}

#[derive(Clone, Copy)]
pub struct Shard {
    /// Counts from 1.
    pub number: usize,
    pub count: usize,
}

impl RunArguments {
    /// And whether it goes to standard output instead.
    pub fn json_file(&self) -> (Option<&Path>, bool) {
        let is_standard = self.json.as_deref() == Some(Path::new("-"));
        (self.json.as_deref().filter(|_| !is_standard), is_standard)
    }
}

#[derive(Args)]
pub struct NewArguments {
    /// Where the files go. None that is there is overwritten
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// A built-in name or a .ron file
    #[arg(long, value_name = "NAME|FILE", default_value = "lathe2")]
    pub machine: String,
    /// Write this built-in scene's files instead
    #[arg(long, value_name = "SCENE", conflicts_with = "machine")]
    pub from: Option<String>,
}

#[derive(Args)]
pub struct PathArguments {
    /// An NC program, or a scene
    pub program: PathBuf,
    /// The channel that runs it
    #[arg(long, default_value_t = 1, value_name = "NUMBER")]
    pub channel: usize,
    #[command(flatten)]
    pub job: JobArguments,
}

#[derive(Args)]
pub struct CheckArguments {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The machine whose axes the programs name: a built-in name or a .ron file
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
    /// The programs' language: sinumerik840d, sinumerik810, pal, xcx or iso [default: told from the text]
    #[arg(long, value_parser = dialect)]
    pub dialect: Option<Dialect>,
}

#[derive(Args)]
pub struct FitArguments {
    /// A CSV file with the columns t, NAME.set and NAME.act, and perhaps NAME.load
    pub trace: PathBuf,
    /// The machine whose axis it is, to make use of the load: a built-in name or a .ron file
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
    /// The axis to fit, if the trace has several
    #[arg(long, value_name = "NAME")]
    pub axis: Option<String>,
    /// Write the result as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
}

#[derive(Args)]
pub struct ServeArguments {
    /// A scene (a .ron file or a built-in name), or one NC program for each channel
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub job: JobArguments,
    /// The address to listen on; any but loopback needs --password-file
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    pub listen: IpAddr,
    /// 0 takes a free one
    #[arg(long, default_value_t = 4840)]
    pub port: u16,
    /// A file whose first line is the password of the user plc; connections are then encrypted
    #[arg(long, value_name = "FILE")]
    pub password_file: Option<PathBuf>,
    /// Keep the server's certificate in this folder, so that clients need to trust it only once
    #[arg(long, value_name = "FOLDER", requires = "password_file")]
    pub certificates: Option<PathBuf>,
    /// Let time pass only when the client writes Control.Step
    #[arg(long)]
    pub lock_step: bool,
    /// How long a job waits for a client that is silent
    #[arg(long, value_name = "SECONDS", default_value_t = 30.0, value_parser = seconds)]
    pub timeout: f64,
    /// Write the report as JSON at the end; - is standard output
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
}

#[derive(Args)]
pub struct ListArguments {
    /// Print this built-in machine's file instead, to start one of your own from
    #[arg(value_name = "MACHINE")]
    pub machine: Option<String>,
}

#[derive(Args, Default)]
pub struct JobArguments {
    /// The machine for bare programs: a built-in name or a .ron file
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
    /// The programs' language, or a list with each channel's: sinumerik840d, sinumerik810, pal, xcx or iso [default: told from the text]
    #[arg(long = "dialect", value_name = "DIALECT", value_delimiter = ',', value_parser = dialect)]
    dialects: Vec<Dialect>,
    /// The blank: bar:DxL (L mm out of the jaws), tube:DxBORExL, hex:FLATSxL, block:XxYxZ, an .stl file, or none
    #[arg(long)]
    stock: Option<StockChoice>,
    /// What the blank is made of: steel, stainless, iron, aluminium, brass or titanium [default: steel]
    #[arg(long)]
    material: Option<WorkMaterial>,
    /// An STL file of the intended part, in G54's coordinates: gouges are errors, and leftover material is a warning
    #[arg(long, value_name = "FILE")]
    design: Option<String>,
    /// How far the part may be from its design [default: 0.1]
    #[arg(long, value_name = "MM")]
    tolerance: Option<f64>,
    /// A tool for bare programs, by number or name, such as 3=end:12 or SPB5=drill:5; repeatable
    #[arg(long = "tool", value_name = "T=SHAPE:SIZE", value_parser = tool)]
    tools: Vec<(String, Sketch)>,
    /// With axis doubling, which of the two work: first, second or both
    #[arg(long, value_name = "WHICH")]
    tool_systems: Option<ToolSystems>,
    /// The spacing at which milled features are sampled [default: 0.25]
    #[arg(long, value_name = "MM")]
    resolution: Option<f64>,
    /// Override machine data, such as Z1.kv=1.5; repeatable
    #[arg(long = "set", value_name = "AXIS.FIELD=VALUE", value_parser = setting)]
    settings: Vec<(String, f64)>,
    /// Leave out the blocks of these skip levels; a plain / is level 0
    #[arg(long, value_name = "LEVELS", value_delimiter = ',', value_parser = clap::value_parser!(u8).range(0..=9))]
    skip: Vec<u8>,
    /// Go on after a collision or a bad cut, and skip what is unsupported or missing
    #[arg(long)]
    keep_going: bool,
    /// Simulated time after which the job is a runaway [default: 24 h]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    max_time: Option<f64>,
}

impl JobArguments {
    pub fn from_flags(flags: &[&str]) -> Result<Self, InputError> {
        let parser = Self::augment_args(clap::Command::new("proveout").no_binary_name(true).disable_help_flag(true));
        let parsed = parser.try_get_matches_from(flags).and_then(|matches| Self::from_arg_matches(&matches));
        parsed.map_err(|error| {
            InputError::new(error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "))
        })
    }

    pub fn request(&self, inputs: Vec<PathBuf>) -> Request {
        Request {
            inputs,
            machine: self.machine.clone(),
            dialects: self.dialects.clone(),
            stock: self.stock.clone(),
            material: self.material,
            design: self.design.clone(),
            tolerance: self.tolerance,
            tools: self.tools.clone(),
            is_for_path: false,
            tool_systems: self.tool_systems,
            resolution: self.resolution,
            settings: self.settings.clone(),
            skip_levels: self.skip.clone(),
            keep_going: self.keep_going,
            max_seconds: self.max_time,
        }
    }
}

fn dialect(name: &str) -> Result<Dialect, String> {
    let known = Dialect::ALL.into_iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name));
    known.ok_or_else(|| format!("proveout reads {}", Dialect::ALL.map(Dialect::name).join(", ")))
}

fn tool(text: &str) -> Result<(String, Sketch), String> {
    let (name, sketch) = text.rsplit_once('=').ok_or("write it as T=SHAPE:SIZE, such as 3=end:12")?;
    let number = name.trim().trim_start_matches(['T', 't']).parse::<u32>();
    Ok((number.map_or_else(|_| name.trim().to_owned(), |number| number.to_string()), sketch.parse()?))
}

fn setting(text: &str) -> Result<(String, f64), String> {
    let (datum, value) = text.split_once('=').ok_or("write it as AXIS.FIELD=VALUE, such as Z1.kv=1.5")?;
    let value = value.trim().parse().map_err(|_| format!("{value} is no number (decimals take a point)"))?;
    Ok((datum.trim().to_owned(), value))
}

fn moment(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..f64::MAX).contains(seconds))
        .ok_or("give a number of seconds from 0".into())
}

fn seconds(text: &str) -> Result<f64, String> {
    moment(text).ok().filter(|&seconds| seconds > 0.0).ok_or("give a number of seconds above 0".into())
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.parse().ok().filter(|pixels| (480..=8192).contains(pixels));
    let sides = text.split_once('x').and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or("write it like 1280x720, with 480 to 8192 pixels a side".into())
}

fn shard(text: &str) -> Result<Shard, String> {
    let parts = text
        .split_once('/')
        .and_then(|(number, count)| Some(Shard { number: number.parse().ok()?, count: count.parse().ok()? }));
    parts.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or("write it like 2/3, counting from 1".into())
}
