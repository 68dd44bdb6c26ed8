//! What rustc prints for each mistake. `TRYBUILD=overwrite` rewrites the `.stderr` files.

#[test]
fn macros_report_mistakes() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");
}
