//! A get-method that is known only by its Rust signature, for `get_methods!`.

use super::{
    Signature, docs,
    method::Method,
    signature::{Declared, Kind, Output},
};
use crate::tokens::{Cursor, Error, Result, unraw};
use func_compiler::Type;
use proc_macro2::{Delimiter, TokenTree};

/// Any single value will do for a declared type, so only the number of stack entries is fixed.
fn entry(declared: &Declared) -> Type {
    if matches!(declared.kind, Kind::IntoBigInt) { Type::Int } else { Type::Any }
}

/// The method that a signature describes, and the signature without its `#[func(..)]`.
pub(super) fn method(signature: &Signature) -> Result<(Method, Signature)> {
    let (mut name, mut id, mut rest) = (unraw(&signature.name), None, signature.clone());
    rest.attributes.clear();
    for attribute in &signature.attributes {
        let mut inside = Cursor::inside(attribute);
        if !inside.eat("func") {
            rest.attributes.push(attribute.clone());
            continue;
        }
        let list = inside.group(Delimiter::Parenthesis).ok_or_else(|| inside.expected("`(`"))?;
        Cursor::inside(&list).list(|input| {
            if input.eat("name") {
                input.expect("=")?;
                name = input.string("the method's name in FunC")?.value;
            } else if input.eat("id") {
                input.expect("=")?;
                id = Some(method_id(input)?);
            } else {
                return Err(input.expected("`name = \"..\"` or `id = ..`"));
            }
            Ok(())
        })?;
    }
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
    Ok((Method { name, id, parameters, result, result_names: Vec::new(), doc }, rest))
}

fn method_id(input: &mut Cursor) -> Result<i32> {
    let (sign, span) = (if input.eat("-") { "-" } else { "" }, input.span());
    let text = input.rest().first().map(TokenTree::to_string).unwrap_or_default().replace('_', "");
    let (digits, radix) = text.strip_prefix("0x").map_or((&*text, 10), |digits| (digits, 16));
    let id = i32::from_str_radix(&format!("{sign}{digits}"), radix)
        .map_err(|_| Error::new(span, "expected the id of a method, as a 32-bit integer"))?;
    input.take(1);
    Ok(id)
}
