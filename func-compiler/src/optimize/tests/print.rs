//! Prints a graph, in the form that the modules' examples use.

use crate::{
    asm::value::{Pool, PoolEntry, Value},
    optimize::graph::*,
};

pub(super) fn graph(graph: &Graph, pool: &Pool) -> String {
    let mut text = format!("function({}):\n", list(&graph.parameter_values(), Some(pool)));
    region(&graph.body, pool, 1, &mut text);
    text
}

/// Without a pool, a large constant is shown by its index there.
pub(super) fn value(value: Value, pool: Option<&Pool>) -> String {
    match (value, pool.and_then(|pool| pool.entry(value))) {
        (_, Some(PoolEntry::Int(number))) => number.to_string(),
        (_, Some(PoolEntry::Slice(slice))) => format!("(slice of {} bits)", slice.bit_len()),
        (_, Some(PoolEntry::Cell(_))) => "(cell)".to_owned(),
        (Value::Pooled(index), None) => format!("(constant {index})"),
        (Value::Computed(index), _) => format!("%{index}"),
        (Value::Small(number), _) => number.to_string(),
        (Value::Method(id), _) => format!("(method {id})"),
        (Value::Null, _) => "null".to_owned(),
        (Value::NaN, _) => "NaN".to_owned(),
        (Value::EmptyBuilder, _) => "(empty builder)".to_owned(),
        (Value::Junk, _) => ".".to_owned(),
    }
}

fn list(values: &[Value], pool: Option<&Pool>) -> String {
    Vec::from_iter(values.iter().map(|&it| value(it, pool))).join(", ")
}

fn line(depth: usize, parts: &[&str], text: &mut String) {
    let parts = Vec::from_iter(parts.iter().copied().filter(|part| !part.is_empty()));
    *text += &format!("{}{}\n", "  ".repeat(depth), parts.join(" "));
}

fn region(region: &Region, pool: &Pool, depth: usize, text: &mut String) {
    region.operations.iter().for_each(|it| operation(it, pool, depth, text));
    let values = list(&region.values, Some(pool));
    match region.ending {
        RegionEnd::Yield if values.is_empty() => {}
        RegionEnd::Yield => line(depth, &["yield", &values], text),
        RegionEnd::Leave => line(depth, &["leave", &values], text),
        RegionEnd::Never => line(depth, &["unreachable"], text),
    }
}

fn operation(operation: &Operation, pool: &Pool, depth: usize, text: &mut String) {
    let name = match operation.kind {
        OperationKind::Apply(primitive) => format!("{primitive:?}"),
        OperationKind::Call(callee) => format!("call #{callee}"),
        OperationKind::LateCall(callee) => format!("late call #{callee}"),
        OperationKind::Loop { kind, .. } => format!("{kind:?}").to_lowercase(),
        ref kind => format!("{kind:?}").to_lowercase(),
    };
    let [outputs, inputs] = [&operation.outputs, &operation.inputs].map(|it| list(it, Some(pool)));
    let equals = if outputs.is_empty() { "" } else { "=" };
    let opener = if operation.regions.is_empty() { "" } else { "{" };
    line(depth, &[&outputs, equals, &name, &inputs, opener], text);
    let between = match operation.kind {
        OperationKind::If => "} else {",
        OperationKind::Try => "} catch {",
        _ => "} do {",
    };
    for (index, inner) in operation.regions.iter().enumerate() {
        region(inner, pool, depth + 1, text);
        line(depth, &[if index + 1 < operation.regions.len() { between } else { "}" }], text);
    }
}
