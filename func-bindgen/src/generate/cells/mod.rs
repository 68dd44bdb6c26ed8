//! The structs and enums for a schema's types, and for a contract's storage.
//!
//! A constructor becomes a struct, and a type with several becomes an enum of those structs. Each gets
//! a `read` and a `write` that name a format of `func_runtime::tlb` for every field. So
//! `ping#01 n:(## 3) id:(uint n) = Message;` gives, in short:
//!
//! ```text
//! pub struct Ping { pub n: u8, pub id: u8 }
//! pub type Message = Ping;
//!
//! fn read(reader) {
//!     reader.tag(Self::CONSTRUCTOR)?;
//!     let n = reader.field("n", Uint(3))?;
//!     let id = reader.field("id", Uint(n.into()))?;
//!     Ok(Self { n, id })
//! }
//! ```
//!
//! A type's parameter that is a type becomes a generic parameter. One that is a number is not kept in
//! the value: `read` and `write` take it as an argument.

mod codec;
mod embedded;
mod formats;
mod naming;

pub(super) use embedded::layouts;
pub(super) use naming::{Names, claim};

use super::{Scope, derives, docs, names};
use crate::types::Types;
use codec::Codec;
use formats::Spelling;
use func_tlb::{Constructor, Format, Parameter, Schema, Tag, Type};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use std::cell::OnceCell;

/// What the items of one schema share.
struct Generator<'a> {
    schema: &'a Schema,
    names: &'a Names,
    scope: &'a Scope<'a>,
    /// For each type, whether it implements `Default`.
    has_default: Vec<bool>,
    /// For each type, whether it contains each other by value. Only types that a field names are asked.
    contents: Vec<OnceCell<Vec<bool>>>,
}

/// A struct or an enum.
struct Item<'a> {
    name: &'a Ident,
    /// The index of its type.
    owner: usize,
    /// The indices of the parameters that it takes: all the numbers, and the types that it uses.
    parameters: Vec<usize>,
    generics: Vec<Ident>,
}

pub(super) fn generate(types: &Types, names: &Names, scope: &Scope<'_>) -> TokenStream {
    let schema = &types.schema;
    if schema.types.is_empty() {
        return quote!();
    }
    let has_default = schema.settle(&|ty, known| match &ty.constructors[..] {
        [only] => only.fields.iter().all(|it| formats::default(&it.format, known).is_some()),
        _ => false,
    });
    let contents = vec![OnceCell::new(); schema.types.len()];
    let generator = Generator { schema, names, scope, has_default, contents };
    let items = schema.types.iter().enumerate().map(|(index, ty)| generator.of_type(index, ty));
    let aliases = names.aliases.iter().map(|(alias, owner)| {
        let item = generator.item(*owner, None);
        let (ty, generics) = (item.ty(), &item.generics);
        // A name such as `Default` is also a derive macro's.
        let doc = docs::attributes(&format!("Another name for [`{0}`](type@{0}).", item.name));
        quote!(#doc pub type #alias<#(#generics),*> = #ty;)
    });
    let (runtime, embedded) = (scope.runtime(), embedded::types(schema));
    let strategies = generator.strategies();
    quote!(use #runtime::tlb::__private as __tlb; #embedded #(#items)* #(#aliases)* #strategies)
}

impl Item<'_> {
    fn ty(&self) -> TokenStream {
        let Self { name, generics, .. } = self;
        if generics.is_empty() { quote!(#name) } else { quote!(#name<#(#generics),*>) }
    }
}

impl<'a> Generator<'a> {
    /// The struct of one constructor of a type, or else the item for the whole type.
    fn item(&self, owner: usize, constructor: Option<usize>) -> Item<'a> {
        let (ty, names) = (&self.schema.types[owner], &self.names.types[owner]);
        let is_taken = |&index: &usize| {
            let uses = |it: &Format| matches!(it, Format::Parameter(used) if *used == index);
            let is_used =
                |it: usize| ty.constructors[it].fields.iter().any(|it| it.format.mentions(&uses));
            matches!(ty.parameters()[index], Parameter::Nat { .. })
                || constructor.is_none_or(is_used)
        };
        let parameters: Vec<_> = (0..ty.parameters().len()).filter(is_taken).collect();
        let generics = parameters.iter().filter_map(|&it| names.generics[it].clone()).collect();
        let name = constructor.map_or(&names.name, |it| &names.structs[it]);
        Item { name, owner, parameters, generics }
    }

    fn of_type(&self, owner: usize, ty: &Type) -> TokenStream {
        let structs: Vec<_> =
            (0..ty.constructors.len()).map(|it| self.item(owner, Some(it))).collect();
        // What contains this type by value must be boxed inside it.
        let is_by_value = |it: &Format| !formats::is_on_heap(it);
        let is_boxed = |index: usize| {
            self.contents[index].get_or_init(|| self.schema.contained_in(index, is_by_value))[owner]
        };
        let spelling = Spelling {
            names: self.names,
            runtime: self.scope.runtime(),
            owner,
            is_boxed: &is_boxed,
        };
        let of_constructor =
            |(item, constructor)| self.of_constructor(item, constructor, &spelling);
        let mut tokens: TokenStream =
            structs.iter().zip(&ty.constructors).map(of_constructor).collect();
        if self.names.types[owner].is_enum {
            tokens.extend(self.enumeration(&self.item(owner, None), &structs));
        }
        tokens
    }

    fn of_constructor(
        &self,
        item: &Item<'_>,
        constructor: &Constructor,
        spelling: &Spelling<'_>,
    ) -> TokenStream {
        let members = members(constructor);
        let serde = self.scope.serde_field();
        let fields = constructor.fields.iter().zip(&members).map(|(field, name)| {
            let (doc, ty) = (describe(&field.comment, &field.text), spelling.ty(&field.format));
            quote!(#doc #serde pub #name: #ty)
        });
        let defaults =
            constructor.fields.iter().map(|it| formats::default(&it.format, &self.has_default));
        let defaults: Vec<_> = defaults.collect();
        let (ty, generics, runtime) = (item.ty(), &item.generics, self.scope.runtime());
        let default = defaults.iter().map(Option::as_ref).collect::<Option<Vec<_>>>().map(|values| {
            quote! {
                impl<#(#generics: ::core::default::Default),*> ::core::default::Default for #ty {
                    #[inline]
                    fn default() -> Self { Self { #(#members: #values,)* } }
                }
            }
        });
        let name = constructor.name.as_ref().unwrap_or(&self.schema.types[item.owner].name);
        let (doc, tag) = (describe(&constructor.comment, &constructor.text), tag(&constructor.tag));
        let (attributes, codec) =
            (self.attributes(item), Codec::of_struct(constructor, &members, &defaults, spelling));
        let op = constructor.tag.op().map(|op| {
            let op: Literal = format!("{op:#010x}").parse().expect("it is a number");
            quote! {
                #[doc = " The op code: the 32 bits that it starts with."]
                pub const OP: ::core::primitive::u32 = #op;
            }
        });
        let traits = self.traits(
            item,
            &codec,
            &quote!(&[Self::CONSTRUCTOR]),
            &quote!({ _ => Self::CONSTRUCTOR }),
        );
        quote! {
            #doc #attributes
            pub struct #ty { #(#fields,)* }
            impl<#(#generics),*> #ty {
                #[doc = " The name and the tag that the schema gives it."]
                pub const CONSTRUCTOR: #runtime::tlb::Constructor =
                    #runtime::tlb::Constructor::__new(#name, #tag);
                #op
            }
            #default
            #traits
        }
    }

    fn enumeration(&self, item: &Item<'_>, structs: &[Item<'_>]) -> TokenStream {
        let (owner, variants) =
            (&self.schema.types[item.owner], &self.names.types[item.owner].variants);
        let (ty, generics) = (item.ty(), &item.generics);
        let types: Vec<_> = structs.iter().map(Item::ty).collect();
        let variant_docs = owner.constructors.iter().map(|it| describe(&it.comment, &it.text));
        let conversions = variants.iter().zip(&types).map(|(variant, inner)| {
            quote! {
                impl<#(#generics),*> ::core::convert::From<#inner> for #ty {
                    #[inline]
                    fn from(value: #inner) -> Self { Self::#variant(value) }
                }
            }
        });
        let constructors = quote!(&[#(<#types>::CONSTRUCTOR),*]);
        let codec = Codec::of_enum(owner, variants, structs, &constructors);
        let constructor = quote!({ #(Self::#variants(_) => <#types>::CONSTRUCTOR,)* });
        let (attributes, traits) =
            (self.attributes(item), self.traits(item, &codec, &constructors, &constructor));
        let doc =
            docs::attributes(&format!("Any constructor of the type {}.", docs::code(&owner.name)));
        quote! {
            #doc #attributes
            pub enum #ty { #(#variant_docs #variants(#types),)* }
            #(#conversions)*
            #traits
        }
    }

    /// A macro that gives strategies for proptest, or nothing if func-runtime lacks that feature.
    fn strategies(&self) -> TokenStream {
        let mut list = TokenStream::new();
        for (owner, (ty, names)) in self.schema.types.iter().zip(&self.names.types).enumerate() {
            let structs = (0..ty.constructors.len()).map(Some);
            for constructor in structs.chain(names.is_enum.then_some(None)) {
                let Item { name, parameters, .. } = self.item(owner, constructor);
                let owner = Literal::usize_unsuffixed(owner);
                let constructor = constructor.map(Literal::usize_unsuffixed);
                if parameters.is_empty() {
                    list.extend(quote!(#name(#owner #constructor)));
                }
            }
        }
        let runtime = self.scope.runtime();
        quote!(__tlb::strategies!(#runtime::standard::block::__TYPES; #list);)
    }

    fn attributes(&self, item: &Item<'_>) -> TokenStream {
        let (given, asked) = (derives::given(), self.scope.user_derives(&item.generics, false));
        quote!(#given #asked)
    }

    /// Reading and writing. Only an item without parameters can be a whole cell.
    fn traits(
        &self,
        item: &Item<'_>,
        codec: &Codec,
        constructors: &TokenStream,
        constructor: &TokenStream,
    ) -> TokenStream {
        let (runtime, name) = (self.scope.runtime(), item.name);
        let implementation = codec.implement(item, &self.names.types[item.owner].generics);
        let constructors_of_type = &self.schema.types[item.owner].constructors;
        let types =
            constructors_of_type.iter().any(|it| it.tag.op().is_some()).then(|| quote!(, __TYPES));
        let public = item
            .parameters
            .is_empty()
            .then(|| quote!(#runtime::__cell_type!(#name, #constructors, #constructor #types);));
        let serde = self.scope.serde_nesting(&item.ty());
        let equality = derives::equality(&item.ty(), &item.generics);
        quote!(#equality #implementation #public #serde)
    }
}

/// The Rust name of each field.
fn members(constructor: &Constructor) -> Vec<Ident> {
    names::by_position(constructor.fields.iter().map(|field| field.name.as_deref()), "value")
}

fn describe(comment: &str, declaration: &str) -> TokenStream {
    docs::attributes(&format!("{}\n{}", docs::prose(comment), docs::code(declaration)))
}

fn tag(tag: &Tag) -> TokenStream {
    let (len, bytes) = (Literal::usize_unsuffixed(tag.0.len()), Literal::byte_string(&tag.bytes()));
    quote!(__tlb::Tag(#len, #bytes))
}
