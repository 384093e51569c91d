//! One replica's runtime, which runs only when told to and only as far as told.

use std::pin::pin;
use std::sync::Arc;
use std::task::{self, Waker};
use std::thread;
use std::time::Duration;

use tokio::runtime::{Builder, Handle, Runtime};
use tokio::time::{self, Instant};

use super::signal::{Signal, Spinning};
use crate::executor::panics;

/// The resolution of tokio's timers, which round their deadlines up to it.
const GRAIN: Duration = Duration::from_millis(1);

/// Dropping it drops every task. Errors are words that can follow the replica's name.
pub(super) struct Sandbox {
    runtime: Option<Runtime>,
    signal: Arc<Signal>,
    born: Instant,
    /// What the clock reads, counted from `born`.
    reading: Duration,
}

impl Sandbox {
    pub(super) fn new(signal: Arc<Signal>) -> Result<Self, String> {
        let hook = Arc::clone(&signal);
        let runtime = Builder::new_current_thread()
            .enable_time()
            .start_paused(true)
            .on_thread_park(move || hook.on_rest())
            .build()
            .map_err(|cause| format!("got no runtime: {cause}"))?;
        let born = {
            let _inside = runtime.enter();
            Instant::now()
        };
        Ok(Self { runtime: Some(runtime), signal, born, reading: Duration::ZERO })
    }

    /// Calls `stimulus` inside the runtime, and runs the tasks until they rest. No time passes.
    pub(super) fn react(&self, stimulus: impl FnOnce() + Send) -> Result<(), String> {
        self.drive(async {
            stimulus();
            self.signal.rest().await
        })
    }

    /// Runs until the clock reads `goal`, or the replica acts. Returns the reading in that case.
    pub(super) fn run_until(&mut self, goal: Duration) -> (Option<Duration>, Result<(), String>) {
        if self.reading < whole(goal) {
            // Tokio skips ahead by whole grains, so it has to set out from a whole one.
            if self.reading > whole(self.reading) {
                self.move_clock(whole(self.reading) + GRAIN);
            }
            let (mut reading, mut has_news) = (goal, false);
            let result = self.drive(async {
                self.signal.news_or(time::sleep_until(self.born + whole(goal))).await?;
                self.signal.rest().await?;
                (reading, has_news) = (self.born.elapsed(), self.signal.has_news());
                Ok(())
            });
            self.reading = reading;
            if has_news || result.is_err() {
                return (Some(reading), result);
            }
        }
        // No timer is due within a grain.
        self.move_clock(goal);
        (None, Ok(()))
    }

    /// One poll moves the clock. Inside `block_on` it would also yield, which costs a turn of the
    /// timer driver.
    fn move_clock(&mut self, to: Duration) {
        if let Some(runtime) = self.runtime.as_ref().filter(|_| self.reading < to) {
            let _inside = runtime.enter();
            let _ = pin!(time::advance(to - self.reading))
                .poll(&mut task::Context::from_waker(Waker::noop()));
            self.reading = to;
        }
    }

    fn drive(&self, work: impl Future<Output = Result<(), Spinning>> + Send) -> Result<(), String> {
        let Some(runtime) = &self.runtime else { return Ok(()) };
        let drive = || {
            panics::watch(|| runtime.block_on(work))?.map_err(|Spinning| {
                "has a task that spins without waiting, so time cannot pass".to_owned()
            })
        };
        if Handle::try_current().is_err() {
            return drive();
        }
        // Tokio refuses to run one runtime on a thread that is inside another.
        thread::scope(|scope| scope.spawn(drive).join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        self.signal.disconnect();
        if let Some(runtime) = self.runtime.take() {
            // A plain drop may block, which is an error inside another runtime.
            runtime.shutdown_background();
        }
    }
}

fn whole(time: Duration) -> Duration {
    Duration::new(time.as_secs(), time.subsec_millis() * 1_000_000)
}
