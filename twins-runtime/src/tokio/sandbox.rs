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
        Ok(Self { runtime: Some(runtime), signal, born })
    }

    /// Calls `stimulus` inside the runtime, and runs the tasks until they rest. No time passes.
    pub(super) fn react(&self, stimulus: impl FnOnce() + Send) -> Result<(), String> {
        self.drive(async {
            stimulus();
            self.signal.rest().await
        })
    }

    /// Runs until the clock reads `goal`, or the replica acts. Returns the reading in that case.
    pub(super) fn run_until(&self, goal: Duration) -> (Option<Duration>, Result<(), String>) {
        let mut stopped = None;
        let result = self.drive(async {
            let result = self.pass_time(goal).await;
            stopped = (result.is_err() || self.signal.has_news()).then(|| self.born.elapsed());
            result
        });
        (stopped.or(result.is_err().then_some(goal)), result)
    }

    async fn pass_time(&self, goal: Duration) -> Result<(), Spinning> {
        let mut now = self.born.elapsed();
        if now < whole(goal) {
            // Tokio skips ahead by whole grains, so it has to set out from a whole one.
            if now > whole(now) {
                time::advance(whole(now) + GRAIN - now).await;
            }
            self.signal.news_or(time::sleep_until(self.born + whole(goal))).await?;
            self.signal.rest().await?;
            now = self.born.elapsed();
        }
        if now < goal && !self.signal.has_news() {
            // No timer is due within a grain, and one poll moves the clock.
            let mut cx = task::Context::from_waker(Waker::noop());
            let _ = pin!(time::advance(goal - now)).poll(&mut cx);
        }
        Ok(())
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
