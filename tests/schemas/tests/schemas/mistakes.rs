//! Wrong schemas, and schemas that differ from their contract, through the build helper.

use func_build::{Build, Error};
use std::fs;

/// Builds the contract `vault.fc` with a schema. Its lints are errors.
fn build(
    schema: impl AsRef<[u8]>,
    options: impl FnOnce(&mut Build) -> &mut Build,
) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("schema.tlb");
    fs::write(&path, schema).unwrap();
    let mut build = Build::new();
    build.file("contracts/vault.fc").tlb(path).out_dir(folder.path());
    options(build.deny("short_tag").deny("tag_mismatch").deny("tlb_skipped"))
        .try_compile("vault")?;
    Ok(fs::read_to_string(folder.path().join("vault.rs")).unwrap())
}

/// Checks the first diagnostic: its code, the text that it underlines, and words that it shows.
#[track_caller]
fn refused(schema: &str, code: &str, underlined: &str, words: &str) {
    let error = build(schema, |it| it).expect_err(schema);
    let diagnostic = &error.diagnostics()[0];
    let place = error.sources().text(diagnostic.span.unwrap());
    assert_eq!((diagnostic.code.name(), place), (code, underlined), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn a_schema_may_be_utf_16_if_it_has_a_mark() {
    let schema = "// Сумма\nnote#00000001 amount:uint8 = Note;";
    let types = |code: String| {
        Vec::from_iter(code.lines().filter(|it| !it.contains("schema.tlb")).map(str::to_owned))
    };
    let plain = types(build(schema, |it| it).unwrap());
    assert!(plain.iter().any(|line| line.contains("Сумма")));
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let marked = Vec::from_iter(format!("\u{feff}{schema}").encode_utf16().flat_map(order));
        assert_eq!(types(build(&marked, |it| it).unwrap()), plain);
        let error = build(&marked[2..], |it| it).unwrap_err().to_string();
        assert!(error.contains("UTF-16 without a byte-order mark"), "{error}");
    }
}

#[test]
fn syntax_errors_are_located() {
    for (schema, underlined, words) in [
        ("a#0x1f = A;", "#0x1f", "leave out the `0x`"),
        ("a$12 = A;", "$12", "is not a tag"),
        ("a$0 = A\nb$1 = A;", "b", "expected `;`"),
        ("a$0 x:uint8, y:uint8 = A;", ",", "only spaces"),
        (";; note\na$0 = A;", ";", "comments are"),
        ("a$0 x:(Maybe Bool = A;", "=", "expected `)`"),
        ("a$0 /* x = A;", "/*", "never closed"),
        ("a$0 é = A;", "é", "expected a field"),
    ] {
        refused(schema, "tlb_syntax", underlined, words);
    }
}

#[test]
fn wrong_names_and_types_are_located() {
    for (schema, code, underlined, words) in [
        ("_ x:Coin = A;", "tlb_name", "Coin", "did you mean `Coins`"),
        ("_ x:Bool x:Bool = A;", "tlb_name", "x", "two fields"),
        ("a$0 = A; a$1 = A;", "tlb_name", "a", "two constructors"),
        ("_ x:(## n) = A;", "tlb_name", "n", "no earlier field"),
        ("_ x:Maybe ^Cell = A;", "tlb_type", "Maybe", "in parentheses"),
        ("_ x:uint1024 = A;", "tlb_type", "uint1024", "wider than"),
        ("_ n:int8 x:(## n) = A;", "tlb_type", "n", "cannot be computed with"),
        ("_ x:(Hash Itme) = A; _ {X:Type} = Hash X;", "tlb_name", "Itme", "not defined"),
        ("_ x:Text y:Bool = A;", "tlb_ambiguous", "x:Text", "not the last"),
        ("_ x:(HashmapE int1024 Bool) = A;", "tlb_type", "(HashmapE int1024 Bool)", "wider than"),
        ("a$0 = A 1; b$1 = A;", "tlb_type", "A", "disagree"),
        ("a$0 = A; b$01 = A;", "tlb_ambiguous", "b$01", "same bits"),
        ("a$_ = A 2; b$_ {n:#} = A (2 * n);", "tlb_ambiguous", "b$_", "same bits"),
        ("_ b:B x:Bool = A; _ c:(Maybe Cell) = B;", "tlb_ambiguous", "b:B", "not the last"),
    ] {
        refused(schema, code, underlined, words);
    }
}

#[test]
fn what_is_unsupported_is_skipped_and_named() {
    for (schema, underlined, words) in [
        ("a$0 = A ~0;", "~0", "`~`"),
        ("!proof#03 = A;", "proof#03", "`proof` is skipped: constructors of exotic"),
        ("_ x:(HashmapAugE 8 Bool Bool) = A;", "HashmapAugE", "`A` is skipped: the standard type"),
        ("_ {n:#} x:(bits n) = A;", "n", "implicit field `n`"),
        ("_ n:uint128 x:(bits (n + 1)) = A;", "(n + 1)", "2^128"),
        ("_ {X:Type} x:X y:(Maybe ^(A (Maybe X))) = A X;", "y:(Maybe ^(A (Maybe X)))", "larger"),
    ] {
        refused(schema, "tlb_skipped", underlined, words);
        let rust =
            build(format!("{schema} _ x:Bool = Kept;"), |it| it.allow("tlb_skipped")).unwrap();
        assert!(rust.contains("struct Kept") && !rust.contains("struct A"), "{schema}");
    }
    refused(&format!("_ x:{}Cell = A;", "^".repeat(10_000)), "tlb_unsupported", "^", "nested");
}

#[test]
fn a_skipped_type_is_an_error_where_it_is_used() {
    refused("!p#03 = Proof; _ it:^Proof = A;", "tlb_unsupported", "Proof", "exotic cells");
    refused("a$0 = A; b$1 x:(Unary ~n) = A; _ it:A = B;", "tlb_unsupported", "A", "`Unary`");
    refused("_ x:(HashmapAugE 8 Bool Bool) = Storage;", "tlb_storage", "HashmapAugE", "is skipped");
    let with = |schema| build(schema, |it| it.allow("tlb_skipped")).unwrap();
    assert!(with("one$0 = A; two$1 x:(Unary ~n) = A;").contains("struct One"));
    // Only their first fields would tell these apart.
    assert!(!with("one$_ x:MsgAddressInt = A; two$_ x:(Unary ~n) = A;").contains("struct One"));
}

#[test]
fn one_run_reports_every_error_once() {
    let schema = "
        a$_ x:Coin y:(## x) z:Adress = A;
        b$_ x:uint8, y:uint8 = B;
        c$_ uses:A broken:B = C
        d x:Bool = D;
        e$0 = E; f$01 = E; g$1 x:Nothing = E;
        h$_ x:Cell y:Bool = H;";
    let error = alone(schema).unwrap();
    let places = error.diagnostics().iter().map(|it| error.sources().text(it.span.unwrap()));
    let expected = [",", "d", "Coin", "Adress", "d", "f$01", "Nothing", "x:Cell"];
    assert_eq!(Vec::from_iter(places), expected, "{error}");
    let many = format!("_ {} = A;", "Nothing ".repeat(1000));
    assert_eq!(alone(&many).unwrap().diagnostics().len(), 100);
}

#[test]
fn a_pasted_definition_counts_only_if_it_differs() {
    let with = |coins| build(format!("{coins} = Coins; _ x:Coins = A;"), |it| it).unwrap();
    assert!(!with("coins$_ amount:(VarUInteger 16)").contains("struct Coins"));
    assert!(with("_ amount:uint64").contains("struct Coins"));
    assert!(with("_ amount:uint64 = Grams; _ grams:Grams").contains("struct Coins"));
}

#[test]
fn tags_are_compared_with_the_contract() {
    refused("deposit x:Coins = A;", "omitted_tag", "deposit", "deposit#0000001d x:Coins");
    let excesses = "excesses query_id:uint64 = InternalMsgBody;";
    refused(excesses, "omitted_tag", "excesses", "a response `#d53276db`");
    refused("deposit#1d = A;", "short_tag", "deposit#1d", "has 8 bits, but the contract reads 32");
    refused("withdraw#2e0f4a12 = A;", "tag_mismatch", "withdraw#2e0f4a12", "`op::withdraw` is");
    assert!(build("deposit#1d = A;", |it| it.allow("short_tag")).is_ok());
    assert!(build("offchain#01 uri:Cell = Content;", |it| it).is_ok());
}

/// The errors of a schema that has no contract.
fn alone(schema: &str) -> Option<Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("schema.tlb");
    fs::write(&path, schema).unwrap();
    Build::new().tlb(path).out_dir(folder.path()).deny("short_tag").try_compile_types("a").err()
}

/// The schema after the fix of its first error, which has this code.
#[track_caller]
fn mended(schema: &str, code: &str) -> Option<String> {
    let error = alone(schema).expect(schema);
    let diagnostic = &error.diagnostics()[0];
    assert_eq!(diagnostic.code.name(), code, "{error}");
    let (fix, mut mended) = (diagnostic.fix.as_ref()?, schema.to_owned());
    mended.replace_range(error.sources().locate(fix.span).range, &fix.replacement);
    Some(mended)
}

#[test]
fn a_short_tag_needs_no_contract() {
    for schema in [
        "send#f1e2d3c query_id:uint64 = Body; stop#1a2b3c4d query_id:uint64 = Body;",
        "send#f1e2d3c = Body; stop#1a2b3c4d = Body;",
        "send#f1e2d3c queryId:uint64 = Send;",
        "send#f1e2d3c = Send; stop#1a2b3c4d = Stop;",
    ] {
        assert_eq!(mended(schema, "short_tag"), Some(schema.replace("#f1", "#0f1")));
    }
    for sound in [
        "offchain#01 uri:Cell = Content; stop#1a2b3c4d query_id:uint64 = Body;",
        "_ query_id:uint64 = Pending;",
        "pending#01 owner:MsgAddress query_id:uint64 = Pending;",
        "a#01 = Small; b#02 = Small;",
    ] {
        assert!(alone(sound).is_none(), "{sound}");
    }
}

func_macros::tlb! { #[func(allow(short_tag))] mod compact = "ping#01 query_id:uint64 = Ping;"; }

#[test]
#[deny(deprecated)]
fn a_short_tag_can_be_allowed_in_a_schema_alone() {
    assert_eq!(compact::Ping { query_id: 0 }.to_cell().unwrap().bit_len(), 8 + 64);
}

#[test]
fn a_missing_semicolon_goes_where_its_declaration_ends() {
    for right in [
        "state$_ count:uint32 = State;\n\nbump id:uint64 = Msg",
        "state$_ count:uint32 = State;\ncount id:uint64 = Msg",
        "a$_ = A; b x:uint8 = B",
        "a$_ = A;\nb = B",
        "a$_ = A;\nb Bool ^Cell = B",
        "a$_ = A;\nb {n:#} = B n",
        "a$_ {X:Type} {n:#} = A X\n  n;\nb x:uint8 = B",
        "a$_ n:# = A n; b x:uint8 = B",
        "a$_ = A 1;\n!b = B",
        "a$_ = A;",
    ] {
        assert_eq!(mended(&right.replace(';', ""), "tlb_syntax").as_deref(), Some(right));
    }
    for unclear in ["a$_ =\nbump id:uint64 = Msg;", "a$_ = A\nid:uint64 = Msg;", "a$_ = A, B;"] {
        assert_eq!(mended(unclear, "tlb_syntax"), None);
    }
}

#[test]
fn a_storage_that_differs_shows_both_places() {
    let storage = |fields| format!("_ {fields} = Storage; _ n:uint64 = Amount;");
    for (fields, underlined, words) in [
        ("a:uint64 b:MsgAddress c:^Cell d:(Maybe ^Cell)", "a:uint64", "data~load_coins()"),
        ("a:Amount b:MsgAddress", "n:uint64", "`a.n` should be `Coins`"),
        ("a:Coins b:MsgAddress d:(Maybe ^Cell) c:^Cell", "d:(Maybe ^Cell)", "should be `^Cell`"),
        ("a:Coins b:MsgAddress c:^Cell", "_", "lacks the field `shares:(Maybe ^Cell)`"),
        ("a:Coins b:MsgAddress c:^Cell d:(Maybe ^Cell) e:Bool", "e:Bool", "has no `e`"),
    ] {
        refused(&storage(fields), "storage_mismatch", underlined, words);
    }
    for fields in ["c:^Amount a:Grams b:MsgAddressInt d:(HashmapE 8 Bool)", "a:Coins rest:Cell"] {
        assert!(build(storage(fields), |it| it).unwrap().contains("`Storage` agrees"));
    }
    let allowed = build(storage("a:Bool"), |it| it.allow("storage_mismatch"));
    assert!(allowed.unwrap().contains("`Storage` differs"));
    let error = build(storage(""), |it| it.storage("Data")).unwrap_err().to_string();
    assert!(error.contains("no type `Data`") && error.contains("`Storage`, `Amount`"), "{error}");
}

#[test]
fn rustdoc_names_the_source_and_says_why_there_is_no_storage() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two.fc");
    let source = "#include \"stdlib.fc\"; () recv_internal() { }
        int a() method_id { return get_data().begin_parse().preload_uint(8); }
        () main2() impure method_id { set_data(begin_cell().store_coins(1).end_cell()); }";
    fs::write(&path, source).unwrap();
    Build::new().file(path).out_dir(folder.path()).try_compile("two").unwrap();
    let rust = fs::read_to_string(folder.path().join("two.rs")).unwrap();
    let start = "/// It is compiled from `two.fc`, as by FunC 0.4.6. Its code hash is `";
    for words in [start, "There is no `Storage`: ", "(two.fc:"] {
        assert!(rust.contains(words) && !rust.contains("struct Storage"), "{rust}");
    }
}

#[test]
fn a_build_script_sees_a_nearby_library() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("imports")).unwrap();
    fs::write(folder.path().join("imports/stdlib.fc"), ";; Not the bundled one.").unwrap();
    let path = folder.path().join("main.fc");
    fs::write(&path, "#include \"stdlib.fc\"; () recv_internal() { }").unwrap();
    let built =
        Build::new().file(path).deny("stdlib_nearby").out_dir(folder.path()).try_compile("a");
    assert_eq!(built.unwrap_err().diagnostics()[0].code.name(), "stdlib_nearby");
}
