//! The threads that a compilation runs on. Where none can be started, the caller's does the work.

use crate::Compiler;
use std::{hint::black_box, panic::resume_unwind, thread};

/// Enough for the deepest nesting allowed, unoptimised. Only the part in use takes memory.
const STACK_BYTES: usize = 256 << 20;
/// A release build needs under 3 MiB for the deepest nesting, types and includes together.
const ENOUGH_STACK: usize = if cfg!(debug_assertions) { STACK_BYTES } else { 8 << 20 };

/// From this many expressions on, a second thread saves a program more time than it takes to start.
pub(super) const WORTH_A_THREAD: usize = if cfg!(debug_assertions) { 200 } else { 1500 };

pub(crate) fn with_enough_stack(options: &Compiler, work: &mut (dyn FnMut() + Send)) {
    // The caller's stack may be small, or mostly used up by rustc.
    run(options.caller_stack < ENOUGH_STACK, work, &mut || {});
}

/// The results of two jobs. If `is_parallel`, the first gets a thread of its own.
pub(super) fn both<A: Send, B>(
    is_parallel: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B,
) -> (A, B) {
    let (mut first, mut second, mut a, mut b) = (Some(first), Some(second), None, None);
    run(is_parallel, &mut || a = first.take().map(|job| job()), &mut || {
        b = second.take().map(|job| job());
    });
    a.zip(b).expect("both jobs have run")
}

fn run(is_parallel: bool, first: &mut (dyn FnMut() + Send), second: &mut dyn FnMut()) {
    let mut first = || {
        make_room_on_the_heap();
        first();
    };
    let is_done = is_parallel
        && thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let Ok(thread) = builder.spawn_scoped(scope, &mut first) else { return false };
            second();
            thread.join().unwrap_or_else(|panic| resume_unwind(panic));
            true
        });
    if !is_done {
        first();
        second();
    }
}

/// glibc grows a thread's heap by a system call for each page, and hands freed pages back at once.
/// It stops both when it has seen a large block freed, and then one taken from the heap.
fn make_room_on_the_heap() {
    for _ in 0..2 {
        drop(black_box(Vec::<u8>::with_capacity(4 << 20)));
    }
}
