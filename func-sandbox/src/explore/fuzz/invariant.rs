//! Calls the user's invariant, and takes its panic for an answer.

use crate::Chain;
use std::{
    cell::RefCell,
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

thread_local! {
    /// Present while an invariant runs on this thread. It then gets the text of a panic.
    static PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// The text and the place of the panic, if the invariant fails.
pub(super) fn failure(invariant: &mut dyn FnMut(&Chain), chain: &Chain) -> Option<String> {
    // Shrinking makes it fail hundreds of times, and Rust would print each. Other panics print as ever.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let is_taken = PANIC
                .try_with(|slot| slot.borrow_mut().as_mut().map(|text| *text = info.to_string()));
            if !matches!(is_taken, Ok(Some(()))) {
                earlier(info);
            }
        }));
    });

    // What the invariant sends on a copy of the chain is not the search's to see.
    let mut chain = chain.clone();
    chain.watcher = None;
    let outer = PANIC.replace(Some(String::new()));
    let payload = panic::catch_unwind(AssertUnwindSafe(|| invariant(&chain))).err();
    let text = PANIC.replace(outer).filter(|text| !text.is_empty());
    let payload = payload?;
    // The test may have set a hook of its own since, and then only the payload has the text.
    let message = payload
        .downcast_ref::<&str>()
        .copied()
        .or(payload.downcast_ref::<String>().map(String::as_str));
    Some(text.unwrap_or_else(|| format!("panicked: {}", message.unwrap_or_default())))
}
