//! What `~dump`, `~strdump` and `dump_stack` printed.

use super::Frame;
use crate::text::printable;
use std::fmt;

/// The output of one `~dump`, `~strdump` or `dump_stack`. It displays as `file:line:column: text`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dump {
    /// The value, the string, or the stack with its top last. A very long one ends in `…`.
    pub text: String,
    /// The call that printed it, if the code has a source map.
    pub frame: Option<Frame>,
}

impl fmt::Display for Dump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(frame) = self.frame {
            write!(f, "{frame}: ")?;
        }
        f.write_str(&printable(&self.text))
    }
}
