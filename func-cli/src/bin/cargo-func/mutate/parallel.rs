//! Works on several items at once, and hands the results over in order.

use crate::{Fallible, terminal::Progress};
use std::{
    collections::BTreeMap,
    sync::{
        atomic::{AtomicUsize, Ordering},
        mpsc,
    },
    thread,
};

/// It shows the progress as `what`. After the first error, no further item is started.
pub(super) fn in_order<'a, T: Sync, R: Send>(
    what: &'static str,
    items: &'a [T],
    workers: usize,
    work: impl Fn(&'a T) -> Fallible<R> + Sync,
    mut take: impl FnMut(&'a T, R) -> Fallible<()>,
) -> Fallible<()> {
    let (next, work) = (&AtomicUsize::new(0), &work);
    let mut progress = Progress::new(what, items.len());
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in vec![sender; workers.min(items.len())] {
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    if items.get(index).is_none_or(|item| sender.send((index, work(item))).is_err())
                    {
                        break;
                    }
                }
            });
        }
        let (mut waiting, mut taken) = (BTreeMap::new(), 0);
        for (index, result) in results {
            waiting.insert(index, result?);
            while let Some(result) = waiting.remove(&taken) {
                take(&items[taken], result)?;
                taken += 1;
            }
            progress.advance();
        }
        Ok(())
    })
}
