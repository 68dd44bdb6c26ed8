//! Writes instructions into cells.
