//! The build script has changed this contract's source after compiling it.

use func_runtime::{Call, Cell, LocalVm};

func_runtime::include_built!("overwritten");

#[test]
fn runs() {
    let outcome =
        LocalVm::new(&overwritten::CODE, Cell::default()).call(Call::with_id(0, [1.into()]));
    assert_eq!(outcome.unwrap(), [2.into()]);
}
