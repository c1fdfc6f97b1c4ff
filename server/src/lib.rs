//! A live twin behind an OPC UA server.

mod endpoint;
mod nodes;
mod points;
mod session;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub use endpoint::Access;
use opcua::server::ServerHandle;
use opcua::server::node_manager::memory::InMemoryNodeManager;
use proveout_scenes::Job;
use proveout_source::InputError;
use proveout_twin::{Metronome, Outcome};
pub use session::Pace;
use session::Session;

pub struct Server {
    /// Where clients connect.
    pub url: String,
    shared: nodes::Shared,
    handle: ServerHandle,
    runtime: tokio::runtime::Runtime,
    /// For certificates that the user does not keep.
    _scratch: tempfile::TempDir,
}

impl Server {
    /// Clients can connect once it returns.
    pub fn open(job: &Job, access: &Access, pace: Pace) -> Result<Self, InputError> {
        let failure =
            |cause: &dyn std::fmt::Display| InputError::new(format!("can't serve on {}: {cause}", access.address));
        access.check().map_err(|cause| failure(&cause))?;
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build();
        let runtime = runtime.map_err(|error| failure(&error))?;
        let scratch = tempfile::tempdir().map_err(|error| failure(&error))?;
        let shared = nodes::Shared(Arc::new(Mutex::new(Some(Session::new(job, pace)))));
        let (url, handle) = runtime.block_on(async {
            let listener = tokio::net::TcpListener::bind(access.address).await.map_err(|error| failure(&error))?;
            let bound = listener.local_addr().map_err(|error| failure(&error))?;
            let builder = access.builder(bound, scratch.path()).with_node_manager(nodes::manager(shared.clone()));
            let (server, handle) = builder.build().map_err(|cause| failure(&cause))?;
            access.check_certificate(&handle).map_err(|cause| failure(&cause))?;
            tokio::spawn(server.run_with(listener));
            Ok((format!("opc.tcp://{bound}/"), handle))
        })?;
        Ok(Self { url, shared, handle, runtime, _scratch: scratch })
    }

    /// Until a client finishes it or is found to be gone, or `is_interrupted`.
    pub fn run(self, is_interrupted: &AtomicBool) -> Outcome {
        let manager = self.handle.node_managers().get_of_type::<InMemoryNodeManager<nodes::Nodes>>();
        let manager = manager.expect("it was added when the server was built");
        let keep_time = |session: &mut Session| {
            if session.keep_time() {
                manager.inner().publish(session, manager.address_space(), self.handle.subscriptions());
            }
            !session.is_over()
        };
        while !is_interrupted.load(Ordering::Relaxed) && self.shared.lock().as_mut().is_some_and(keep_time) {
            std::thread::sleep(Metronome::BEAT);
        }
        let session = self.shared.lock().take().expect("only this ends it");
        self.handle.cancel();
        self.runtime.shutdown_timeout(Duration::from_secs(1));
        session.twin.finish()
    }
}
