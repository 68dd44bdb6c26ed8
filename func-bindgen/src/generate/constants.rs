//! The `consts` module.

use super::{
    Scope, cells, docs,
    names::{self, Claim},
};
use crate::Types;
use func_compiler::{CELL_BITS, Constant, ConstantValue, Interface};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::HashMap;

pub(super) fn generate(constants: &[Constant], scope: &Scope<'_>) -> TokenStream {
    let mut counts = HashMap::new();
    let claim = |constant: &'_ Constant| {
        let wanted = names::snake_case(&constant.name).trim_end_matches('_').to_uppercase();
        let count = *counts.entry(wanted.clone()).and_modify(|count| *count += 1).or_insert(1);
        (wanted, count.to_string())
    };
    let claims = constants.iter().zip(constants.iter().map(claim)).map(|(it, (wanted, suffix))| {
        // An op code in the older style comes after all real constants, and never takes their names.
        Claim { written: if it.is_function() { "" } else { &it.name }, wanted, suffix }
    });
    let names = names::resolve(&claims.collect::<Vec<_>>(), "CONST");

    let runtime = scope.runtime_in_child();
    let items = constants.iter().zip(names).filter_map(|(constant, name)| {
        let (ty, value) = typed(&constant.value, &runtime)?;
        let (comment, written) = (docs::prose(&constant.comment()), docs::code(&constant.name));
        let doc = docs::attributes(&format!("{comment}\nThe constant {written}."));
        let name = names::ident(&name);
        Some(quote!(#doc pub const #name: #ty = #value;))
    });
    let imports = scope.imports();
    quote! {
        #[doc = " The constants of the FunC source."]
        pub mod consts { #imports #(#items)* }
    }
}

/// What lets a sandbox print op codes and exit codes by name, and cells by their fields.
pub(super) fn for_traces(
    contract: &str,
    interface: &Interface,
    types: &Types,
    runtime: &TokenStream,
) -> TokenStream {
    let entry = |name: &str, bytes: &[u8]| {
        let value = u32::from_be_bytes(bytes.try_into().ok()?);
        Some(quote!((#name, #value)))
    };
    let constants = interface.constants.iter().filter_map(|constant| match &constant.value {
        ConstantValue::Int(bytes) if bytes.first() < Some(&0x80) => {
            let digits = bytes.strip_prefix(&[0]).unwrap_or(bytes);
            entry(&constant.name, &[&[0; 4][digits.len().min(4)..], digits].concat())
        }
        _ => None,
    });
    let constructors = types.schema.types.iter().flat_map(|ty| &ty.constructors);
    let ops = constructors.filter(|it| it.tag.0.len() == 32);
    let ops = ops.filter_map(|it| entry(it.name.as_ref()?, &it.tag.bytes()));
    // A name that is only the number would tell nothing.
    let handlers =
        interface.handlers.iter().filter(|it| !it.is_external && !it.name.starts_with("op_"));
    let handlers = handlers.filter_map(|handler| {
        let op = handler.op.filter(|op| op.bits == 32 && op.value != 0)?;
        entry(&handler.name, &op.value.to_be_bytes())
    });
    let layouts = cells::layouts(types, interface, runtime);
    quote! {
        &#runtime::__private::Names {
            contract: #contract,
            constants: &[#(#constants),*],
            ops: &[#(#ops),*],
            handlers: &[#(#handlers),*],
            layouts: #layouts,
        }
    }
}

fn typed(value: &ConstantValue, runtime: &TokenStream) -> Option<(TokenStream, TokenStream)> {
    match value {
        ConstantValue::Int(bytes) => Some(primitive(bytes).unwrap_or_else(|| {
            let bytes = Literal::byte_string(bytes);
            (quote!(#runtime::IntConst), quote!(#runtime::IntConst::__new(#bytes)))
        })),
        ConstantValue::Slice { bytes, bit_len: bits @ ..=CELL_BITS } => {
            let (bytes, bits) = (Literal::byte_string(bytes), Literal::usize_unsuffixed(*bits));
            Some((quote!(#runtime::SliceConst), quote!(#runtime::SliceConst::__new(#bytes, #bits))))
        }
        _ => None,
    }
}

/// The narrowest of the 32-, 64- and 128-bit types that holds a two's complement integer.
fn primitive(bytes: &[u8]) -> Option<(TokenStream, TokenStream)> {
    let negative = bytes.first()? & 0x80 != 0;
    let digits = if negative { bytes } else { bytes.strip_prefix(&[0]).unwrap_or(bytes) };
    let size = [4, 8, 16].into_iter().find(|&size| digits.len() <= size)?;
    let sign = if negative { u128::MAX } else { 0 };
    let bits = digits.iter().fold(sign, |bits, &byte| bits << 8 | u128::from(byte));
    let (letter, value) = match negative {
        true => ('i', Literal::i128_unsuffixed(bits as i128)),
        false => ('u', Literal::u128_unsuffixed(bits)),
    };
    let ty = format_ident!("{letter}{}", size * 8);
    Some((quote!(::core::primitive::#ty), quote!(#value)))
}
