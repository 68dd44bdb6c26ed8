//! The instruction set of TVM.
