//! A schema's storage type against the names in the source, and where it can be checked only in part.

use func_build::Build;
use std::fs;

/// The rustdoc's verdict on the schema with these fields, or else the diagnostic's code and message.
fn verdict(loads: &str, fields: &str, options: impl FnOnce(&mut Build) -> &mut Build) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (contract, schema) = (folder.path().join("a.fc"), folder.path().join("a.tlb"));
    let source = format!(
        "#include \"stdlib.fc\"; () recv_internal() {{ }}
         _ get() method_id {{ slice s = get_data().begin_parse(); {loads} }}"
    );
    fs::write(&contract, source).unwrap();
    fs::write(&schema, format!("_ {fields} = Storage;")).unwrap();
    let mut build = Build::new();
    build.file(contract).tlb(schema).allow("stdlib_nearby").out_dir(folder.path());
    match options(&mut build).try_compile("a") {
        Ok(_) => {
            let rust = fs::read_to_string(folder.path().join("a.rs")).unwrap();
            rust.lines().find(|line| line.starts_with("/// `Storage`")).unwrap().to_owned()
        }
        Err(error) => {
            let diagnostic = &error.diagnostics()[0];
            format!("{}: {}", diagnostic.code.name(), diagnostic.message)
        }
    }
}

#[track_caller]
fn says(loads: &str, fields: &str, words: &str) {
    let verdict = verdict(loads, fields, |it| it.deny("storage_unchecked"));
    assert!(verdict.contains(words), "{fields}: {verdict}");
}

/// Loads two addresses into variables with these names.
fn addresses(first: &str, second: &str) -> String {
    format!(
        "slice {first} = s~load_msg_addr(); slice {second} = s~load_msg_addr(); s.end_parse();
         return ({first}, {second});"
    )
}

#[test]
fn a_name_in_another_place_is_a_mismatch() {
    for (source, schema) in [
        (("owner", "minter"), ("minter", "owner")),
        (("owner", "minter"), ("admin", "owner")),
        (("storage::owner", "storage::minter"), ("minter", "owner")),
        (("ctx_owner", "ctx_minter"), ("minter", "owner")),
        (("owner", "minter"), ("minter_address", "owner_address")),
        (("owner", "newOwner"), ("new_owner", "owner")),
    ] {
        let fields = format!("{}:MsgAddress {}:MsgAddress", schema.0, schema.1);
        let words = format!(
            "storage_mismatch: `Storage` differs from the contract's storage: `{}` stands",
            schema.0
        );
        says(&addresses(source.0, source.1), &fields, &words);
    }
    let nested = "slice owner = s~load_msg_addr(); slice c = s~load_ref().begin_parse();
        slice minter = c~load_msg_addr(); return (owner, minter);";
    says(nested, "minter:MsgAddress ^[ owner:MsgAddress ]", "storage_mismatch");
    says(nested, "owner:MsgAddress ^[ minter:MsgAddress ]", "agrees");
}

#[test]
fn other_names_are_no_mismatch() {
    for (source, schema) in [
        (("owner", "minter"), ("owner", "minter")),
        (("owner", "minter"), ("holder", "master")),
        (("owner", "next_owner"), ("admin", "owner")),
        (("owner", "new_owner"), ("owner_address", "new_owner_address")),
    ] {
        let fields = format!("{}:MsgAddress {}:MsgAddress", schema.0, schema.1);
        says(&addresses(source.0, source.1), &fields, "agrees");
    }
    // Bits and references are kept apart, so their order among each other is free.
    let mixed = "int n = s~load_uint(8); cell code = s~load_ref(); return (n, code);";
    says(mixed, "code:^Cell n:uint8", "agrees");
}

#[test]
fn a_single_bit_has_no_sign() {
    says("return s~load_int(1);", "flag:(## 1)", "agrees");
    says("return s~load_uint(1);", "flag:int1", "agrees");
    says("return s~load_int(2);", "flag:(## 2)", "storage_mismatch");
}

#[test]
fn a_partial_check_says_how_far_it_got() {
    let optional =
        "int index = s~load_uint(64); if (index == 0) { return 0; } return s~load_coins();";
    let up_to_index = "`Storage` was checked against the contract only up to `index`";
    for (loads, fields) in [
        (optional, "index:uint64 price:uint64"),
        (optional, "index:uint64"),
        ("int index = s~load_uint(64); return index;", "index:uint64 price:Coins"),
        ("int index = s~load_uint(64); return (index, s);", "index:uint64 price:Coins"),
    ] {
        says(loads, fields, &format!("storage_unchecked: {up_to_index}"));
        // It is only a warning, and the rustdoc repeats it.
        assert!(verdict(loads, fields, |it| it).contains(up_to_index));
    }
    says(
        "return s~load_uint(now());",
        "index:uint64",
        "not checked against the contract from `index` on",
    );
    says("int index = s~load_uint(64); return (index, s);", "index:uint64 more:Cell", "agrees");
    let allowed = verdict(optional, "index:uint32", |it| it.allow("storage_mismatch"));
    assert!(allowed.contains("`Storage` differs"), "{allowed}");
}

#[test]
fn a_schema_may_have_either_form_of_an_optional_tail() {
    let loads = "int index = s~load_uint(64); if (s.slice_bits() == 0) { return 0; } return s~load_coins();";
    for fields in ["index:uint64", "index:uint64 price:Coins", "index:uint64 tail:Cell"] {
        says(loads, fields, "agrees");
    }
    says(
        loads,
        "index:uint64 price:uint64",
        "storage_mismatch: `Storage` differs from the contract's storage: `price` should be `Coins`",
    );
}

/// Keeps a reference in a global, and reads a fee and two addresses from it. The `others` are
/// further statements.
fn in_global(load: &str, others: &str) -> String {
    format!(
        "return (); }} global cell config;
         () load() impure {{ slice ds = get_data().begin_parse(); config = ds~{load}(); ds.end_parse(); }}
         () change(cell new) impure method_id {{ load(); {others} }}
         _ read() method_id {{
           load(); if (config.null?()) {{ return (0, null(), null()); }} slice c = config.begin_parse();
           int fee = c~load_uint(16); slice owner = c~load_msg_addr(); slice minter = c~load_msg_addr();
           c.end_parse(); return (fee, owner, minter);"
    )
}

#[test]
fn a_reference_is_compared_with_what_is_read_from_it() {
    let right = "fee:uint16 owner:MsgAddress minter:MsgAddress";
    let mistakes = [
        ("fee:uint32 owner:MsgAddress minter:MsgAddress", "fee` should be `uint16`"),
        ("fee:uint16 minter:MsgAddress owner:MsgAddress", "minter` stands where"),
        ("fee:uint16 owner:MsgAddress", "lacks the field `minter"),
        ("fee:uint16 owner:MsgAddress minter:MsgAddress more:Bool", "more`"),
    ];
    let replaces = "config = new; set_data(begin_cell().store_ref(config).end_cell());";
    let unguarded = |others| in_global("load_ref", others).replace("config.null?()", "now()");
    for (source, maybe) in
        [(unguarded(""), ""), (unguarded(replaces), ""), (in_global("load_maybe_ref", ""), "Maybe")]
    {
        let schema = |fields: &str| format!("config:({maybe} ^[ {fields} ])");
        says(&source, &schema(right), "loads and stores.");
        for (fields, words) in mistakes {
            says(&source, &schema(fields), "storage_mismatch");
            says(&source, &schema(fields), words);
        }
        says(&source, &format!("config:({maybe} ^Cell)"), "loads and stores.");
    }
    // This global may hold a cell of another kind when it is read.
    says(&unguarded("config = new;"), &format!("^[ {right} ]"), "storage_unchecked");
}

#[test]
fn a_reference_that_was_not_compared_is_named() {
    let peeked = "cell c = s~load_ref(); return c.begin_parse().preload_uint(16) + c.cell_hash();";
    says(peeked, "c:^uint8", "storage_mismatch");
    says(peeked, "c:^uint16", "loads and stores.");
    says(peeked, "c:^[ fee:uint16 more:Coins ]", "only up to");
    let tag = "cell c = s~load_ref(); return c.begin_parse().preload_uint(2) + c.cell_hash();";
    says(tag, "c:^MsgAddress", "storage_unchecked");
    says("return [s~load_ref()];", "c:^uint8", "the content of `c` not at all");
    says("return [s~load_ref()];", "c:^Cell", "loads and stores.");
    says("return s~load_ref();", "c:^uint8", "what is inside `c` was not compared");
}

#[test]
fn the_keys_of_a_dictionary_are_compared() {
    let changes =
        "config~udict_set_ref(256, 1, new); set_data(begin_cell().store_dict(config).end_cell());";
    for source in [
        "return s~load_dict().udict_get?(256, now());",
        "return s~load_dict().idict_get_min?(256);",
        &in_global("load_dict", changes).replace("config.begin_parse()", "my_address()"),
    ] {
        says(source, "d:(HashmapE 32 uint8)", "should have 256 bits, not 32");
        says(source, "d:(HashmapE 256 uint8)", "what is inside `d` was not compared");
    }
}

#[test]
fn the_names_of_opened_references_and_of_later_variables_count() {
    let opened =
        "slice owner = s~load_ref().begin_parse(); slice minter = s~load_ref().begin_parse();
        return (owner~load_msg_addr(), minter~load_msg_addr());";
    let assigned = "slice a = s~load_msg_addr(); slice b = s~load_msg_addr();
        slice owner = a; slice minter = b; return (owner, minter);";
    for (source, form) in
        [(opened, "#:^MsgAddress"), (opened, "^[ #:MsgAddress ]"), (assigned, "#:MsgAddress")]
    {
        let fields = |names: [&str; 2]| names.map(|name| form.replace('#', name)).join(" ");
        says(source, &fields(["minter", "owner"]), "stands where");
        says(source, &fields(["owner", "minter"]), "agrees");
    }
    let claims = addresses("owner", "next_owner").replace("return", "owner = next_owner; return");
    says(&claims, "owner:MsgAddress next_owner:MsgAddress", "agrees");
    says(&claims, "next_owner:MsgAddress owner:MsgAddress", "stands where");
}

#[test]
fn a_storage_in_another_case_gets_a_warning() {
    for name in ["storage", "STORAGE"] {
        let fields = format!("a:uint64 = {name}; _ = Other; //");
        says(
            "return s~load_uint(8);",
            &fields,
            &format!("storage_unchecked: `{name}` was not checked"),
        );
    }
}
