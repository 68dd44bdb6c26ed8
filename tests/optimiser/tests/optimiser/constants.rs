//! Constants on both sides of the width up to which the optimiser folds them.

use super::*;

const CONSTANTS: [&str; 6] = [
    "0",
    "(1 << 200) - 1",
    "1 << 200",
    "- (1 << 200)",
    "- (1 << 255)",
    "0x8f3c2a9d5b7e41c0a6d2f9e8b1c4d7a0f3e6b9c2d5a8f1e4b7c0d3a6f9e2b5c8",
];

const CONDITIONS: [&str; 8] = [
    "key",
    "key == 0",
    "0 != key",
    "~ (key == 0)",
    "(key != 0) == 0",
    "key > 0",
    "key & 8",
    "same#(key, x) == 0",
];

const USES: [&str; 7] = [
    "throw_if(40, @);",
    "throw_unless(40, @);",
    "if (@) { throw(41); }",
    "ifnot (@) { x += 1; } else { x *= 3; }",
    "x = (@) ? 5 : 0; if (x == 0) { return 7; }",
    "while (@) { x += 1; if (x > 3) { return x; } }",
    "do { x += 1; if (x > 3) { return x; } } until (@);",
];

#[test]
fn a_constant_of_any_width_can_be_a_condition() {
    for (condition, statement) in CONDITIONS.iter().flat_map(|it| USES.map(|usage| (it, usage))) {
        // The default build does not see through calls. The optimiser inlines a function's only call.
        let template = format!(
            "int same#(int key, int x) {{ if (x) {{ return key; }} return key; }}
             int check#(int key, int x) impure {{ {} return x; }}
             int run#(int x) method_id {{ return check#(KEY, x); }}\n",
            statement.replace('@', condition)
        );
        let methods = CONSTANTS.iter().enumerate();
        let methods =
            methods.map(|(at, key)| template.replace('#', &at.to_string()).replace("KEY", key));
        let mut twins = Twins::new(&(String::from_iter(methods) + "() recv_internal() { }"));
        assert_eq!(twins.optimised.optimization().unwrap().notes, []);
        assert!(!twins.optimised.fift().contains("CALLREF"));
        for (index, x) in (0..CONSTANTS.len()).flat_map(|index| [(index, 0), (index, 2)]) {
            let answer = twins.call(&format!("run{index}"), &ints(&[x]));
            assert!(matches!(answer, Ok(_) | Err(40 | 41)), "{answer:?}");
        }
    }
}
