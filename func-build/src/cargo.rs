//! Instructions to cargo. Each is one line, so no user's text may bring a line break into one.

use std::path::Path;

pub(crate) fn rerun_if_changed(path: &Path) {
    // For a path that a line cannot carry, watch the nearest folder that it can.
    let mut candidates = path.ancestors().filter_map(Path::to_str);
    let path = candidates.find(|path| !path.contains(['\n', '\r']) && path.trim() == *path);
    println!("cargo::rerun-if-changed={}", path.filter(|path| !path.is_empty()).unwrap_or("."));
}

pub(crate) fn warning(text: &str) {
    for line in text.split(['\n', '\r']) {
        println!("cargo::warning={line}");
    }
}
