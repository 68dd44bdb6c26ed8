//! A get-method that is known only by its Rust signature, for `get_methods!`.

use super::{
    Signature, docs,
    method::Method,
    signature::{Declared, Kind, Output},
};
use crate::tokens::{each_option, expect, string, unraw};
use func_compiler::Type;
use syn::{Error, LitInt, Result, Token, parse::ParseStream};

mod option {
    syn::custom_keyword!(name);
    syn::custom_keyword!(id);
}

/// Any single value will do for a declared type, so only the number of stack entries is fixed.
fn entry(declared: &Declared) -> Type {
    if matches!(declared.kind, Kind::IntoBigInt) { Type::Int } else { Type::Any }
}

/// The method that a signature describes.
pub(super) fn method(signature: &Signature) -> Result<Method> {
    let (mut name, mut id) = (unraw(&signature.name), None);
    each_option(&signature.options, |input| {
        if input.parse::<Option<option::name>>()?.is_some() {
            input.parse::<Token![=]>()?;
            name = string(input, "the method's name in FunC")?.value();
        } else {
            expect::<option::id>(input, "`name = \"..\"` or `id = ..`")?;
            input.parse::<Token![=]>()?;
            id = Some(method_id(input)?);
        }
        Ok(())
    })?;
    let checksum =
        crc::Crc::<u16, crc::NoTable>::new(&crc::CRC_16_XMODEM).checksum(name.as_bytes());
    let id = id.unwrap_or(i32::from(checksum) | 0x10000);
    let result = match &signature.output {
        Output::Named(fields, _) => Type::Tensor(fields.iter().map(|it| entry(&it.ty)).collect()),
        Output::Plain(Declared { kind: Kind::Tuple(parts), .. }) => {
            Type::Tensor(parts.iter().map(entry).collect())
        }
        Output::Plain(single) => entry(single),
    };
    let parameters = signature.parameters.iter().map(|it| (None, entry(&it.ty))).collect();
    let doc = format!("Calls {}, method {id}.", docs::code(&name));
    Ok(Method { name, id, parameters, result, result_names: Vec::new(), doc })
}

fn method_id(input: ParseStream<'_>) -> Result<i32> {
    let id = input.parse::<LitInt>().and_then(|id| id.base10_parse());
    id.map_err(|error| Error::new(error.span(), "expected the id of a method, as a 32-bit integer"))
}
