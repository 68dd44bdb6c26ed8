//! A test binary that does not know `--list`.

fn main() {
    assert_eq!(func_mutation_fixture::next(1).unwrap(), 2);
}
