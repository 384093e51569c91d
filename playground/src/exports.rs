//! The three functions that the page calls. It writes a request into a buffer of ours, and reads the
//! answer from that same buffer, so no pointer is ever followed on this side.

#![allow(unsafe_code, reason = "a function cannot be exported without `no_mangle`")]

use std::cell::RefCell;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes the buffer `length` bytes long.
#[unsafe(no_mangle)]
extern "C" fn twins_resize(length: usize) {
    BUFFER.set(vec![0; length]);
}

/// Where the buffer is now.
#[unsafe(no_mangle)]
extern "C" fn twins_buffer() -> *mut u8 {
    BUFFER.with_borrow_mut(Vec::as_mut_ptr)
}

/// Replaces the request in the buffer with its answer, and returns the length of that.
#[unsafe(no_mangle)]
extern "C" fn twins_answer() -> usize {
    BUFFER.set(crate::answer(&String::from_utf8_lossy(&BUFFER.take())).into_bytes());
    BUFFER.with_borrow(Vec::len)
}
