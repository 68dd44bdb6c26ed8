//! The functions that the network calls by a fixed id, and which are known by their names alone.

/// Another name for [`RECV_INTERNAL`].
pub(crate) const MAIN: &str = "main";
pub(crate) const RECV_INTERNAL: &str = "recv_internal";
pub(crate) const RECV_EXTERNAL: &str = "recv_external";
pub(crate) const RUN_TICKTOCK: &str = "run_ticktock";

/// The assembler has a constant for each but the last.
pub(crate) const ID_OF_NAME: [(&str, i32); 6] = [
    (RECV_INTERNAL, 0),
    (RECV_EXTERNAL, -1),
    (RUN_TICKTOCK, -2),
    ("split_prepare", -3),
    ("split_install", -4),
    (MAIN, 0),
];

/// The id that a function gets from its name.
pub(crate) fn fixed_id(name: &str) -> Option<i32> {
    ID_OF_NAME.iter().find(|(known, _)| *known == name).map(|&(_, id)| id)
}
