//! Optional tails, cells in globals, and the flag bits of dictionaries.

use func_compiler::{Compiler, layout::Layout};

/// In the source, `DS` opens the storage and `NEW` starts a builder.
fn layout(source: &str) -> Option<Layout> {
    let source = source.replace("DS", "get_data().begin_parse()").replace("NEW", "begin_cell()");
    let entry = if source.contains("recv_internal") { "" } else { "() recv_internal() { }" };
    let compilation = Compiler::new()
        .stdlib(true)
        .cell_types(true)
        .text("a.fc", format!("{source}\n{entry}"))
        .compile();
    let contract = compilation.contract.unwrap_or_else(|| panic!("{:?}", compilation.diagnostics));
    contract.interface().storage.clone().ok()
}

/// The fields as TL-B on one line, or else `none`.
fn storage(source: &str) -> String {
    let Some(layout) = layout(source) else { return "none".into() };
    let text = layout.to_tlb();
    let words: Vec<_> = text.split_whitespace().filter(|&word| word != "//").collect();
    words[1..words.len() - 2].join(" ")
}

/// An item that its collection deploys with two fields, and then completes.
const ITEM: &str = "
    (int, int, slice, cell) load() {
      slice s = DS;
      int index = s~load_uint(64);
      if (TEST) { return (-1, index, s~load_msg_addr(), s~load_ref()); }
      return (0, index, null(), null());
    }
    () save(int index, slice owner, cell content) impure {
      set_data(NEW.store_uint(index, 64).store_slice(owner).store_ref(content).end_cell());
    }
    () recv_internal(slice body) impure {
      (int ready?, int index, slice owner, cell content) = load();
      if (~ ready?) { return save(index, body~load_msg_addr(), body~load_ref()); }
      throw_unless(401, owner.slice_hash() == body~load_uint(256));
      save(index, body~load_msg_addr(), content);
    }";

#[test]
fn a_size_test_makes_a_tail() {
    for test in [
        "s.slice_bits() > 0",
        "s.slice_bits()",
        "~ s.slice_empty?()",
        "s.slice_refs() != 0",
        "2 <= s.slice_bits()",
    ] {
        let expected = "index:uint64 tail:Cell empty, or: owner:MsgAddress content:^Cell";
        assert_eq!(storage(&ITEM.replace("TEST", test)), expected, "{test}");
    }
}

#[test]
fn a_test_that_some_tail_would_fail_makes_none() {
    for test in [
        "s.slice_bits() > 2",
        "s.slice_bits() == 267",
        "s.slice_refs() > 1",
        "s.slice_empty?()",
        "s.slice_bits() > now()",
    ] {
        assert_eq!(storage(&ITEM.replace("TEST", test)), "none", "{test}");
    }
}

#[test]
fn a_third_form_makes_no_tail() {
    for reads in [
        "if (s.slice_bits()) { n += s~load_uint(8); if (s.slice_bits()) { n += s~load_uint(8); } }",
        "int left = s.slice_bits(); if (left >= 8) { n += s~load_uint(8); } if (left >= 16) { n += s~load_uint(8); }",
        "if (s.slice_bits() >= 16) { n += s~load_uint(16); } else { n += s~load_uint(8); }",
        "var (bits, refs) = s.slice_bits_refs(); if (bits) { n += s~load_uint(8); } if (refs) { n += s~load_ref().cell_depth(); }",
    ] {
        let source = format!(
            "int get() method_id {{ slice s = DS; int n = s~load_uint(8); {reads} return n; }}"
        );
        assert_eq!(storage(&source), "none", "{reads}");
    }
    let shorter = "() cut() impure method_id { set_data(NEW.store_uint(now(), 64).store_slice(my_address()).end_cell()); }";
    assert_eq!(storage(&(ITEM.replace("TEST", "s.slice_bits()") + shorter)), "none");
}

#[test]
fn a_reference_that_the_short_form_may_have_makes_no_tail() {
    let get = |before: &str, inside: &str| {
        format!(
            "int get() method_id {{ slice s = DS; int n = s~load_uint(8); {before} if (s.slice_bits()) {{ n += s~load_coins(); {inside} }} return n; }}"
        )
    };
    let (peek, load) = ("n += s.preload_ref().cell_depth();", "n += s~load_ref().cell_depth();");
    let other = " cell code() method_id { return DS.preload_ref(); }";
    assert_eq!(storage(&get(peek, "")), "none");
    assert_eq!(storage(&get(peek, load)), "none");
    assert_eq!(storage(&(get("", "") + other)), "none");
    // Here the test is seen to guard the reference.
    assert!(storage(&(get("", load) + other)).ends_with("empty, or: field_2:Coins code:^Cell"));
}

#[test]
fn a_size_test_that_throws_makes_a_tail_too() {
    let source = "int get() method_id { slice s = DS; int a = s~load_uint(8); throw_if(9, s.slice_empty?()); int b = s~load_uint(8); return a + b; }";
    assert_eq!(storage(source), "a:uint8 tail:Cell empty, or: b:uint8");
}

#[test]
fn a_flag_makes_a_tail_if_every_writer_keeps_to_it() {
    let source = "
        int get() method_id {
          slice s = DS;
          (int ready, int id) = (s~load_int(1), s~load_uint(64));
          if (ready) { int deadline = s~load_uint(32); return deadline; }
          s.end_parse();
          return id;
        }
        () recv_internal(slice body) impure { set_data(NEW.SAVED.end_cell()); }";
    let with = |saved: &str| storage(&source.replace("SAVED", saved));
    let expected = "ready:uint1 id:uint64 tail:ready?[ deadline:uint32 ]";
    assert_eq!(with("store_int(true, 1).store_uint(now(), 64).store_uint(now(), 32)"), expected);
    assert_eq!(with("store_int(false, 1).store_uint(now(), 64)"), expected);
    // The flag may only switch something off, in a storage that is always long.
    let unended =
        source.replace("s.end_parse();", "").replace("set_data(NEW.SAVED.end_cell());", "");
    assert_eq!(storage(&unended), "none");
    for saved in [
        "store_int(false, 1).store_uint(now(), 64).store_uint(now(), 32)",
        "store_int(true, 1).store_uint(now(), 64)",
        "store_int(body~load_int(1), 1).store_uint(now(), 64).store_uint(now(), 32)",
        "store_int(true, 1).store_slice(DS.skip_bits(1))",
    ] {
        assert_eq!(with(saved), "none", "{saved}");
    }
}

#[test]
fn a_cell_is_followed_through_a_global_that_holds_nothing_else() {
    let source = "global cell fixed;
        int id() method_id { fixed = DS.preload_ref(); slice s = fixed.begin_parse(); int id = s~load_uint(64); s.end_parse(); return id; }";
    assert_eq!(storage(source), "^[ id:uint64 ]");
    let replaced = "() replace(cell other) impure method_id { fixed = other; }";
    assert_eq!(storage(&format!("{source} {replaced}")), "fixed:^Cell");
}

#[test]
fn a_reference_that_stays_a_cell_tells_what_is_read_from_it() {
    let source = "(int, cell) get() method_id { cell content = DS.preload_ref(); int kind = content.begin_parse().preload_uint(8); return (kind, content); }";
    let content = &layout(source).unwrap().fields[0];
    assert_eq!(
        [content, &content.inside.fields[0]].map(ToString::to_string),
        ["content:^Cell", "kind:uint8"]
    );
}

#[test]
fn one_bit_may_be_the_start_of_a_dictionary() {
    let whole = "(cell, int) all() method_id { slice s = DS; cell seen = s~load_dict(); int timeout = s~load_uint(22); return (seen, timeout); }";
    let with =
        |code: &str| storage(&format!("int other() method_id {{ slice s = DS; {code} }} {whole}"));
    for code in [
        "return s.preload_int(1);",
        "return s.skip_bits(1).preload_uint(22);",
        "return s~load_uint(1) + s~load_uint(22);",
    ] {
        assert_eq!(with(code), "seen:(Maybe ^Cell) timeout:uint22", "{code}");
    }
    // The skip leaves the dictionary's reference in the way.
    for code in [
        "s~skip_bits(1); return s~load_ref().cell_depth();",
        "s~skip_bits(1); s~skip_bits(22); return s~load_dict().cell_depth();",
    ] {
        assert_eq!(with(code), "none", "{code}");
    }
}
