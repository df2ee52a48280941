//! An RTI inside the Python process.

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

#[pyclass(module = "tutti_rti._native")]
pub struct Server {
    running: Option<tutti_server::Server>,
    #[pyo3(get)]
    address: String,
    #[pyo3(get)]
    fedpro_address: String,
}

#[pymethods]
impl Server {
    #[new]
    fn new(py: Python<'_>, grpc: String, fedpro: String) -> PyResult<Self> {
        let started = py.detach(|| tutti_server::Server::builder().grpc(grpc).fedpro(fedpro).start());
        let server = started.map_err(|error| PyOSError::new_err(error.to_string()))?;
        Ok(Self { address: server.grpc_address(), fedpro_address: server.fedpro_address(), running: Some(server) })
    }

    fn stop(&mut self, py: Python<'_>) -> PyResult<()> {
        let stopped = py.detach(|| self.running.take().map_or(Ok(()), tutti_server::Server::stop));
        stopped.map_err(|error| PyOSError::new_err(error.to_string()))
    }
}
