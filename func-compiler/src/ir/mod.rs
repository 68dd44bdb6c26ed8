//! The checked tree to operations on slots, and the analyses on those.
