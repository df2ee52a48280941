//! Files made to hang a reader, to fill its memory or to make it open other files.

use tutti_fom::{Model, Module};

use crate::{assert_refused, load, model, xml};

fn with_doctype(declarations: &str, name: &str) -> String {
    let body = format!("<objects><objectClass><name>{name}</name></objectClass></objects>");
    format!("<!DOCTYPE objectModel [{declarations}]>{}", xml(2010, &body))
}

#[test]
fn no_external_entity_or_dtd_is_opened() {
    let folder = tempfile::tempdir().unwrap();
    let (secret, dtd) = (folder.path().join("secret"), folder.path().join("more.dtd"));
    std::fs::write(&secret, "Secret").unwrap();
    std::fs::write(&dtd, "<!ENTITY e 'Secret'>").unwrap();
    let (secret, dtd) = (secret.display(), dtd.display());
    assert_refused(&[&with_doctype(&format!("<!ENTITY e SYSTEM '{secret}'>"), "&e;")], &["never opened"]);
    assert_refused(&[&with_doctype(&format!("<!ENTITY % d SYSTEM '{dtd}'> %d;"), "&e;")], &["no known entity"]);
    assert!(model(&[&with_doctype("<!ENTITY e 'Plain'>", "&e;")]).objects().find("Plain").is_some());
}

#[test]
fn entities_cannot_expand_without_end() {
    let laughs: String = (1..8).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(20))).collect();
    assert_refused(&[&with_doctype(&format!("<!ENTITY e0 'laugh'>{laughs}"), "&e7;")], &["past the limit"]);
    assert_refused(&[&with_doctype("<!ENTITY e '&e;'>", "&e;")], &["past the limit"]);
}

#[test]
fn nesting_is_limited_in_every_format() {
    assert_refused(&[&xml(2010, &"<a>".repeat(100_000))], &["deeper than the limit"]);
    assert_refused(&[&"(FED ".repeat(100_000)], &["deeper than the limit"]);
    assert_refused(&[&format!("[objects{}]", ".A".repeat(70))], &["deeper than the limit"]);
    assert_refused(&[&format!("a = {}", "[".repeat(10_000))], &["TOML"]);
    let chain = |n: usize| format!("simple_types.T{} = 'T{n}'\n", n + 1);
    for text in [(0..3000).map(chain).collect::<String>(), (0..3000).rev().map(chain).collect()] {
        assert_refused(&[&format!("simple_types.T0 = 'u8'\n{text}")], &["deeper than the limit"]);
    }
}

#[test]
fn sizes_are_limited() {
    assert!(Module::parse("a", vec![b' '; 33 << 20]).unwrap_err().to_string().contains("limit of 32 MiB"));
    assert_refused(&[&"#".repeat(5 << 20)], &["limit of 4 MiB"]);
    assert_refused(&[&format!("[objects.{}]", "A".repeat(2000))], &["longer than the limit"]);
    assert_refused(&[&format!("[objects{}]", format!(".{}", "A".repeat(400)).repeat(3))], &["longer than the limit"]);
    assert_refused(&[&format!("objects.A.dimensions = '{}'", "D ".repeat(300))], &["more items than the limit"]);
    let faults = xml(2010, &format!("<dimensions>{}</dimensions>", "<dimension/>".repeat(5000)));
    assert_eq!(load(&[&faults]).unwrap_err().diagnostics().len(), 501);
}

#[test]
fn repeating_a_large_definition_is_limited() {
    let enumerators: String = (0..3000).map(|n| format!("<enumerator name='E{n}' value='{n}'/>")).collect();
    let repeats = "<enumeratedData name='E'/>".repeat(1500);
    let body = format!("<enumeratedData name='E'>{enumerators}</enumeratedData>{repeats}");
    assert_refused(&[&xml(2025, &format!("<enumeratedDataTypes>{body}</enumeratedDataTypes>"))], &["past the limit"]);
}

#[test]
fn a_circular_datatype_is_an_error() {
    assert_refused(&["simple_types.A = 'A'"], &["contains itself: A > A"]);
    assert_refused(&["records.A.fields.B = 'B'", "arrays.B.type = 'A'"], &["contains itself: A > B > A"]);
    assert_refused(&["variants.A = { type = 'u8', alternatives.1 = 'A[]' }"], &["contains itself"]);
}

#[test]
fn datatypes_of_no_size_cannot_make_a_huge_value() {
    let doubling: String =
        (0..50).map(|n| format!("records.T{}.fields = {{ A = 'T{n}', B = 'T{n}' }}\n", n + 1)).collect();
    let more =
        "records.T0 = {}\narrays.Many.type = 'T0'\narrays.Endless = { type = 'T0', encoding = 'RPRlengthlessArray' }";
    let model: Model = model(&[&doubling, more]);
    assert!(model.decode("T50", &[]).unwrap_err().to_string().contains("too many parts"));
    assert!(model.decode("Endless", &[1]).unwrap_err().to_string().contains("too many parts"));
    assert!(model.decode("Many", &[0x7f, 0, 0, 0]).unwrap_err().to_string().contains("elements are due"));
}
