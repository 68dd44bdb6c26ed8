//! `cargo func mutate`: changes the contracts in small ways, and asks the tests whether they notice.
//!
//! Take a wallet with the line `throw_unless(402, amount <= balance);`, and 20 tests.
//!
//! 1. Cargo builds the tests, once. The wallet's recipe is found in them, and followed.
//! 2. Each test runs in a process of its own, and must pass. The VM there records the instructions
//!    that ran, which show that 6 tests come to the line. Since tests share no process, that also holds
//!    for what their threads and their fixtures do.
//! 3. Each test runs again with the wallet swapped for itself. That finds flaky tests, and gives times.
//! 4. The wallet is compiled with `<` for `<=`. The 6 tests run with that code swapped in, the likeliest
//!    first, until one fails twice. If none does, the mutant has survived.

mod parallel;
mod report;
mod session;
mod suite;
mod trial;

use crate::{Fallible, Share, cargo, contracts, options::Options, terminal::tell};
use func_compiler::mutation::{Mutation, Subject};
use report::Report;
use session::Session;
use std::{collections::BTreeSet, path::Path};
use trial::Baseline;

/// Gives the share of the mutants that were killed.
pub(crate) fn run(options: &Options) -> Fallible<Share> {
    let workers = suite::threads(options)?;
    let build = cargo::build_tests(options)?;
    let subjects = contracts::find(&build)?;
    if subjects.is_empty() {
        Err(contracts::NONE_FOUND)?;
    }
    let mut mutations = mutations_of(&subjects);
    let with_code = subjects.iter().flat_map(Subject::function_lines).map(|(path, _)| path);
    let files = with_code.chain(mutations.iter().map(|it| it.source.path.as_path()));
    let mut files = Vec::from_iter(BTreeSet::from_iter(files).into_iter().map(Path::to_owned));
    options.filter(&mut files, |path| path)?;
    mutations.retain(|it| files.contains(&it.source.path));

    let session = Session::start(&build)?;
    let tests = suite::list(&build, &session, options.timeout)?;
    let baseline = Baseline::take(&tests, &subjects, &session, options.timeout, workers)?;
    let mut names = Vec::from_iter(subjects.iter().map(|it| it.home.name.as_str()));
    names.sort_unstable();
    tell(&format!("mutating {}; tests that run a contract: {}", names.join(", "), baseline.len()));

    let mut report = Report::new(options.json);
    parallel::in_order(
        "mutations",
        &mutations,
        workers,
        |mutation| baseline.try_mutation(mutation),
        |mutation, verdict| report.add(mutation, verdict),
    )?;
    report.finish()
}

/// In the order of the sources. Contracts that share a file share its mutations.
fn mutations_of(subjects: &[Subject]) -> Vec<Mutation> {
    fn order(it: &Mutation) -> impl Ord {
        (&it.source.path, it.line, it.column, it.kind, it.range.end, &it.replacement, &it.source)
    }
    let mut mutations = Vec::from_iter(subjects.iter().flat_map(Subject::mutations));
    mutations.sort_by(|left, right| order(left).cmp(&order(right)));
    mutations.dedup_by(|left, right| order(left).cmp(&order(right)).is_eq());
    mutations
}
