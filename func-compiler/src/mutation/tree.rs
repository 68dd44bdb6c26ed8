//! What the search for mutations asks of a syntax tree.

use crate::{
    Span,
    syntax::{Block, FunctionBody, FunctionItem, Item, Name, NodeId, NodeKind, ParsedFile},
};
use std::ops::Range;

impl ParsedFile {
    pub(super) fn functions(&self) -> impl Iterator<Item = (&FunctionItem, Block)> {
        self.tree.items.iter().filter_map(|item| match item {
            Item::Function(it @ FunctionItem { body: FunctionBody::Block(body), .. }) => {
                Some((it, *body))
            }
            _ => None,
        })
    }

    /// Each name in an expression, with its start, in the order of the text.
    pub(super) fn names(&self) -> Vec<(u32, Name)> {
        let nodes = (0..self.tree.nodes.len() as u32).map(NodeId);
        let mut names = Vec::from_iter(nodes.filter_map(|node| match self.kind(node) {
            NodeKind::Name(name) => Some((self.span(node).start, name)),
            _ => None,
        }));
        names.sort_by_key(|&(start, _)| start);
        names
    }

    pub(super) fn range(&self, span: Span) -> Range<usize> {
        (span.start - self.file.start) as usize..(span.end - self.file.start) as usize
    }

    pub(super) fn kind(&self, node: NodeId) -> NodeKind {
        self.tree.nodes[node].kind
    }

    pub(super) fn span(&self, node: NodeId) -> Span {
        self.tree.nodes[node].span
    }

    pub(super) fn code(&self, node: NodeId) -> &str {
        self.text(self.span(node))
    }

    /// The elements of a tensor, or else the one node.
    pub(super) fn elements(&self, node: NodeId) -> Vec<NodeId> {
        match self.kind(node) {
            NodeKind::Tensor(elements) => elements.of(&self.tree.lists).to_vec(),
            _ => vec![node],
        }
    }

    /// The name of the function that a node calls, without a method's `.` or `~`, and the arguments.
    pub(super) fn call(&self, node: NodeId) -> Option<(&str, Vec<NodeId>)> {
        match self.kind(node) {
            NodeKind::Apply(callee, arguments)
                if matches!(self.kind(callee), NodeKind::Name(_)) =>
            {
                Some((self.code(callee), self.elements(arguments)))
            }
            NodeKind::Method(receiver, method, arguments) => {
                let arguments = [vec![receiver], self.elements(arguments)].concat();
                Some((&self.text(method.span)[1..], arguments))
            }
            _ => None,
        }
    }

    /// A node and all below it. Chains of operators can be too long for recursion.
    pub(super) fn descendants(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            match self.kind(node) {
                NodeKind::Tensor(list) | NodeKind::Bracket(list) => {
                    pending.extend(list.of(&self.tree.lists));
                }
                NodeKind::Prefix(_, operand) => pending.push(operand),
                NodeKind::Apply(left, right)
                | NodeKind::Assign(left, right)
                | NodeKind::Method(left, _, right)
                | NodeKind::Binary(left, _, right)
                | NodeKind::CompoundAssign(left, _, right) => pending.extend([left, right]),
                NodeKind::Conditional(condition, then, otherwise) => {
                    pending.extend([condition, then, otherwise]);
                }
                _ => {}
            }
            Some(node)
        })
    }

    /// `null()` is left out, since its type is unknown where its value is not used.
    pub(super) fn may_have_effect(&self, node: NodeId) -> bool {
        self.descendants(node).any(|node| match self.kind(node) {
            NodeKind::Assign(..) | NodeKind::CompoundAssign(..) => true,
            _ => self.call(node).is_some_and(|(name, _)| name != "null"),
        })
    }
}
