//! Stable sorting. The standard sort orders the positions, and swaps then move the items.

use std::cmp::Ordering;

/// Sorts the items.
pub fn sort<T: Ord>(items: &mut [T]) {
    let order = sorted_positions(items.len(), &|a, b| items[a].cmp(&items[b]));
    rearrange(order, &mut |a, b| items.swap(a, b));
}

/// Sorts the items by a key. Those with equal keys keep their order.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let order = sorted_positions(items.len(), &|a, b| key(&items[a]).cmp(&key(&items[b])));
    rearrange(order, &mut |a, b| items.swap(a, b));
}

/// For each position, that of the item which belongs there. It is empty if none has to move.
fn sorted_positions(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    if (1..len).all(|next| compare(next - 1, next).is_le()) {
        return Vec::new();
    }
    let mut order = Vec::from_iter(0..len);
    order.sort_by(|&a, &b| compare(a, b));
    order
}

/// Walks each cycle of the order once, and marks its positions as done on the way.
fn rearrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    let order = order.as_mut_slice();
    for start in 0..order.len() {
        let mut here = start;
        while order[here] != start {
            let source = order[here];
            swap(here, source);
            order[here] = here;
            here = source;
        }
        order[here] = here;
    }
}
