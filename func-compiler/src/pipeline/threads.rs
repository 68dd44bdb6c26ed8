//! The thread that a compilation runs on. Where none can be started, the caller's does the work.

use crate::Compiler;
use std::{hint::black_box, panic::resume_unwind, thread};

/// Enough for the deepest nesting allowed, unoptimised. Only the part in use takes memory.
const STACK_BYTES: usize = 256 << 20;
/// A release build needs under 3 MiB for the deepest nesting, types and includes together.
const ENOUGH_STACK: usize = if cfg!(debug_assertions) { STACK_BYTES } else { 8 << 20 };

pub(crate) fn with_enough_stack(options: &Compiler, work: &mut (dyn FnMut() + Send)) {
    let mut work = || {
        make_room_on_the_heap();
        work();
    };
    // The caller's stack may be small, or mostly used up by rustc.
    let is_done = options.caller_stack < ENOUGH_STACK
        && thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let Ok(thread) = builder.spawn_scoped(scope, &mut work) else { return false };
            thread.join().unwrap_or_else(|panic| resume_unwind(panic));
            true
        });
    if !is_done {
        work();
    }
}

/// glibc grows a thread's heap by a system call for each page, and hands freed pages back at once.
/// It stops both when it has seen a large block freed, and then one taken from the heap.
fn make_room_on_the_heap() {
    for _ in 0..2 {
        drop(black_box(Vec::<u8>::with_capacity(4 << 20)));
    }
}
