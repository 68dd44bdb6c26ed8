//! The function for one get-method, and the structs of its results.

use super::{
    Scope, Signature, docs,
    layout::{LONGEST_TUPLE, Layout, Position},
    names,
    signature::{Field, Output},
    structs::{Member, Struct},
};
use crate::tokens::unraw;
use func_compiler::{GetMethod, Type};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Error, Result};

/// What is known of a get-method, from its source or from a signature.
pub(super) struct Method {
    /// The name in FunC.
    pub(super) name: String,
    pub(super) id: i32,
    pub(super) parameters: Vec<(Option<String>, Type)>,
    pub(super) result: Type,
    pub(super) result_names: Vec<Option<String>>,
    /// Markdown.
    pub(super) doc: String,
}

impl Method {
    pub(super) fn compiled(method: &GetMethod) -> Self {
        Self {
            name: method.name.clone(),
            id: method.id,
            parameters: method
                .parameters
                .iter()
                .map(|it| (it.name.clone(), it.ty.clone()))
                .collect(),
            result: method.result.clone(),
            result_names: method.result_names(),
            doc: describe(method),
        }
    }
}

/// A parameter, or a field of the result.
struct Slot {
    attributes: TokenStream,
    name: Ident,
    layout: Layout,
    has_user_type: bool,
}

enum Results {
    Plain(Layout),
    /// A struct. The fields are `packed` if they come from one `[a, b]`.
    Named {
        fields: Vec<Slot>,
        packed: bool,
    },
}

/// Generates the items for `method`, whose Rust name is `name`.
pub(super) fn generate(
    method: &Method,
    name: &str,
    signature: Option<&Signature>,
    scope: &Scope<'_>,
) -> Result<TokenStream> {
    let (parameters, results) = match signature {
        Some(signature) => declared(method, signature, scope)?,
        None => defaults(method, scope),
    };
    let has_user_types = signature.is_some_and(|it| it.returns(&|kind| scope.is_user_type(kind)));
    let mut emitter = Emitter { scope, method: name, has_user_types, structs: TokenStream::new() };
    let (mut inputs, mut encode) = (Vec::new(), Vec::new());
    for Slot { name, layout, .. } in &parameters {
        let ty = emitter.ty(layout);
        inputs.push(quote!(#name: #ty));
        encode.push(emitter.encode(layout, &quote!(#name), &unraw(name)));
    }
    let (output, decode) = match &results {
        Results::Plain(layout) => emitter.decode(layout, ""),
        Results::Named { fields, packed } => emitter.output_struct(fields, *packed),
    };

    let (runtime, func_name, structs) = (scope.runtime(), &method.name, emitter.structs);
    let (id, width) = (Literal::i32_unsuffixed(method.id), count(method.result.width()));
    let user_attributes = signature.map(|it| &it.attributes).filter(|it| !it.is_empty());
    let separator = user_attributes.map(|_| quote!(#[doc = ""]));
    let doc = docs::attributes(&method.doc);
    let name = signature.map_or_else(|| names::ident(name), |signature| signature.name.clone());
    Ok(quote! {
        #user_attributes #separator #doc
        pub fn #name(#(#inputs),*) -> #runtime::Call<#output> {
            #runtime::__private::call(
                #func_name,
                #id,
                #width,
                |__stack| { #(#encode)* },
                |__stack| ::core::result::Result::Ok(#decode),
            )
        }
        #structs
    })
}

fn describe(method: &GetMethod) -> String {
    let parameters = method.parameters.iter().map(|parameter| match &parameter.name {
        Some(name) => format!("{} {name}", parameter.ty),
        None => parameter.ty.to_string(),
    });
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    let header = docs::code(&format!("{} {}({parameters})", method.result, method.name));
    format!("{}\nCalls {header}, method {}.", docs::prose(&method.comment()), method.id)
}

fn count(count: usize) -> Literal {
    Literal::usize_unsuffixed(count)
}

fn defaults(method: &Method, scope: &Scope<'_>) -> (Vec<Slot>, Results) {
    let slot = |position| {
        move |(name, ty)| Slot {
            attributes: quote!(),
            name,
            layout: Layout::default(ty, position, scope),
            has_user_type: false,
        }
    };
    let written = method.parameters.iter().map(|(name, _)| name.as_deref());
    let types = method.parameters.iter().map(|(_, ty)| ty);
    let parameters = names::by_position(written, "arg").into_iter().zip(types);
    let results = match &method.result {
        Type::Tensor(parts) if !parts.is_empty() => {
            let names =
                names::by_position(method.result_names.iter().map(Option::as_deref), "value");
            let fields = names.into_iter().zip(parts).map(slot(Position::InResult)).collect();
            Results::Named { fields, packed: false }
        }
        other => Results::Plain(Layout::default(other, Position::InResult, scope)),
    };
    (parameters.map(slot(Position::Parameter)).collect(), results)
}

fn declared(
    method: &Method,
    signature: &Signature,
    scope: &Scope<'_>,
) -> Result<(Vec<Slot>, Results)> {
    let slots = |fields: &[Field], types: &[Type], span: Span, position| {
        if fields.len() != types.len() {
            let what = if position == Position::Parameter { "parameter" } else { "result" };
            let (theirs, ours) = (fields.len(), Type::Tensor(types.to_vec()));
            let plural = if theirs == 1 { "" } else { "s" };
            let message = format!(
                "the signature has {theirs} {what}{plural}, but in FunC `{}` has {}: `{ours}`",
                method.name,
                types.len()
            );
            return Err(Error::new(span, message));
        }
        let slot = |(field, ty): (&Field, &Type)| {
            let layout = Layout::declared(&field.ty, ty, position, scope)?;
            Ok(Slot {
                attributes: field.attributes.clone(),
                name: field.name.clone(),
                layout,
                has_user_type: field.ty.has(&|kind| scope.is_user_type(kind)),
            })
        };
        fields.iter().zip(types).map(slot).collect::<Result<Vec<_>>>()
    };
    let types: Vec<_> = method.parameters.iter().map(|(_, ty)| ty.clone()).collect();
    let parameters =
        slots(&signature.parameters, &types, signature.parameters_span, Position::Parameter)?;
    let results = match &signature.output {
        Output::Plain(declared) if declared.is_default() => defaults(method, scope).1,
        Output::Plain(declared) => {
            Results::Plain(Layout::declared(declared, &method.result, Position::InResult, scope)?)
        }
        Output::Named(fields, span) => {
            let (types, packed) = match &method.result {
                Type::Tensor(parts) => (&parts[..], false),
                Type::Bracket(parts) if fields.len() > 1 => (&parts[..], true),
                single => (std::slice::from_ref(single), false),
            };
            Results::Named { fields: slots(fields, types, *span, Position::InResult)?, packed }
        }
    };
    Ok((parameters, results))
}

/// Spells layouts out as types and as the steps of `func_runtime::__private`.
struct Emitter<'a> {
    scope: &'a Scope<'a>,
    method: &'a str,
    has_user_types: bool,
    structs: TokenStream,
}

impl Emitter<'_> {
    fn ty(&self, layout: &Layout) -> TokenStream {
        let runtime = self.scope.runtime();
        match layout {
            Layout::Value(ty) => ty.clone(),
            Layout::IntoBigInt => quote!(impl ::core::convert::Into<#runtime::BigInt>),
            Layout::ByteTuple => quote!(::std::vec::Vec<::core::primitive::u8>),
            Layout::Optional(inner) => {
                let inner = self.ty(inner);
                quote!(::core::option::Option<#inner>)
            }
            Layout::Group { parts, .. } => {
                let parts = parts.iter().map(|part| self.ty(part));
                quote!((#(#parts,)*))
            }
        }
    }

    /// Statements that push `value`.
    fn encode(&self, layout: &Layout, value: &TokenStream, label: &str) -> TokenStream {
        let runtime = self.scope.runtime();
        match layout {
            Layout::Value(_) => quote!(__stack.put(#label, #value);),
            Layout::IntoBigInt => {
                quote!(__stack.put(#label, ::core::convert::Into::<#runtime::BigInt>::into(#value));)
            }
            Layout::ByteTuple => quote!(__stack.put_byte_tuple(#label, #value);),
            Layout::Optional(inner) => {
                let (width, inner) =
                    (count(inner.width()), self.encode(inner, &quote!(__some), label));
                quote!(__stack.optional(#width, #value, |__stack, __some| { #inner });)
            }
            Layout::Group { parts, packed } => {
                let part = |(index, part)| {
                    let member = count(index);
                    self.encode(part, &quote!(#value.#member), &format!("{label}.{index}"))
                };
                let mut steps: TokenStream = parts.iter().enumerate().map(part).collect();
                if parts.is_empty() {
                    steps = quote!(let () = #value;);
                }
                if *packed { quote!(__stack.tuple(#label, |__stack| { #steps });) } else { steps }
            }
        }
    }

    /// The type of a result, and an expression that reads it.
    fn decode(&mut self, layout: &Layout, label: &str) -> (TokenStream, TokenStream) {
        match layout {
            Layout::Optional(inner) => {
                let width = count(inner.width());
                let (ty, inner) = self.decode(inner, label);
                let read =
                    quote!(__stack.optional(#width, |__stack| ::core::result::Result::Ok(#inner))?);
                (quote!(::core::option::Option<#ty>), read)
            }
            Layout::Group { parts, packed } => {
                let dot = if label.is_empty() { "" } else { "." };
                let part = |(index, part)| self.decode(part, &format!("{label}{dot}{index}"));
                let (types, reads): (Vec<_>, Vec<_>) = parts.iter().enumerate().map(part).unzip();
                let (ty, read) = if parts.len() > LONGEST_TUPLE {
                    let member = |(index, ty)| Member {
                        attributes: quote!(),
                        name: count(index).into_token_stream(),
                        ty,
                        has_user_type: self.has_user_types,
                    };
                    let name =
                        self.declare(types.into_iter().enumerate().map(member).collect(), true);
                    (quote!(#name), quote!(#name(#(#reads),*)))
                } else {
                    (quote!((#(#types,)*)), quote!((#(#reads,)*)))
                };
                (ty, if *packed { unpack(label, parts.iter(), &read) } else { read })
            }
            _ => {
                // Naming the type makes rustc point at it if it lacks `FromValue`.
                let ty = self.ty(layout);
                let named = self.has_user_types.then(|| quote!(::<#ty>));
                (ty, quote!(__stack.take #named (#label)?))
            }
        }
    }

    fn output_struct(&mut self, fields: &[Slot], packed: bool) -> (TokenStream, TokenStream) {
        let (mut members, mut reads) = (Vec::new(), Vec::new());
        for (index, Slot { attributes, name, layout, has_user_type }) in fields.iter().enumerate() {
            let (ty, read) = self.decode(layout, &unraw(name));
            let doc = attributes.is_empty().then(|| docs::attributes(&format!("Result {index}.")));
            members.push(Member {
                attributes: quote!(#doc #attributes),
                name: quote!(#name),
                ty,
                has_user_type: *has_user_type,
            });
            reads.push(quote!(#name: #read));
        }
        let name = self.declare(members, false);
        let read = quote!(#name { #(#reads,)* });
        let layouts = fields.iter().map(|field| &field.layout);
        (quote!(#name), if packed { unpack("", layouts, &read) } else { read })
    }

    fn declare(&mut self, members: Vec<Member>, is_tuple: bool) -> Ident {
        let (suffix, what) =
            if is_tuple { ("Tuple", "A long tuple from") } else { ("Output", "The results of") };
        let name = self.scope.type_name(&(names::pascal_case(self.method) + suffix));
        let doc = docs::attributes(&format!("{what} `{}`.", self.method));
        let item = Struct { doc, name, members, is_tuple, has_user_types: self.has_user_types };
        self.structs.extend(item.generate(self.scope));
        item.name
    }
}

/// Makes `read` take its values out of one tuple.
fn unpack<'a>(
    label: &str,
    parts: impl Iterator<Item = &'a Layout>,
    read: &TokenStream,
) -> TokenStream {
    let len = count(parts.map(Layout::width).sum());
    quote!(__stack.tuple(#label, #len, |__stack| ::core::result::Result::Ok(#read))?)
}
