//! Runs the stages in order.

use crate::{Assembly, Compilation, Compiler, Loader};

pub(crate) fn compile(_options: &Compiler, _loader: &dyn Loader) -> Compilation {
    todo!()
}

pub(crate) fn generate(_options: &Compiler, _loader: &dyn Loader) -> Compilation<Assembly> {
    todo!()
}
