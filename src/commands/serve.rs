//! `proveout serve`

use proveout_source::InputError;
use proveout_twin::Verdict;

use super::arguments::ServeArguments;

#[cfg(feature = "server")]
pub fn serve(arguments: &ServeArguments) -> Result<Verdict, InputError> {
    use std::io::Write;
    use std::net::SocketAddr;
    use std::time::Duration;

    use proveout_server::{Access, Pace, Server};

    use crate::Report;
    use crate::output::{JsonOutput, terminal};

    let job = arguments.job.request(arguments.inputs.clone()).load()?;
    let password = arguments.password_file.as_ref().map(|file| job.folder.read(file)).transpose()?;
    let access = Access {
        address: SocketAddr::new(arguments.listen, arguments.port),
        password: password.map(|file| file.line(1).to_owned()),
        certificates: arguments.certificates.clone(),
    };
    let json = JsonOutput::open(arguments.json.as_deref(), &job.folder)?;
    let pace =
        Pace { is_lock_step: arguments.lock_step, patience: Duration::from_secs_f64(arguments.timeout.min(1e9)) };
    let server = Server::open(&job, &access, pace)?;
    let _ = writeln!(std::io::stderr(), "Listening on {}", server.url);
    let outcome = server.run(super::interrupt::as_request());
    json.finish(&Report::new(&job, &outcome).to_json(), &terminal::summary(&job, &outcome), &job.folder)?;
    Ok(outcome.verdict)
}

#[cfg(not(feature = "server"))]
pub fn serve(_: &ServeArguments) -> Result<Verdict, InputError> {
    Err(InputError::new("this proveout was built without the OPC UA server"))
}
