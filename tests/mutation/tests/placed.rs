//! FunC whose text has other lines than this file.

use func_runtime::{Call, Cell, Code, LocalVm, Value};

func_macros::func! {
    mod escaped = "() main() { }\n ;; \x41\u{42}\n int f(int x) method_id(9) {\n return x\t- 2 \
                   / x; }";
}

macro_rules! scaled {
    ($name:ident, $factor:expr) => {
        func_macros::func! {
            mod $name {
                int f(int x) method_id(9) { return x * $factor >> 1; }
                () main() { }
            }
        }
    };
}
scaled!(spliced, 2 + 4);

fn call(code: &Code, x: i64) -> Result<Vec<Value>, String> {
    let result = LocalVm::new(code, Cell::default()).call(Call::with_id(9, [x.into()]));
    result.map_err(|error| format!("{error:?}"))
}

#[test]
fn runs() {
    assert_eq!(
        [call(&escaped::CODE, 2), call(&spliced::CODE, 2)],
        [Ok(vec![1.into()]), Ok(vec![6.into()])]
    );
}

#[test]
fn a_backtrace_has_the_written_line() {
    let error = call(&escaped::CODE, 0).unwrap_err();
    assert!(error.contains("placed.rs:7:20") && error.contains("/ x;"), "{error}");
}
