//! The `proveout` command: arguments, reports and exit status.

mod arguments;
mod check;
mod fit;
mod interrupt;
mod list;
mod output;
mod path;
mod run;
mod serve;
mod view;

use std::io::Write;
use std::process::ExitCode;

use arguments::{Arguments, Command, ViewArguments};
use clap::Parser;
use proveout_twin::Verdict;

fn main() -> ExitCode {
    let Arguments { command, window } = Arguments::parse();
    interrupt::clean_up_on_it();
    let result = match command.unwrap_or(Command::View(ViewArguments { window, ..ViewArguments::default() })) {
        Command::View(arguments) => view::view(arguments).map(|()| Verdict::Pass),
        Command::Run(arguments) => run::run(&arguments),
        Command::Path(arguments) => path::print_path(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Fit(arguments) => fit::fit(&arguments),
        Command::Serve(arguments) => serve::serve(&arguments),
        Command::List(arguments) => list::list(&arguments).map(|()| Verdict::Pass),
    };
    match result {
        Ok(Verdict::Pass) => ExitCode::SUCCESS,
        Ok(Verdict::Fail | Verdict::Incomplete) => ExitCode::from(1),
        Err(error) => {
            // With standard error closed, the status is all that can be said.
            let _ = anstream::stderr().write_all(output::terminal::input_error(&error).as_bytes());
            ExitCode::from(2)
        }
    }
}
