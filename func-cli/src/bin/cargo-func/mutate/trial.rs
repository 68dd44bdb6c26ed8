//! Decides what becomes of a mutant. A wrong "killed" would hide a missing test, so a failure counts
//! only if the mutant did behave differently in that run, and if the test then fails again.

use super::{
    parallel,
    session::{Plan, Run, Session},
    suite::Test,
};
use crate::{Fallible, terminal::tell};
use func_compiler::{
    CodeHash, Contract,
    mutation::{Mutant, Mutation, Reach, Subject},
};
use std::{
    sync::atomic::{AtomicUsize, Ordering},
    time::Duration,
};

/// Without `--timeout`, a test may take this long, plus a multiple of its usual time.
const LEAST_LIMIT: Duration = Duration::from_secs(10);
const MOST_SLOWDOWN: u32 = 10;
/// A test with one sign of being the killer is tried as if it were this many times as quick.
const BONUS: u32 = 4;

pub(super) enum Verdict<'a> {
    Killed(&'a Test<'a>),
    /// This test did not end in time, which is a failure too.
    TimedOut(&'a Test<'a>),
    /// With `has_differed`, the tests have the input that shows the change, but no assertion on it.
    Survived {
        has_differed: bool,
    },
    Uncovered,
    SameCode,
    Invalid,
}

/// The tests that run a contract, all of which pass without a mutant.
pub(super) struct Baseline<'a> {
    subjects: &'a [Subject],
    session: &'a Session,
    /// Swaps each contract for itself.
    control: Plan,
    witnesses: Vec<Witness<'a>>,
    /// An index into the witnesses.
    last_killer: AtomicUsize,
}

struct Witness<'a> {
    test: &'a Test<'a>,
    /// One for each subject.
    reaches: Vec<Reach<'a>>,
    time: Duration,
    limit: Duration,
}

/// The sandbox compares optimised code with its default build, so the two are swapped together.
fn swaps<'a>(
    original: &'a Contract,
    other: &'a Contract,
) -> impl Iterator<Item = (CodeHash, &'a Contract)> {
    let default_builds = original.default_build().map(Contract::hash).zip(other.default_build());
    [(original.hash(), other)].into_iter().chain(default_builds)
}

impl<'a> Baseline<'a> {
    pub(super) fn take(
        tests: &'a [Test<'a>],
        subjects: &'a [Subject],
        session: &'a Session,
        timeout: Option<Duration>,
        workers: usize,
    ) -> Fallible<Self> {
        let optimized = subjects.iter().filter(|it| it.contract.default_build().is_some());
        let record = Plan::record(optimized.map(|it| (it.contract.hash(), it.traced())));
        let control = Plan::swap(subjects.iter().flat_map(|it| swaps(&it.contract, &it.contract)));
        let examine = |test: &'a Test<'a>| {
            let first = test.run(session, &record, timeout)?;
            require_pass(test, &first, "when it runs alone, without any mutant")?;
            let positions = first.positions()?;
            let reaches = Vec::from_iter(
                subjects.iter().map(|it| it.reach(|at| positions.get(at).copied().unwrap_or(0))),
            );
            if !reaches.iter().any(Reach::has_any) {
                return Ok(None);
            }
            let limit_after = |run: &Run| timeout.unwrap_or(LEAST_LIMIT + run.time * MOST_SLOWDOWN);
            let second = test.run(session, &control, Some(limit_after(&first)))?;
            require_pass(test, &second, "on its second run without any mutant, so it is flaky")?;
            Ok(Some(Witness { test, reaches, time: second.time, limit: limit_after(&second) }))
        };
        let mut witnesses = Vec::new();
        parallel::in_order("tests", tests, workers, examine, |_, witness| {
            witnesses.extend(witness);
            Ok(())
        })?;
        if witnesses.is_empty() {
            Err(
                "no test runs a contract, in the sandbox or on `LocalVm`\nnote: doctests are not used",
            )?;
        }
        Ok(Self {
            subjects,
            session,
            control,
            witnesses,
            last_killer: AtomicUsize::new(usize::MAX),
        })
    }

    pub(super) fn len(&self) -> usize {
        self.witnesses.len()
    }

    /// An edit of a shared file changes all contracts that include it, at once.
    pub(super) fn try_mutation(&self, mutation: &Mutation) -> Fallible<Verdict<'a>> {
        let mut changed = Vec::new();
        for (index, subject) in self.subjects.iter().enumerate() {
            match subject.mutant(mutation) {
                Mutant::Same => {}
                Mutant::Invalid => return Ok(Verdict::Invalid),
                Mutant::Changed(mutant) => changed.push((index, mutant)),
            }
        }
        if changed.is_empty() {
            return Ok(Verdict::SameCode);
        }
        let visits = |it: &Witness<'_>| {
            changed.iter().map(|(index, _)| it.reaches[*index].visits(mutation)).sum()
        };
        let order = self.likeliest_first(Vec::from_iter(self.witnesses.iter().map(visits)));
        if order.is_empty() {
            return Ok(Verdict::Uncovered);
        }
        let plan = Plan::swap(
            changed.iter().flat_map(|(index, it)| swaps(&self.subjects[*index].contract, it)),
        );
        let mut has_differed = false;
        for index in order {
            match self.ask(&self.witnesses[index], &plan)? {
                Verdict::Survived { has_differed: here } => has_differed |= here,
                verdict => {
                    self.last_killer.store(index, Ordering::Relaxed);
                    return Ok(verdict);
                }
            }
        }
        Ok(Verdict::Survived { has_differed })
    }

    /// The witnesses that visit a mutation, as indices. Many do so only while they set things up, so one
    /// with more visits than that is probably about this line. So is the one that killed the last mutant.
    fn likeliest_first(&self, visits: Vec<usize>) -> Vec<usize> {
        let mut order = Vec::from_iter((0..visits.len()).filter(|&index| visits[index] > 0));
        let fewest = order.iter().map(|&index| visits[index]).min();
        let last_killer = self.last_killer.load(Ordering::Relaxed);
        order.sort_by_key(|&index| {
            let signs = [Some(visits[index]) != fewest, index == last_killer];
            self.witnesses[index].time / BONUS.pow(signs.into_iter().map(u32::from).sum())
        });
        order
    }

    /// The verdict of one test.
    fn ask(
        &self,
        &Witness { test, limit, .. }: &Witness<'a>,
        plan: &Plan,
    ) -> Fallible<Verdict<'a>> {
        let run_mutant = || -> Fallible<Run> {
            let run = test.run(self.session, plan, Some(limit))?;
            if run.status.is_some() && !run.has_differed() {
                require_pass(
                    test,
                    &run,
                    "although no contract behaved differently, so it is flaky",
                )?;
            }
            Ok(run)
        };
        let first = run_mutant()?;
        if first.has_passed() {
            return Ok(Verdict::Survived { has_differed: first.has_differed() });
        }
        if first.status.is_none() {
            // The machine may just be busy.
            let control = test.run(self.session, &self.control, Some(limit))?;
            require_pass(test, &control, "without any mutant, after it had passed")?;
        }
        let second = run_mutant()?;
        if second.has_passed() {
            tell(&format!(
                "warning: `{}` fails for a mutant only at times, which does not count",
                test.name
            ));
            return Ok(Verdict::Survived { has_differed: second.has_differed() });
        }
        Ok(if second.status.is_none() { Verdict::TimedOut(test) } else { Verdict::Killed(test) })
    }
}

fn require_pass(test: &Test<'_>, run: &Run, circumstance: &str) -> Fallible<()> {
    let (how, help) = match run.status {
        _ if run.has_passed() => return Ok(()),
        Some(status) => (format!("failed ({status})"), "mend the test"),
        None => (format!("was stopped after {:.1?}", run.time), "raise `--timeout`"),
    };
    Err(format!(
        "`{}` {how} {circumstance}\n\n{}\n\nhelp: {help}, or leave it out with `-- --skip NAME`",
        test.name,
        run.output.trim()
    )
    .into())
}
