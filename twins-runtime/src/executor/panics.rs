//! Turns a replica's panic into a result, without the default report on stderr.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<String> = const { RefCell::new(String::new()) };
    /// The first panic since `watch` began, whoever caught it.
    static FIRST: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Calls `handler`, and describes its panic if it has one.
#[inline(always)]
pub(crate) fn catch(handler: impl FnOnce()) -> Result<(), String> {
    let outer = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(handler));
    CATCHING.set(outer);
    result.map_err(describe)
}

#[cold]
fn describe(payload: Box<dyn Any + Send>) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("panicked{}: {text}", PLACE.take())
}

/// Like [`catch`], but also reports a panic that is caught further in, as tokio does for its tasks.
#[cfg(feature = "tokio")]
pub(crate) fn watch<T>(handler: impl FnOnce() -> T) -> Result<T, String> {
    FIRST.set(None);
    let mut value = None;
    let caught = catch(|| value = Some(handler()));
    FIRST.take().map_or(caught, Err)?;
    value.ok_or_else(|| "panicked".to_owned())
}

/// Whether the [`watch`] in progress has met a panic.
#[cfg(feature = "tokio")]
pub(crate) fn seen() -> bool {
    CATCHING.get() && FIRST.with_borrow(Option::is_some)
}

/// A campaign may meet a million panics. Those outside replicas still go to the earlier hook.
pub(super) fn install_hook() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if CATCHING.get() {
                let place = info.location().map(|place| format!(" at {place}")).unwrap_or_default();
                let text = info.payload_as_str().unwrap_or("no message");
                FIRST.set(FIRST.take().or_else(|| Some(format!("panicked{place}: {text}"))));
                PLACE.set(place);
            } else {
                earlier(info);
            }
        }));
    });
}
