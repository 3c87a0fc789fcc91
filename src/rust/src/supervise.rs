//! Runs the solver while R's thread stays free for progress and interrupts.
//!
//! Nothing is raised from Rust: extendr would hand the message to R as a printf format, and R's
//! jump would skip destructors. Failures go back as values, and `run_solver()` raises them.

use std::any::Any;
use std::panic::{catch_unwind, resume_unwind, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use extendr_api::prelude::*;
use fusedpath_solver::work::Monitor;
use fusedpath_solver::{memory, Error, Result, Workers};

use crate::convert::Fields;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 2 << 20;

/// The reply to R: `list(value = )`, or `list(error = )` for an error or a panic.
pub fn reply(call: impl FnOnce() -> Result<Robj>) -> List {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => list!(value = value),
        Ok(Err(error)) => list!(error = error.to_string()),
        Err(panic) => list!(error = describe_panic(panic.as_ref())),
    }
}

/// extendr's hook keeps a panic off the console, so its message goes into the error.
fn describe_panic(panic: &(dyn Any + Send)) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or(panic.downcast_ref::<&str>().copied());
    format!(
        "it met an internal fault ({}), which is a bug in fusedpath",
        message.unwrap_or("no message")
    )
}

/// [`supervise`], for a job that may use the `threads` of `task`.
pub fn employ<T: Send>(
    task: &Fields,
    poll: &Robj,
    job: impl FnOnce(Workers) -> Result<T> + Send,
) -> Result<T> {
    let threads = task.count("threads")?;
    supervise(poll, |monitor| job(Workers { threads, monitor }))
}

/// Runs `job` on another thread. Meanwhile calls the R function `poll` with the amount of work
/// done, and cancels the job unless it returns `TRUE`. No thread outlives the call.
pub fn supervise<T: Send>(
    poll: &Robj,
    job: impl FnOnce(&Monitor) -> Result<T> + Send,
) -> Result<T> {
    memory::ensure(STACK_BYTES)?;
    let monitor = &Monitor::default();
    let (running, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, move || {
                let _hang_up_when_done = running;
                job(monitor)
            })
            .map_err(|_| Error::OutOfMemory { bytes: STACK_BYTES })?;
        while finished.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            let answer = poll.call(pairlist!(monitor.done() as f64));
            if answer.ok().and_then(|answer| answer.as_bool()) != Some(true) {
                monitor.cancel();
                break;
            }
        }
        let result = worker.join().unwrap_or_else(|panic| resume_unwind(panic));
        monitor.check().and(result)
    })
}
