//! Failed assertions, as a test sees them.

/// The text that `action` panics with.
pub(crate) fn panic_of<T>(action: impl FnOnce() -> T) -> String {
    let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(action)).err();
    let payload = payload.expect("it did not panic");
    let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
    text.unwrap_or_else(|| *payload.downcast().unwrap())
}
