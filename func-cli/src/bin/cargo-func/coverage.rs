//! `cargo func coverage`: runs the tests with `FUNC_COVERAGE`, and makes a table of their lcov file.

use crate::{
    Fallible, Share, cargo, contracts,
    options::Options,
    terminal::{plain, print, shown, tell},
};
use func_compiler::mutation::Subject;
use serde_json::json;
use std::{
    collections::{BTreeMap, BTreeSet},
    fs, io,
    path::{Path, PathBuf},
};

/// The lines of a file, and the ways of its branches, each with whether it was reached.
#[derive(Default)]
struct Reached {
    lines: BTreeMap<usize, bool>,
    /// By line, column and way.
    branches: BTreeMap<[usize; 3], bool>,
}

type Files = BTreeMap<PathBuf, Reached>;

/// Gives the share of the lines that were reached.
pub(crate) fn run(options: &Options) -> Fallible<Share> {
    let folder = tempfile::tempdir()?;
    let build = cargo::run_tests(options, folder.path())?;
    let mut files = match fs::read_to_string(folder.path().join("lcov.info")) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Files::new(),
        text => read_lcov(&text?).ok_or("the tests wrote an lcov file that cannot be read")?,
    };
    add_unregistered(&mut files, &contracts::find(&build)?);
    let mut files = Vec::from_iter(files);
    if files.is_empty() {
        Err(contracts::NONE_FOUND)?;
    }
    options.filter(&mut files, |(path, _)| path)?;

    let rows = Vec::from_iter(files.iter().map(|(path, it)| Row::new(shown(path), &[it])));
    let total = Row::new("total".into(), &Vec::from_iter(files.iter().map(|(_, it)| it)));
    if options.json {
        let files = files.iter().zip(&rows).map(|((_, reached), row)| {
            json!({
                "file": row.name,
                "lines": row.lines,
                "branches": row.branches,
                "missed_lines": Vec::from_iter(reached.missed_runs().into_iter().flatten()),
                "one_way_lines": reached.one_way_lines(),
            })
        });
        let files = Vec::from_iter(files);
        print(
            &json!({ "files": files, "lines": total.lines, "branches": total.branches })
                .to_string(),
        )?;
    } else {
        let width =
            rows.iter().chain([&total]).map(|row| row.name.chars().count()).max().unwrap_or(0);
        print(&format!("{:width$}  {:>18}  {:>18}  missed lines", "file", "lines", "branches"))?;
        for ((_, reached), row) in files.iter().zip(&rows) {
            print(format!("{}  {}", row.text(width), reached.gaps()).trim_end())?;
        }
        print(&total.text(width))?;
    }
    Ok(total.lines)
}

fn read_lcov(text: &str) -> Option<Files> {
    let mut files = Files::new();
    for record in text.split("\nSF:").skip(1) {
        let mut lines = record.lines();
        let path = Path::new(lines.next()?);
        let file = files.entry(path.canonicalize().unwrap_or_else(|_| path.into())).or_default();
        for (kind, fields) in lines.filter_map(|line| line.split_once(':')) {
            // Both kinds have numbers that name the item, and then its count.
            let item = || {
                let (numbers, count) = fields.rsplit_once(',')?;
                let numbers = numbers.split(',').map(|it| it.parse::<usize>().ok());
                Some((numbers.collect::<Option<Vec<_>>>()?, !matches!(count, "0" | "-")))
            };
            match kind {
                "DA" => {
                    let (line, is_reached) = item()?;
                    *file.lines.entry(*line.first()?).or_default() |= is_reached;
                }
                "BRDA" => {
                    let (way, is_taken) = item()?;
                    *file.branches.entry(way.try_into().ok()?).or_default() |= is_taken;
                }
                _ => {}
            }
        }
    }
    Some(files)
}

/// The tests list only the contracts that they were given. Leaving the others out would flatter them.
fn add_unregistered(files: &mut Files, subjects: &[Subject]) {
    let is_listed = |&(path, line): &(&Path, usize)| {
        files.get(path).is_some_and(|file| file.lines.contains_key(&line))
    };
    let unlisted = subjects.iter().filter(|it| !it.function_lines().all(|line| is_listed(&line)));
    for subject in Vec::from_iter(unlisted) {
        tell(&format!(
            "note: no test gives `{}::CODE` to a chain or to `LocalVm`, so its lines count as missed\n\
             help: for a contract that another one deploys, call `chain.register`",
            subject.home.name
        ));
        for (path, line) in subject.function_lines().chain(subject.instruction_lines()) {
            files.entry(path.to_owned()).or_default().lines.entry(line).or_default();
        }
        for (path, (line, column)) in subject.conditions() {
            let file = files.entry(path.to_owned()).or_default();
            // As in the lcov file, a line that was reached has only the conditions that were tested.
            if file.lines.get(&line) != Some(&true) {
                file.branches.extend([0, 1].map(|way| ([line, column, way], false)));
            }
        }
    }
}

impl Reached {
    /// The missed lines, in runs that no reached line interrupts.
    fn missed_runs(&self) -> Vec<Vec<usize>> {
        let lines = Vec::from_iter(&self.lines);
        let runs = lines.split(|(_, is_reached)| **is_reached).filter(|run| !run.is_empty());
        runs.map(|run| run.iter().map(|(line, _)| **line).collect()).collect()
    }

    /// The reached lines with a condition that never went one of its ways.
    fn one_way_lines(&self) -> BTreeSet<usize> {
        let untaken = self.branches.iter().filter(|(_, is_taken)| !**is_taken);
        untaken
            .map(|(&[line, ..], _)| line)
            .filter(|line| self.lines.get(line) == Some(&true))
            .collect()
    }

    fn gaps(&self) -> String {
        let runs = self.missed_runs().into_iter().map(|run| match run[..] {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        let missed = Vec::from_iter(runs).join(", ");
        let one_way = Vec::from_iter(self.one_way_lines().iter().map(usize::to_string)).join(", ");
        match one_way.is_empty() {
            true => missed,
            false => format!("{missed} (one way only: {one_way})").trim_start().to_owned(),
        }
    }
}

struct Row {
    name: String,
    lines: Share,
    branches: Share,
}

impl Row {
    fn new(name: String, files: &[&Reached]) -> Self {
        let (mut lines, mut branches) = (Share::default(), Share::default());
        for file in files {
            file.lines.values().for_each(|&is_reached| lines.count(is_reached));
            file.branches.values().for_each(|&is_taken| branches.count(is_taken));
        }
        Self { name, lines, branches }
    }

    fn text(&self, width: usize) -> String {
        let [lines, branches] =
            [self.lines, self.branches].map(|it| format!("{}/{} {it:>6}", it.reached, it.total));
        format!("{:width$}  {lines:>18}  {branches:>18}", plain(&self.name))
    }
}
