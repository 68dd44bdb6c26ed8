//! FunC as Rust tokens gives the same code as the same text.

use func_compiler::Compiler;
use func_macros::func;

fn hash(text: &str) -> [u8; 32] {
    let compilation = Compiler::new().text("test.fc", text).compile();
    compilation.contract.unwrap_or_else(|| panic!("{:?}", compilation.diagnostics)).hash().0
}

/// The lines of this file between a marker and the next.
fn marked(name: &str) -> &'static str {
    let after = include_str!("token_form.rs").split_once(&format!("// begin {name}\n")).unwrap().1;
    after.split_once("// end").unwrap().0
}

func! {
    mod direct {
        // begin direct
        #pragma version >=0.4.0;
        #include "stdlib.fc";
        const op::transfer = "transfer"c; ;; return 1; is only a comment
        {- so is {- this -} -}
        int one() asm """
            ONE
        """;
        int f(int x, int -x, cell dict) method_id {
            (slice s, int found?) = dict.udict_get?(8, - x);
            int x-1 = x - x * -x;
            int	привет = s~load_uint(8) ~/ 2 <=> ~ x;
            x ^>>= 1;
            return found? ? x-1 + привет : op::transfer - -1 + one();
        }
        () recv_internal() { }
        // end
    }
}

macro_rules! forward {
    ($($tokens:tt)*) => { func! { $($tokens)* } };
}

macro_rules! forward_twice {
    ($name:ident: $($tokens:tt)*) => {
        forward! {
            mod $name {
                $($tokens)* () recv_internal() { }
            }
        }
    };
}

forward_twice! { forwarded:
    // begin forwarded
    int f(int x, int -x) method_id { ;; a comment
        return - x + -x;
    } ;; a last comment
    // end
}

macro_rules! getters {
    ($module:ident, $op:ident, $load:ident, $($name:ident = $value:expr),*) => {
        func! {
            mod $module {
                const op::$op = 7; ;; about $op and more
                $(int $name() method_id { return $value * 2; })*
                int read(slice s) method_id { return s~$load(8) - op::$op; }
                () recv_internal() { }
            }
        }
    };
}

getters!(mixed, add, load_uint, six = 1 + 2, less = -5);

#[test]
fn written_in_place() {
    assert_eq!(direct::CODE_HASH, hash(marked("direct")));
}

#[test]
fn forwarded_through_macro_rules() {
    let text = format!("{}() recv_internal() {{ }}", marked("forwarded"));
    assert_eq!(forwarded::CODE_HASH, hash(&text));
}

#[test]
fn mixed_with_fragments() {
    let text = "int six() method_id { return 6; }
                int less() method_id { return -10; }
                int read(slice s) method_id { return s~load_uint(8) - 7; }
                () recv_internal() { }";
    assert_eq!((mixed::CODE_HASH, mixed::consts::OP_ADD), (hash(text), 7));
}
