//! The lcov file, which all test processes add to.
//!
//! It has a record for each source file. This one has a function at line 3 that ran twice, and a
//! `throw_if` in column 5 of line 4 whose condition was never true:
//!
//! ```text
//! TN:func_rs
//! SF:/home/me/wallet/contracts/wallet.fc
//! FN:3,check
//! FNDA:2,check
//! BRDA:4,5,0,0
//! BRDA:4,5,1,2
//! DA:3,2
//! DA:4,2
//! end_of_record
//! ```
//!
//! While tests run, a file may have more records, which add up as in any lcov file.
//! A record with another test name is some other tool's, and stays as it is.

use func_core::text::{escaped, excerpt, printable};
use rustc_hash::FxHashMap;
use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::{self, Read, Seek, SeekFrom, Write},
    path::Path,
    sync::Arc,
    time::SystemTime,
};

const START: &str = "TN:func_rs";
const END: &str = "end_of_record";

/// Something in a source file that is counted.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Item {
    Function {
        line: usize,
        name: String,
    },
    /// The way is 0 for a true condition, and 1 for a false one.
    Branch {
        line: usize,
        column: usize,
        way: usize,
    },
    Line(usize),
}

pub(super) type Counts = BTreeMap<Item, u64>;
pub(super) type ByFile = FxHashMap<Arc<str>, Counts>;

impl Item {
    pub(super) fn function(line: usize, name: &str) -> Self {
        Self::Function { line, name: escaped(name, |character| character == ',') }
    }
}

/// Adds counts, by source file, to `lcov.info` in the folder.
pub(super) fn add(folder: &Path, counts: ByFile) -> io::Result<()> {
    let lock = lock_file(folder)?;
    let _held = fmutex::lock_exclusive(&lock)?;
    rewrite(folder, counts)
}

/// The caller holds the lock.
fn rewrite(folder: &Path, counts: ByFile) -> io::Result<()> {
    let path = folder.join("lcov.info");
    let (foreign, mut records) = match fs::read_to_string(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Default::default(),
        text => parse(&text?)?,
    };
    // The old counts of a file that has been edited since would fall on the wrong lines,
    // and genhtml stops at a file that is gone.
    if let Some(written) = modified(&path) {
        let since = |edited| written < edited && edited <= SystemTime::now();
        records.retain(|source, _| modified(Path::new(source)).is_some_and(|it| !since(it)));
    }
    for (source, counts) in counts {
        merge(records.entry(source.to_string()).or_default(), counts);
    }
    // A process that is killed here must not lose what the file had.
    let draft = folder.join(".draft");
    fs::write(
        &draft,
        records.into_iter().fold(foreign, |text, (path, it)| text + &record(&path, it)),
    )?;
    fs::rename(draft, path)
}

/// Like [`add`], as further records. That takes no longer for a large file.
pub(super) fn append(folder: &Path, counts: ByFile) -> io::Result<()> {
    let lock = lock_file(folder)?;
    let _held = fmutex::lock_exclusive(&lock)?;

    let mut file =
        File::options().read(true).append(true).create(true).open(folder.join("lcov.info"))?;
    let length = file.metadata()?.len();
    // What came after half a record would become part of it.
    if !ends_with_a_record(&mut file, length)? {
        return rewrite(folder, counts);
    }
    let text =
        String::from_iter(counts.into_iter().map(|(source, counts)| record(&source, counts)));
    // A full disk must not leave half a record either.
    file.write_all(text.as_bytes()).inspect_err(|_| _ = file.set_len(length))
}

fn ends_with_a_record(file: &mut File, length: u64) -> io::Result<bool> {
    let mut last_line = [0; END.len() + 1];
    let Some(start) = length.checked_sub(last_line.len() as u64) else { return Ok(false) };
    file.seek(SeekFrom::Start(start))?;
    file.read_exact(&mut last_line)?;
    Ok(last_line.strip_suffix(b"\n") == Some(END.as_bytes()))
}

fn lock_file(folder: &Path) -> io::Result<File> {
    let open =
        || File::options().write(true).create(true).truncate(false).open(folder.join(".lock"));
    open().or_else(|_| fs::create_dir_all(folder).and_then(|()| open()))
}

/// The path that a source file's record has, if it gets one.
pub(super) fn name_of(source: &Path) -> Option<Arc<str>> {
    if is_doctest(source) {
        return None;
    }
    // Contracts can reach the same file by different paths.
    let source = source.canonicalize().unwrap_or_else(|_| source.to_path_buf());
    Some(printable(source.to_string_lossy().trim_start_matches(r"\\?\")).into())
}

fn merge(sums: &mut Counts, counts: Counts) {
    if sums.is_empty() {
        *sums = counts;
    } else {
        counts.into_iter().for_each(|(item, count)| *sums.entry(item).or_default() += count);
    }
}

/// rustdoc gathers doctests in a temporary file, which is gone before genhtml runs.
fn is_doctest(source: &Path) -> bool {
    source.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"doctest_bundle_"))
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

/// Adds what lcov insists on: both ways of each branch, and a count for each function's first line.
fn complete(counts: &mut Counts) {
    // The branches are in order, so a way's partner is next to it.
    let (mut lone_ways, mut first_lines) = (Vec::new(), Vec::new());
    for (item, &count) in &*counts {
        match *item {
            Item::Function { line, .. } => first_lines.push((line, count)),
            Item::Branch { line, column, way } => {
                if lone_ways.pop_if(|lacking| lacking == item).is_none() {
                    lone_ways.push(Item::Branch { line, column, way: way ^ 1 });
                }
            }
            Item::Line(_) => break,
        }
    }
    lone_ways.into_iter().for_each(|way| _ = counts.entry(way).or_default());
    for (line, count) in first_lines {
        let reached = counts.entry(Item::Line(line)).or_default();
        *reached = count.max(*reached);
    }
}

fn record(path: &str, mut counts: Counts) -> String {
    complete(&mut counts);
    let was_reached = |item| counts.get(&item).is_some_and(|&count| count > 0);
    let (mut names, mut functions, mut branches, mut lines) =
        (String::new(), Section::default(), Section::default(), Section::default());
    for (item, &count) in &counts {
        match *item {
            Item::Function { line, ref name } => {
                names += &format!("FN:{line},{name}\n");
                functions.add(count, format!("FNDA:{count},{name}"));
            }
            Item::Branch { line, column, way } => {
                let was_tested =
                    count > 0 || was_reached(Item::Branch { line, column, way: way ^ 1 });
                // lcov calls an untested branch on a line that was reached inconsistent, be it `-` or 0.
                if !was_tested && was_reached(Item::Line(line)) {
                    continue;
                }
                let taken = if was_tested { count.to_string() } else { "-".to_owned() };
                branches.add(count, format!("BRDA:{line},{column},{way},{taken}"));
            }
            Item::Line(line) => lines.add(count, format!("DA:{line},{count}")),
        }
    }
    let sections = [functions.finish("FN"), branches.finish("BR"), lines.finish("L")].concat();
    format!("{START}\nSF:{path}\n{names}{sections}{END}\n")
}

/// The items of one kind, which lcov follows with how many were found and how many were hit.
#[derive(Default)]
struct Section {
    text: String,
    found: usize,
    hit: usize,
}

impl Section {
    fn add(&mut self, count: u64, line: String) {
        self.text += &line;
        self.text.push('\n');
        self.found += 1;
        self.hit += usize::from(count > 0);
    }

    fn finish(self, prefix: &str) -> String {
        format!("{}{prefix}F:{}\n{prefix}H:{}\n", self.text, self.found, self.hit)
    }
}

/// Gives the text of other tools' records, and the counts of those that [`record`] wrote.
fn parse(text: &str) -> io::Result<(String, BTreeMap<String, Counts>)> {
    let (mut foreign, mut records) = (String::new(), BTreeMap::<_, Counts>::new());
    // This also takes the carriage returns off a file that was saved on Windows.
    let lines = Vec::from_iter(text.lines());
    for record in lines.split_inclusive(|line| *line == END) {
        let Some(start) = record.iter().position(|line| !line.trim().is_empty()) else { continue };
        let last = record[record.len() - 1];
        if last != END {
            let reason =
                format!("`lcov.info` cannot be added to, since it ends with `{}`", excerpt(last));
            return Err(io::Error::other(reason));
        }
        match parse_own(&record[start..]) {
            Some((path, counts)) => merge(records.entry(path.to_owned()).or_default(), counts),
            None => foreign.extend(record.iter().flat_map(|line| [line, "\n"])),
        }
    }
    Ok((foreign, records))
}

/// Gives nothing for another tool's record, or for one of ours that another tool has rewritten.
fn parse_own<'a>(record: &[&'a str]) -> Option<(&'a str, Counts)> {
    let [START, source, lines @ .., END] = record else { return None };
    let (path, mut counts, mut function_lines) =
        (source.strip_prefix("SF:")?, Counts::new(), FxHashMap::default());
    for line in lines {
        add_line(line, &mut counts, &mut function_lines)?;
    }
    Some((path, counts))
}

/// Gives nothing for a line that [`record`] does not write.
fn add_line<'a>(
    text: &'a str,
    counts: &mut Counts,
    function_lines: &mut FxHashMap<&'a str, usize>,
) -> Option<()> {
    let (kind, fields) = text.split_once(':')?;
    if let "FNF" | "FNH" | "BRF" | "BRH" | "LF" | "LH" = kind {
        return Some(());
    }
    let (item, count) = match (kind, &Vec::from_iter(fields.split(','))[..]) {
        ("FN", &[line, name]) => {
            function_lines.insert(name, line.parse().ok()?);
            return Some(());
        }
        ("FNDA", &[count, name]) => (Item::function(*function_lines.get(name)?, name), count),
        ("DA", &[line, count]) => (Item::Line(line.parse().ok()?), count),
        ("BRDA", &[line, column, way, taken]) => {
            let [line, column, way] = [line, column, way].map(|number| number.parse().ok());
            (
                Item::Branch { line: line?, column: column?, way: way? },
                if taken == "-" { "0" } else { taken },
            )
        }
        _ => return None,
    };
    *counts.entry(item).or_default() += count.parse::<u64>().ok()?;
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_untested_branch_on_a_reached_line_is_left_out_until_it_is_tested() {
        let branch = |way| Item::Branch { line: 1, column: 9, way };
        let text = record("a.fc", [(Item::Line(1), 2), (branch(0), 0), (branch(1), 0)].into());
        assert!(!text.contains("BRDA"), "{text}");

        let mut counts = parse(&text).unwrap().1.remove("a.fc").unwrap();
        counts.insert(branch(1), 1);
        assert!(record("a.fc", counts).contains("BRDA:1,9,0,0\nBRDA:1,9,1,1\n"));
    }

    #[test]
    fn nothing_is_appended_to_half_a_record() {
        let folder = tempfile::tempdir().unwrap();
        let (path, source) = (folder.path().join("lcov.info"), "a.fc");
        let append_a_line = || {
            let counts = [(Item::Line(1), 2)].into();
            append(folder.path(), ByFile::from_iter([(source.into(), counts)]))
        };
        (0..2).for_each(|_| append_a_line().unwrap());
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(parse(&text).unwrap().1["a.fc"][&Item::Line(1)], 4);

        let half = &text[..text.len() - 20];
        fs::write(&path, half).unwrap();
        assert!(append_a_line().unwrap_err().to_string().contains("cannot be added to"));
        assert_eq!(fs::read_to_string(&path).unwrap(), half);
    }
}
