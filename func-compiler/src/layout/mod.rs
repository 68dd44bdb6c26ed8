//! The shape of the cells that a program reads and writes.
