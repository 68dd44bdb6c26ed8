//! The saved forms of orders and cursors. What a release wrote must open in every later one.

use crate::*;
use func_runtime::{Cursor, Node, Order};

/// A payment of 1 TON to the shop in a new `World::v5()`, and the wallet's history just before it.
const ORDER_V1: &str = include_str!("order-v1.txt");
const CURSOR_V1: &str = include_str!("cursor-v1.txt");

#[test]
fn version_1_opens_and_is_written_back_the_same() {
    let (order, cursor): (Order, Cursor) = (ORDER_V1.parse().unwrap(), CURSOR_V1.parse().unwrap());
    assert_eq!([order.to_string(), cursor.to_string()], [ORDER_V1.trim(), CURSOR_V1.trim()]);

    let it = World::v5();
    let receipt = order.submit(&it.node).unwrap();
    assert_eq!(it.income(), [ton("1")]);
    let later = Vec::from_iter(it.node.history(&order.wallet(), cursor).map(|it| it.unwrap().id));
    assert_eq!(later, [receipt.wallet_transaction().id]);
}

#[test]
fn they_survive_an_editor_and_serde() {
    let order: Order = format!("\u{feff}{}\r\n", ORDER_V1.trim()).parse().unwrap();
    let json = serde_json::to_string(&(&order, Cursor::START)).unwrap();
    assert_eq!(serde_json::from_str::<(Order, Cursor)>(&json).unwrap(), (order, Cursor::START));
}

#[test]
fn damage_is_an_error() {
    let text = ORDER_V1.trim();
    let whole: Order = text.parse().unwrap();
    for end in 0..text.len() {
        assert!(text[..end].parse::<Order>().is_err(), "cut at {end}");
        let other = if &text[end..=end] == "1" { "2" } else { "1" };
        // Some bits of a bag of cells mean nothing.
        if let Ok(changed) = [&text[..end], other, &text[end + 1..]].concat().parse::<Order>() {
            assert_eq!(changed.to_string(), whole.to_string());
        }
    }
    let cursor = CURSOR_V1.trim();
    assert!((0..cursor.len()).all(|end| cursor[..end].parse::<Cursor>().is_err()));

    let error = |text: &str| text.parse::<Order>().unwrap_err().to_string();
    assert_eq!(error("order-v2:a:b"), "cannot read the saved order: a later release wrote it");
    assert_eq!(error(cursor), "cannot read the saved order: it does not start as one");
}
