//! The lcov file, which all test processes add to.
//!
//! It has a record for each source file. This one has a function at line 3 that ran twice, and a
//! `throw_if` in column 5 of line 4 whose condition was never true:
//!
//! ```text
//! SF:/home/me/wallet/contracts/wallet.fc
//! FN:3,check
//! FNDA:2,check
//! BRDA:4,5,0,0
//! BRDA:4,5,1,2
//! DA:4,2
//! end_of_record
//! ```

use crate::debug::text::{escaped, printable};
use std::{
    collections::{BTreeMap, HashMap},
    fs::{self, File},
    io,
    path::Path,
    time::SystemTime,
};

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

impl Item {
    pub(super) fn function(line: usize, name: &str) -> Self {
        Self::Function { line, name: escaped(name, |character| character == ',') }
    }
}

/// Adds counts, by source file, to `lcov.info` in the folder.
pub(super) fn add(folder: &Path, counts: HashMap<&Path, Counts>) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut lock = fd_lock::RwLock::new(File::create(folder.join(".lock"))?);
    let _held = lock.write()?;

    let path = folder.join("lcov.info");
    let mut records = match fs::read_to_string(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => BTreeMap::new(),
        text => parse(&text?),
    };
    // The old counts of a file that has been edited since would fall on the wrong lines.
    if let Some(written) = modified(&path) {
        let since = |edited| written < edited && edited <= SystemTime::now();
        records.retain(|source, _| !modified(Path::new(source)).is_some_and(since));
    }
    for (source, counts) in counts {
        // Contracts can reach the same file by different paths.
        let source = source.canonicalize().unwrap_or_else(|_| source.to_owned());
        let source = source.to_string_lossy();
        let record = records.entry(printable(source.trim_start_matches(r"\\?\"))).or_default();
        counts.into_iter().for_each(|(item, count)| *record.entry(item).or_default() += count);
    }
    // A reader must never see half of the file.
    let draft = folder.join(".draft");
    fs::write(&draft, String::from_iter(records.iter().map(|(path, it)| record(path, it))))?;
    fs::rename(draft, path)
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

fn record(path: &str, counts: &Counts) -> String {
    let (mut names, mut functions, mut branches, mut lines) =
        (String::new(), Section::default(), Section::default(), Section::default());
    for (item, &count) in counts {
        match *item {
            Item::Function { line, ref name } => {
                names += &format!("FN:{line},{name}\n");
                functions.add(count, format!("FNDA:{count},{name}"));
            }
            Item::Branch { line, column, way } => {
                let other = counts.get(&Item::Branch { line, column, way: way ^ 1 });
                let was_tested = count > 0 || other.is_some_and(|&count| count > 0);
                let taken = if was_tested { count.to_string() } else { "-".to_owned() };
                branches.add(count, format!("BRDA:{line},{column},{way},{taken}"));
            }
            Item::Line(line) => lines.add(count, format!("DA:{line},{count}")),
        }
    }
    let sections = [functions.finish("FN"), branches.finish("BR"), lines.finish("L")].concat();
    format!("TN:\nSF:{path}\n{names}{sections}end_of_record\n")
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
        self.text += &(line + "\n");
        self.found += 1;
        self.hit += usize::from(count > 0);
    }

    fn finish(self, prefix: &str) -> String {
        format!("{}{prefix}F:{}\n{prefix}H:{}\n", self.text, self.found, self.hit)
    }
}

/// Reads what [`record`] wrote. Any other line is dropped.
fn parse(text: &str) -> BTreeMap<String, Counts> {
    let mut records = BTreeMap::new();
    for record in text.split("\nSF:").skip(1) {
        let (mut lines, mut function_lines) = (record.lines(), HashMap::new());
        let path = lines.next().unwrap_or_default().to_owned();
        records.insert(path, lines.filter_map(|it| parse_item(it, &mut function_lines)).collect());
    }
    records
}

fn parse_item<'a>(
    text: &'a str,
    function_lines: &mut HashMap<&'a str, usize>,
) -> Option<(Item, u64)> {
    let (kind, fields) = text.split_once(':')?;
    let (first, rest) = fields.split_once(',')?;
    match kind {
        "DA" => Some((Item::Line(first.parse().ok()?), rest.parse().ok()?)),
        "FN" => function_lines.insert(rest, first.parse().ok()?).and(None),
        "FNDA" => Some((Item::function(*function_lines.get(rest)?, rest), first.parse().ok()?)),
        "BRDA" => {
            let (column, rest) = rest.split_once(',')?;
            let (way, taken) = rest.split_once(',')?;
            let (line, column, way) =
                (first.parse().ok()?, column.parse().ok()?, way.parse().ok()?);
            Some((Item::Branch { line, column, way }, taken.parse().unwrap_or(0)))
        }
        _ => None,
    }
}
