//! Tells whoever drives a runtime that its tasks have come to rest, or that they never will.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError, Weak};
use std::task::{Poll, Waker};
use std::thread;
use std::time::Duration;

use crate::executor::panics;

/// Tasks that always have work never hand control back, so a thread nudges each driver this often.
const NUDGE_PERIOD: Duration = Duration::from_millis(100);

/// The nudges that a driver must see with no rest between them. One long poll, or a pause of the
/// whole process, counts as one.
const SPINNING_AFTER: u32 = 20;

#[derive(Default)]
pub(super) struct Signal {
    driver: Mutex<Option<Waker>>,
    /// Whether the driver wants control at the next rest.
    wanted: AtomicBool,
    resting: AtomicBool,
    /// Whether the replica has done something that the executor has yet to see.
    acted: AtomicBool,
    nudged: AtomicBool,
    nudges: AtomicU32,
}

/// Some task always has work, so virtual time cannot pass.
pub(super) struct Spinning;

impl Signal {
    pub(super) fn new() -> Arc<Self> {
        static WATCHED: Mutex<Vec<Weak<Signal>>> = Mutex::new(Vec::new());
        static WATCHDOG: Once = Once::new();
        WATCHDOG.call_once(|| {
            thread::spawn(|| {
                loop {
                    thread::sleep(NUDGE_PERIOD);
                    lock(&WATCHED).retain(|weak| weak.upgrade().inspect(|it| it.nudge()).is_some());
                }
            });
        });
        let signal = Arc::default();
        lock(&WATCHED).push(Arc::downgrade(&signal));
        signal
    }

    pub(super) fn set_acted(&self, acted: bool) {
        self.acted.store(acted, Relaxed);
    }

    /// Whether the executor has something to see: an action or a panic.
    pub(super) fn has_news(&self) -> bool {
        self.acted.load(Relaxed) || panics::seen()
    }

    /// Call when no task has work. Waking the driver keeps tokio from moving its clock.
    pub(super) fn on_rest(&self) {
        self.nudges.store(0, Relaxed);
        if self.wanted.load(Relaxed) || self.has_news() {
            self.resting.store(true, Relaxed);
            self.wake();
        }
    }

    /// Waits until no task has work. No time passes.
    pub(super) async fn rest(&self) -> Result<(), Spinning> {
        self.wanted.store(true, Relaxed);
        let result = self.news_or(std::future::pending()).await;
        self.wanted.store(false, Relaxed);
        result
    }

    /// Waits for `alarm`, or until the tasks rest with news for the executor.
    pub(super) async fn news_or(&self, alarm: impl Future<Output = ()>) -> Result<(), Spinning> {
        let mut alarm = pin!(alarm);
        self.resting.store(false, Relaxed);
        poll_fn(|cx| {
            if self.resting.load(Relaxed) || alarm.as_mut().poll(cx).is_ready() {
                return Poll::Ready(Ok(()));
            }
            if self.nudged.swap(false, Relaxed)
                && self.nudges.fetch_add(1, Relaxed) >= SPINNING_AFTER
            {
                return Poll::Ready(Err(Spinning));
            }
            lock(&self.driver).get_or_insert_with(|| cx.waker().clone()).clone_from(cx.waker());
            Poll::Pending
        })
        .await
    }

    /// Lets go of the runtime, which in turn holds this signal.
    pub(super) fn disconnect(&self) {
        lock(&self.driver).take();
    }

    fn nudge(&self) {
        self.nudged.store(true, Relaxed);
        self.wake();
    }

    fn wake(&self) {
        lock(&self.driver).iter().for_each(Waker::wake_by_ref);
    }
}

/// A panic ends the run anyway, so poison means nothing here.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
