//! For judges: reads `venus.in` and writes `venus.out`, without Python.

use std::path::Path;
use std::process::ExitCode;

use venus::model::Settings;
use venus::{Error, Monitor, Result, solve::solve};
use venus_io::read::{self, Document, Options};
use venus_io::write;

fn run() -> Result<()> {
    let Document::Contest(contest) = read::file(Path::new("venus.in"), &Options::default())? else {
        return Err(Error::Input("venus.in: the first line must be \"N T\"".to_owned()));
    };
    let schedule = solve(contest.into_case()?, &Settings::default(), &Monitor::default())?;
    write::atomically(Path::new("venus.out"), &Monitor::default(), |out| {
        write::contest(&schedule, out)
    })
}

fn main() -> ExitCode {
    let outcome = run().inspect_err(|error| eprintln!("venus-contest: {error}"));
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
