//! The table of who can do what.

use super::{
    FindingKind,
    findings::Confirmed,
    outcome::Outcome,
    request::{Request, Selector},
    search::Search,
    senders::Senders,
    tally::{Context, Row, Seen},
};
use crate::explore::watch::{Branch, Site};
use func_core::{
    debug::Frame,
    exit_code::NO_SUCH_METHOD,
    text::{counted, printable},
};
use std::{collections::BTreeSet, ops::Range};

/// How many rows for a request after other messages are shown below its own.
const MOST_LATER_ROWS: usize = 3;
/// A wider cell pushes the rest of its own row aside, and not the whole column.
const WIDEST_COLUMN: usize = 44;
const GAP: usize = 3;
/// The cell of a sender who did not try.
const UNTRIED: &str = "-";

pub(super) struct Table<'a> {
    search: &'a Search,
    findings: &'a [Confirmed],
    /// The code's conditions by its source map, if it has one.
    conditions: Option<Vec<(u64, Range<u16>, Frame)>>,
}

struct Line {
    name: String,
    /// By sender.
    cells: Vec<String>,
    notes: String,
}

impl<'a> Table<'a> {
    pub(super) fn new(search: &'a Search, findings: &'a [Confirmed]) -> Self {
        let programs = search.player.start.chain.names.programs(search.contract);
        let conditions = search.tally.code.as_ref().and_then(|code| programs.conditions(code));
        let conditions = conditions.map(|all| {
            all.into_iter().map(|it| (Site::new(&it.cell, 0).cell, it.bits, it.frame)).collect()
        });
        Self { search, findings, conditions }
    }

    /// Several places can compile to the same cell.
    fn places(&self, site: Site) -> impl Iterator<Item = Frame> {
        let conditions = self.conditions.iter().flatten();
        conditions
            .filter(move |(cell, bits, _)| *cell == site.cell && bits.contains(&site.offset))
            .map(|it| it.2)
    }

    pub(super) fn headline(&self, is_finished: bool) -> String {
        let Search { contract, player, tally, senders, .. } = self.search;
        let chain = &player.start.chain;
        let branches = match &self.conditions {
            Some(all) => {
                let taken = tally
                    .branches
                    .iter()
                    .flat_map(|it| self.places(it.site).map(|at| (at, it.is_true)));
                let all = BTreeSet::from_iter(all.iter().map(|it| it.2));
                format!("{} of {}", BTreeSet::from_iter(taken).len(), 2 * all.len())
            }
            None => BTreeSet::from_iter(tally.requests.iter().flat_map(|it| &it.branches))
                .len()
                .to_string(),
        };
        let account = chain.names.account(*contract, chain.code(*contract).as_ref());
        let mut line =
            format!("{account}, {}, {branches} branches", counted(player.messages, "message"));
        if !senders.left_out.is_empty() {
            line +=
                &format!(", {} not tried", counted(senders.left_out.len() as u64, "stored sender"));
        }
        if is_finished { line } else { line + ", stopped at its budget" }
    }

    fn name(&self, request: &Request) -> String {
        printable(&request.name(&self.search.player.start.chain, self.search.contract))
    }

    /// The checks at which a request's runs ended, and that nothing got past.
    fn unpassed(&self, seen: &Seen) -> BTreeSet<String> {
        let is_idle = seen.request.is_handled() && !seen.outcomes().any(Outcome::has_effects);
        let is_refused = is_idle && !seen.outcomes().any(Outcome::is_done);
        let is_unpassed = |last: Branch, ending: &Outcome| {
            let by_any = self.search.tally.branches.contains(&last.opposite());
            match ending {
                // Another op may get past the same instruction, in a function that they share.
                Outcome::Exit(_) => {
                    // In a loop, a check can be passed some times and still stop every run.
                    let stops_all = seen.last_dead_end.is_some_and(|it| it.1 == last)
                        && seen.furthest.1.is_none();
                    !by_any
                        || (is_refused && (stops_all || !seen.branches.contains(&last.opposite())))
                }
                _ => !by_any && (is_idle || seen.request.is_external),
            }
        };
        let unpassed = seen.dead_ends.iter().filter(|(last, ending)| is_unpassed(**last, ending));
        let described = unpassed.map(|(last, ending)| describe(self.places(last.site), ending));
        // A fault that stops every run hides the code behind it just as a check does.
        let fault = seen.furthest.1.iter().filter(|_| !seen.outcomes().any(Outcome::is_done));
        let faults = fault.map(|state| {
            let report = match &state.played.rejected {
                Some(rejected) => rejected.report(),
                None => state.played.trace.transactions()[0].report(),
            };
            let frame = report.backtrace().and_then(|it| it.frames.first().copied());
            describe(frame.into_iter(), &Outcome::of(state, &self.search.senders))
        });
        described.chain(faults).collect()
    }

    pub(super) fn unpassed_checks(&self) -> Vec<String> {
        let all = self.search.tally.requests.iter().flat_map(|seen| self.unpassed(seen));
        BTreeSet::from_iter(all).into_iter().collect()
    }

    fn notes(&self, seen: &Seen) -> String {
        let own = self.findings.iter().filter(|it| it.request == seen.request);
        let found = own.map(|Confirmed { finding, after, waits, .. }| {
            let after = after.iter().map(|request| self.name(request));
            let after =
                Vec::from_iter(after.chain(waits.then(|| "waiting".to_owned()))).join(" and ");
            match finding.kind {
                FindingKind::Open(_) if after.is_empty() => "open".to_owned(),
                FindingKind::Open(_) => format!("open after {after}"),
                FindingKind::NeedsNoSecret if after.is_empty() => {
                    "accepted without a secret".to_owned()
                }
                FindingKind::NeedsNoSecret => format!("accepted without a secret after {after}"),
                FindingKind::Replayable => "can be replayed".to_owned(),
            }
        });
        let lists = [
            ("<- ", Vec::from_iter(found), ""),
            ("(never passed ", Vec::from_iter(self.unpassed(seen)), ")"),
        ];
        let notes = lists.into_iter().filter(|(_, list, _)| !list.is_empty());
        Vec::from_iter(notes.map(|(open, list, close)| format!("{open}{}{close}", list.join(", "))))
            .join("  ")
    }

    fn label(&self, context: &Context) -> String {
        let steps = context.steps.iter().map(|(request, sender)| match *sender {
            Senders::STRANGER => self.name(request),
            sender => {
                format!("{} by {}", self.name(request), self.search.senders.list[sender].name)
            }
        });
        let steps = Vec::from_iter(steps.chain(context.waits.then(|| "waiting".to_owned())));
        format!("  after {}", steps.join(", "))
    }

    fn lines_of(&self, seen: &Seen) -> Vec<Line> {
        let cells = |row: Option<&Row>| {
            let cell = |sender| Some(printable(&row?.cells.get(&sender)?.0.to_string()));
            Vec::from_iter(
                (0..self.search.senders.list.len())
                    .map(|it| cell(it).unwrap_or_else(|| UNTRIED.to_owned())),
            )
        };
        let direct = cells(seen.rows.get(&Context::default()));
        let mut lines =
            vec![Line { name: self.name(&seen.request), cells: direct, notes: self.notes(seen) }];
        let able = |row: &Row| {
            BTreeSet::from_iter(
                row.cells
                    .iter()
                    .filter(|&(&sender, it)| sender != Senders::ITSELF && it.0.has_effects())
                    .map(|(&sender, _)| sender),
            )
        };
        let mut known = seen.rows.get(&Context::default()).map(able).unwrap_or_default();
        // The note tells what strangers can do by themselves.
        known.extend((0..Senders::STRANGERS).filter(|_| seen.harm.is_some()));
        let mut later = Vec::from_iter(seen.rows.iter().filter(|(_, row)| row.is_complete));
        later.sort_by_key(|(context, _)| context.steps.len() + usize::from(context.waits));
        for (context, row) in later {
            // A row is worth its room if someone can do something there who could not so far.
            if lines.len() <= MOST_LATER_ROWS && !able(row).is_subset(&known) {
                known.extend(able(row));
                lines.push(Line {
                    name: self.label(context),
                    cells: cells(Some(row)),
                    notes: String::new(),
                });
            }
        }
        lines
    }

    /// Whether a sender is worth a column.
    fn is_telling(&self, sender: usize) -> bool {
        let Search { senders, tally, .. } = self.search;
        let own = &senders.list[sender];
        let is_stranger = sender < Senders::STRANGERS;
        let peer = if is_stranger || own.address.workchain == 0 {
            Senders::STRANGER
        } else {
            Senders::MASTERCHAIN_STRANGER
        };
        let mut rows = tally.requests.iter().filter_map(|seen| seen.rows.get(&Context::default()));
        !own.is_doubtful
            || rows.any(|row| match (row.cells.get(&sender), row.cells.get(&peer)) {
                (Some((own, _)), Some((peer, _))) if is_stranger => {
                    own.has_effects() && !peer.has_effects()
                }
                (Some((own, _)), Some((peer, _))) => own != peer,
                _ => false,
            })
    }

    pub(super) fn text(&self) -> String {
        let senders = &self.search.senders.list;
        // Code without `recv_external` leaves the dispatcher with 11 before any branch.
        let is_deaf = |seen: &&Seen| {
            let is_unheard =
                |it: &Outcome| matches!(it, Outcome::NotRun | Outcome::Exit(NO_SUCH_METHOD));
            seen.request.is_external && seen.branches.is_empty() && seen.outcomes().all(is_unheard)
        };
        let all = &self.search.tally.requests;
        // Code may match a word a few letters at a time.
        let is_half_a_word = |seen: &Seen| {
            let Selector::Text(start) = &seen.request.selector else { return false };
            let is_longer = |it: &Seen| matches!(&it.request.selector, Selector::Text(word) if word != start && word.starts_with(start));
            !seen.outcomes().any(Outcome::has_effects) && all.iter().any(is_longer)
        };
        let mut requests =
            Vec::from_iter(all.iter().filter(|it| !is_deaf(it) && !is_half_a_word(it)));
        requests.sort_by_key(|Seen { request, .. }| {
            (request.is_external, !request.is_handled(), request.selector == Selector::OtherOp)
        });
        let lines = Vec::from_iter(requests.into_iter().flat_map(|seen| self.lines_of(seen)));

        let others = (0..senders.len()).filter(|&it| it != Senders::ITSELF && self.is_telling(it));
        let shown = Vec::from_iter(others.chain([Senders::ITSELF]));
        let names = senders.iter().map(|sender| sender.name.clone()).collect();
        let header = Line { name: "op".to_owned(), cells: names, notes: String::new() };
        let rows = [&header].into_iter().chain(&lines).map(|line| {
            let cells = shown.iter().map(|&sender| &*line.cells[sender]);
            [&*line.name].into_iter().chain(cells).chain([&*line.notes]).collect()
        });
        aligned(&Vec::from_iter(rows))
    }
}

/// A check by its places in the source, or else by how runs ended at it.
fn describe(places: impl Iterator<Item = Frame>, ending: &Outcome) -> String {
    let places = places.map(|Frame { file, line, .. }| {
        format!("{}:{line}", printable(file.rsplit(['/', '\\']).next().unwrap_or(file)))
    });
    match (Vec::from_iter(BTreeSet::from_iter(places)), ending) {
        (places, _) if !places.is_empty() => places.join(" or "),
        (_, Outcome::Done(_) | Outcome::NotAccepted) => "an early return".to_owned(),
        _ => ending.to_string(),
    }
}

fn aligned(rows: &[Vec<&str>]) -> String {
    let mut lines = vec![String::new(); rows.len()];
    let mut edge: usize = 0;
    for column in 0..rows[0].len() {
        for (line, row) in lines.iter_mut().zip(rows) {
            let gap =
                if column == 0 { 0 } else { edge.saturating_sub(line.chars().count()).max(GAP) };
            *line += &(" ".repeat(gap) + row[column]);
        }
        let widths = rows.iter().map(|row| row[column].chars().count());
        edge += widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0) + GAP;
    }
    Vec::from_iter(lines.iter().map(|line| line.trim_end())).join("\n")
}
