//! Variables: locals and temporaries, each with one slot for every leaf of its type.

use crate::{
    arena::id,
    check::{Body, LocalId, TypeId, Types, WidthFault},
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    ir::Slot,
    release::{Behaviour, Release},
    source::Span,
    syntax::{Name, Names},
};

id!(
    /// Variables are numbered in the official order of creation, which the width check can tell.
    Var => Variable
);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub(super) first: Slot,
    pub(super) width: u16,
    pub(super) name: Option<Name>,
    pub(super) span: Span,
    /// When it was last assigned, on the lowering's clock, and where.
    pub(super) modified: (u32, Span),
}

pub(super) struct Variables {
    pub(super) all: Vec<Variable>,
    types: Vec<TypeId>,
    /// The variable of each local that exists so far.
    locals: Vec<Var>,
    /// The first slot and the width of every local.
    local_layout: Vec<(Slot, u16)>,
    pub(super) slot_count: u32,
}

impl Variables {
    /// Gives the locals their slots: those of width 1 first, as the official splitting leaves them.
    pub(super) fn new(body: &Body, types: &Types) -> Self {
        let mut layout: Vec<_> =
            body.locals.iter().map(|local| (Slot(0), types.leaves(local.ty) as u16)).collect();
        let mut single = 0;
        let mut slot_count = layout.iter().filter(|(_, width)| *width == 1).count() as u32;
        for (first, width) in &mut layout {
            let next = if *width == 1 { &mut single } else { &mut slot_count };
            *first = Slot(*next);
            *next += u32::from(*width);
        }
        let expected = 4 * layout.len() + 16;
        Self {
            all: Vec::with_capacity(expected),
            types: Vec::with_capacity(expected),
            locals: Vec::with_capacity(layout.len()),
            local_layout: layout,
            slot_count,
        }
    }

    /// The name and declaration of each slot that belongs to a local.
    pub(super) fn local_slots(&self, body: &Body) -> Vec<(Option<Name>, Span)> {
        let mut slots = vec![(None, Span::default()); self.slot_count as usize];
        for (local, &(first, width)) in body.locals.iter().zip(&self.local_layout) {
            slots[first.index()..][..width.into()].fill((local.name, local.span));
        }
        slots
    }

    fn add(&mut self, ty: TypeId, first: Slot, width: u16, name: Option<Name>, span: Span) -> Var {
        let var = Var(self.all.len() as u32);
        self.all.push(Variable { first, width, name, span, modified: (0, span) });
        self.types.push(ty);
        var
    }

    /// Creates the locals that do not exist yet among the first `count`.
    pub(super) fn declare_up_to(&mut self, count: usize, body: &Body) {
        while self.locals.len() < count {
            let (local, (first, width)) =
                (&body.locals[self.locals.len()], self.local_layout[self.locals.len()]);
            let var = self.add(local.ty, first, width, local.name, local.span);
            self.locals.push(var);
        }
    }

    #[inline(always)]
    pub(super) fn local(&self, local: LocalId) -> Var {
        self.locals.as_slice()[local.0 as usize]
    }

    pub(super) fn temporary(&mut self, ty: TypeId, types: &Types, span: Span) -> Var {
        let (first, width) = (Slot(self.slot_count), types.leaves(ty) as u16);
        self.slot_count += u32::from(width);
        self.add(ty, first, width, None, span)
    }

    pub(super) fn ty(&self, var: Var) -> TypeId {
        self.types[var.0 as usize]
    }

    /// Checks that every variable, even one of unreachable code, can be laid out on the stack.
    pub(super) fn check_widths(
        &self,
        types: &mut Types,
        names: &Names,
        release: Release,
    ) -> Fallible<()> {
        let subject = |variable: &Variable| match variable.name {
            Some(name) => format!("`{}`", names.text(name)),
            None => "this value".to_owned(),
        };
        let limit = if release.has(Behaviour::UncheckedInvariants) { 255 } else { 254 };
        if let Some(wide) = self.all.iter().find(|variable| variable.width > limit) {
            let message = format!("{} is made of more than {limit} values", subject(wide));
            return Err(Diagnostic::error(codes::TOO_MANY_VALUES, wide.span, message)
                .with_help("pack some into a tuple")
                .into());
        }
        let Err((index, fault)) = types.check_widths(&self.types) else { return Ok(()) };
        let variable = &self.all[index];
        let error =
            |message: String| Diagnostic::error(codes::UNKNOWN_TYPE_WIDTH, variable.span, message);
        Err(match fault {
            WidthFault::Unknown => error(format!("cannot infer the type of {}", subject(variable)))
                .with_label(format!("all that is known is `{}`", types.display(self.types[index])))
                .with_help("write the type out"),
            WidthFault::Generic => error("a `forall` function cannot be used as a value".to_owned())
                .with_help("wrap it in a function with plain types, and use that"),
            WidthFault::Stale => error(format!("the type of {} is inferred too late", subject(variable)))
                .with_label(format!("this turns out to be `{}`", types.display(self.types[index])))
                .with_note("FunC sizes a tensor inside a tensor when it reads it, and some part had no type yet")
                .with_help("write out the types of the variables in it"),
        }
        .into())
    }
}
