//! The bodies of `read` and `write`.

use super::{
    Item,
    formats::{
        FieldDefault, Spelling, field_variable, has_nested_default, is_constant, is_payload, nat,
        number, parameter_variable,
    },
    tag,
};
use crate::tokens::unraw;
use func_tlb::{Constraint, Constructor, Item as Part, Parameter, Type};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(super) struct Codec {
    read: TokenStream,
    write: TokenStream,
}

/// The statements for some parts of a constructor, and the variables that reading them declares.
#[derive(Default)]
struct Steps {
    read: TokenStream,
    write: TokenStream,
    variables: Vec<Ident>,
}

/// Each parameter that is a number: its variable, and the arguments that solve for it.
fn equations(constructor: &Constructor) -> impl Iterator<Item = (Ident, TokenStream)> {
    constructor.parameters.iter().enumerate().filter_map(|(index, parameter)| {
        let &Parameter::Nat { factor, offset } = parameter else { return None };
        let (variable, factor, offset) =
            (parameter_variable(index), number(factor.into()), number(offset.into()));
        Some((variable.clone(), quote!(#variable, #factor, #offset)))
    })
}

impl Codec {
    /// `defaults` has the default of each field that has one.
    pub(super) fn of_struct(
        constructor: &Constructor,
        members: &[Ident],
        defaults: &[Option<FieldDefault>],
        spelling: &Spelling<'_>,
    ) -> Self {
        if is_flat(constructor, defaults) {
            return Self::of_flat_struct(constructor, members, spelling);
        }
        let result = &constructor.result;
        let bind = |(variable, equation)| quote!(let #variable = __tlb::bind(#equation, #result)?;);
        let bindings: TokenStream = equations(constructor).map(bind).collect();
        let Steps { read, write, variables } =
            steps(&constructor.items, constructor, members, defaults, spelling);
        Self {
            read: quote! {
                #bindings
                __reader.tag(Self::CONSTRUCTOR)?;
                #read
                ::core::result::Result::Ok(Self { #(#members: #variables,)* })
            },
            write: quote! {
                #bindings
                let Self { #(#members: #variables,)* } = self;
                __writer.tag(Self::CONSTRUCTOR)?;
                #write
                ::core::result::Result::Ok(())
            },
        }
    }

    fn of_flat_struct(
        constructor: &Constructor,
        members: &[Ident],
        spelling: &Spelling<'_>,
    ) -> Self {
        let names: Vec<_> = members.iter().map(unraw).collect();
        let formats: Vec<_> =
            (0..members.len()).map(|it| spell(constructor, it, spelling).1).collect();
        let mutable = (!members.is_empty()).then(|| quote!(mut));
        Self {
            read: quote! {
                let #mutable __row = __reader.row(Self::CONSTRUCTOR);
                let __value = Self { #(#members: __row.field(#names, #formats),)* };
                __row.finish(__value)
            },
            write: quote! {
                __writer.row(Self::CONSTRUCTOR, &[#(&__tlb::Field(#names, &self.#members, #formats)),*])
            },
        }
    }

    pub(super) fn of_enum(
        ty: &Type,
        variants: &[Ident],
        structs: &[Item<'_>],
        constructors: &TokenStream,
    ) -> Self {
        let (mut read, mut write) = (TokenStream::new(), TokenStream::new());
        for ((constructor, variant), item) in ty.constructors.iter().zip(variants).zip(structs) {
            let starts = constructor.starts.iter().map(tag);
            let equations = equations(constructor).map(|(_, equation)| equation);
            let variables = item.parameters.iter().map(|&index| parameter_variable(index));
            let (codec, arguments) = match item.parameters.is_empty() {
                true => (quote!(__tlb::Plain), quote!()),
                false => (quote!(__tlb::Applied), quote!((#(#variables,)*))),
            };
            read.extend(quote! {
                if __reader.starts_with([#(#starts),*]) #(&& __tlb::solve(#equations).is_some())* {
                    return #codec::read(__reader, #arguments).map(Self::#variant);
                }
            });
            write
                .extend(quote!(Self::#variant(__it) => #codec::write(__it, __writer, #arguments),));
        }
        Self {
            read: quote!(#read ::core::result::Result::Err(__reader.unknown_tag(#constructors))),
            write: quote!(match self { #write }),
        }
    }

    /// `generics` has the name of each parameter of the item's type, if that parameter is a type.
    pub(super) fn implement(&self, item: &Item<'_>, generics: &[Option<Ident>]) -> TokenStream {
        let (ty, own_generics) = (item.ty(), &item.generics);
        let variables = item.parameters.iter().map(|&index| parameter_variable(index));
        let types = item.parameters.iter().map(|&index| match &generics[index] {
            Some(name) => quote!(&'a dyn __tlb::Format<#name>),
            None => quote!(__tlb::Nat),
        });
        let types = quote!((#(#types,)*));
        let lifetime = (!own_generics.is_empty()).then(|| quote!('a,));
        let (head, arguments) = match item.parameters.is_empty() {
            true => (quote!(impl __tlb::Plain), quote!()),
            false => (
                quote!(impl<#lifetime #(#own_generics),*> __tlb::Applied<#types>),
                quote!((#(#variables,)*): #types),
            ),
        };
        let Self { read, write } = self;
        quote! {
            #head for #ty {
                #[inline]
                fn read(__reader: &mut __tlb::Reader<'_>, #arguments) -> __tlb::Result<Self> { #read }
                #[inline]
                fn write(&self, __writer: &mut __tlb::Writer<'_>, #arguments) -> __tlb::Result<()> { #write }
            }
        }
    }
}

/// Whether a constructor can have the short code of func-core's `tlb/flat.rs`. That works out every
/// format before it checks a field, and makes defaults after an error.
fn is_flat(constructor: &Constructor, defaults: &[Option<FieldDefault>]) -> bool {
    let is_simple = |part: &Part| {
        let &Part::Field(index) = part else { return false };
        let format = &constructor.fields[index].format;
        matches!(defaults[index], Some(FieldDefault::OfType))
            && is_constant(format)
            && !has_nested_default(format)
    };
    constructor.parameters.is_empty() && constructor.items.iter().all(is_simple)
}

/// The Rust type and the format of a field.
fn spell(
    constructor: &Constructor,
    index: usize,
    spelling: &Spelling<'_>,
) -> (TokenStream, TokenStream) {
    let field = &constructor.fields[index];
    let (ty, format) = spelling.spell(&field.format);
    let is_last_payload = index + 1 == constructor.fields.len() && is_payload(&field.format);
    (ty, if is_last_payload { quote!(__tlb::LastPayload(#format)) } else { format })
}

fn steps(
    parts: &[Part],
    constructor: &Constructor,
    members: &[Ident],
    defaults: &[Option<FieldDefault>],
    spelling: &Spelling<'_>,
) -> Steps {
    // Only a message can bounce. The default of a parameter would need a bound.
    let can_bounce = constructor.tag.op().is_some() && constructor.parameters.is_empty();
    let mut all = Steps::default();
    for part in parts {
        match part {
            Part::Field(index) => {
                let (ty, format) = spell(constructor, *index, spelling);
                let (name, variable) = (unraw(&members[*index]), field_variable(*index));
                let value = match defaults[*index].as_ref().filter(|_| can_bounce) {
                    Some(FieldDefault::OfType) => quote!(__reader.field_or_default(#name, #format)),
                    Some(default) => quote!(__reader.field_or(#name, #format, || #default)),
                    None => quote!(__reader.field(#name, #format)),
                };
                all.read.extend(quote!(let #variable: #ty = #value?;));
                all.write.extend(quote!(__writer.field(#name, #variable, #format)?;));
                all.variables.push(variable);
            }
            Part::Constraint(Constraint { left, operator, right, text }) => {
                let (left, right) = (nat(&left.term), nat(&right.term));
                let check = quote!(__tlb::require(#left, #operator, #right, #text));
                all.read.extend(quote!(__reader.constraint(#check)?;));
                all.write.extend(quote!(#check?;));
            }
            Part::Reference(inner, _) => {
                let Steps { read, write, variables } =
                    steps(inner, constructor, members, defaults, spelling);
                all.read.extend(quote! {
                    let (#(#variables,)*) = __reader.in_reference(|__reader| {
                        #read
                        ::core::result::Result::Ok((#(#variables,)*))
                    })?;
                });
                all.write.extend(quote! {
                    __writer.in_reference(&mut |__writer| { #write ::core::result::Result::Ok(()) })?;
                });
                all.variables.extend(variables);
            }
        }
    }
    all
}
