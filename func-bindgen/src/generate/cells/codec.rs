//! The bodies of `read` and `write`.

use super::{
    Item,
    formats::{Spelling, field_variable, is_payload, nat, number, parameter_variable},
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
        defaults: &[Option<TokenStream>],
        spelling: &Spelling<'_>,
    ) -> Self {
        let result = &constructor.result;
        let bind = |(variable, equation)| quote!(let #variable = __tlb::bind(#equation, #result)?;);
        let bindings: TokenStream = equations(constructor).map(bind).collect();
        let Steps { read, write, variables } =
            steps(&constructor.items, constructor, members, defaults, spelling);
        Self {
            read: quote! {
                #bindings
                __reader.tag(&Self::CONSTRUCTOR)?;
                #read
                ::core::result::Result::Ok(Self { #(#members: #variables,)* })
            },
            write: quote! {
                #bindings
                let Self { #(#members: #variables,)* } = self;
                __writer.tag(&Self::CONSTRUCTOR)?;
                #write
                ::core::result::Result::Ok(())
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
                if __reader.starts_with(&[#(#starts),*]) #(&& __tlb::solve(#equations).is_some())* {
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
    pub(super) fn implement(
        &self,
        item: &Item<'_>,
        generics: &[Option<Ident>],
        runtime: &TokenStream,
    ) -> TokenStream {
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
                fn read(__reader: &mut __tlb::Reader<'_>, #arguments)
                    -> ::core::result::Result<Self, #runtime::tlb::Error> { #read }
                #[inline]
                fn write(&self, __writer: &mut __tlb::Writer<'_>, #arguments)
                    -> ::core::result::Result<(), #runtime::tlb::Error> { #write }
            }
        }
    }
}

fn steps(
    parts: &[Part],
    constructor: &Constructor,
    members: &[Ident],
    defaults: &[Option<TokenStream>],
    spelling: &Spelling<'_>,
) -> Steps {
    // Only a message can bounce. The default of a parameter would need a bound.
    let can_bounce = constructor.tag.op().is_some() && constructor.parameters.is_empty();
    let mut all = Steps::default();
    for part in parts {
        match part {
            Part::Field(index) => {
                let field = &constructor.fields[*index];
                let (ty, mut format) = spelling.spell(&field.format);
                if index + 1 == constructor.fields.len() && is_payload(&field.format) {
                    format = quote!(__tlb::LastPayload(#format));
                }
                let (name, variable) = (unraw(&members[*index]), field_variable(*index));
                let value = match defaults[*index].as_ref().filter(|_| can_bounce) {
                    Some(default) => quote!(__reader.field_or(#name, &#format, || #default)),
                    None => quote!(__reader.field(#name, &#format)),
                };
                all.read.extend(quote!(let #variable: #ty = #value?;));
                all.write.extend(quote!(__writer.field(#name, #variable, &#format)?;));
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
                    __writer.in_reference(|__writer| { #write ::core::result::Result::Ok(()) })?;
                });
                all.variables.extend(variables);
            }
        }
    }
    all
}
