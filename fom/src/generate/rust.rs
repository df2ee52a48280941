//! A plan as Rust, in this crate's macros.

use std::collections::HashMap;
use std::fmt::{self, Write};

use super::names::{Scope, snake, upper_camel};
use super::plan::{ClassPlan, Plan};
use crate::DatatypeId;
use crate::datatype::{Array, ArrayForm, Enumeration, Field, Length, Number, NumberKind, Shape, Term, Variant};
use crate::omt::{Column, Row, Table};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
    trait true try type typeof unsafe unsized use virtual where while yield";

/// A program seldom uses all of a FOM, and cannot help its shapes and names.
const ALLOW: &str = "#[allow(dead_code, clippy::all)]";

/// A Rust type, and its codec if it is not its own.
struct Typed {
    rust: String,
    codec: Option<String>,
}

impl Typed {
    fn own(rust: impl Into<String>) -> Self {
        Self { rust: rust.into(), codec: None }
    }

    fn by(rust: impl Into<String>, codec: impl fmt::Display) -> Self {
        Self { rust: rust.into(), codec: Some(format!("codec::{codec}")) }
    }

    fn codec(&self) -> &str {
        self.codec.as_ref().unwrap_or(&self.rust)
    }

    fn wrapped(&self, wrap: impl Fn(&str) -> String) -> Self {
        Self { rust: wrap(&self.rust), codec: self.codec.as_deref().map(wrap) }
    }

    fn number(number: Number) -> Self {
        let letter = match number.kind {
            NumberKind::Signed => 'i',
            NumberKind::Unsigned => 'u',
            NumberKind::Float => 'f',
        };
        let rust = format!("{letter}{}", 8 * number.bytes);
        if number.little_endian { Self::by(&rust, format_args!("Le<{rust}>")) } else { Self::own(rust) }
    }
}

impl fmt::Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rust)?;
        self.codec.iter().try_for_each(|codec| write!(f, " as {codec}"))
    }
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    out: String,
    /// The variant of each value of each enumeration written so far.
    variants: HashMap<DatatypeId, HashMap<i128, String>>,
}

pub(super) fn write(plan: &Plan<'_>, crate_path: &str) -> String {
    let head = "// Generated from a FOM by `rti fom gen`. Change the FOM, not this file.";
    let out = format!("{head}\n\n#[allow(unused_imports)]\nuse {crate_path}::{{self as fom, encoding as codec}};\n");
    let mut writer = Writer { plan, out, variants: HashMap::new() };
    plan.classes.iter().for_each(|class| writer.class(class));
    plan.datatypes.iter().for_each(|&id| writer.datatype(id));
    writer.out
}

fn field_name(scope: &mut Scope, name: &str) -> String {
    let name = snake(name);
    scope.claim(if KEYWORDS.split(' ').any(|keyword| keyword == name) { name + "_" } else { name })
}

/// Text that Markdown shows as it is, and that starts no list, heading or example.
fn markdown(text: &str) -> String {
    let mut out = String::new();
    for (at, c) in text.char_indices() {
        let ends_number = matches!(c, '.' | ')') && at < 12 && text[..at].bytes().all(|c| c.is_ascii_digit());
        let is_markup = "\\`*[]<>~|&".contains(c) || at == 0 && "#+-=_".contains(c) || text[at..].starts_with("://");
        out.extend((is_markup || ends_number).then_some('\\').into_iter().chain([c]));
    }
    out
}

impl Writer<'_> {
    fn doc(&mut self, indent: &str, row: &Row, more: Option<&str>) {
        let mut paragraphs = self.plan.paragraphs(row);
        if paragraphs.is_empty() {
            let name = row.get(Column::Name).unwrap_or(&row.name);
            paragraphs.push(format!("The {} {}.", row.table.noun(), name.escape_debug()));
        }
        let lines =
            paragraphs.iter().map(String::as_str).chain(more).map(|text| format!("{indent}/// {}\n", markdown(text)));
        self.out += &lines.collect::<Vec<_>>().join(&format!("{indent}///\n"));
    }

    fn open(&mut self, definer: &str, row: &Row, head: fmt::Arguments<'_>) {
        _ = writeln!(self.out, "\nfom::{definer}! {{");
        self.doc("    ", row, None);
        _ = writeln!(self.out, "    {ALLOW}\n    pub {head} {{");
    }

    fn item(&mut self, row: &Row, more: Option<&str>, line: fmt::Arguments<'_>) {
        self.doc("        ", row, more);
        _ = writeln!(self.out, "        {line},");
    }

    fn close(&mut self) {
        self.out += "    }\n}\n";
    }

    fn class(&mut self, class: &ClassPlan<'_>) {
        let definer = if class.row.table == Table::ObjectClass { "object_class" } else { "interaction_class" };
        self.open(definer, class.row, format_args!("struct {} = {:?}", class.type_name, class.qualified_name));
        let mut scope = Scope::new([]);
        for member in &class.members {
            let mut typed = member.datatype.map_or_else(|| Typed::by("Vec<u8>", "Lengthless<u8>"), |id| self.typed(id));
            if member.is_optional {
                typed = typed.wrapped(|inner| format!("Option<{inner}>"));
            }
            let more =
                member.datatype.is_none().then_some("These are plain bytes, as the FOM gives no usable datatype.");
            let field = field_name(&mut scope, &member.row.name);
            self.item(member.row, more, format_args!("pub {field}: {typed} = {:?}", member.row.name));
        }
        self.close();
    }

    /// Whether a datatype has a name in the generated code. The MIM's plain ones are spelt out instead.
    fn is_named(&self, id: DatatypeId) -> bool {
        let entry = &self.plan.model.datatypes()[id];
        match self.plan.shape(id) {
            Shape::Enum(_) | Shape::Record(_) | Shape::Variant(_) => true,
            Shape::Alias(_) | Shape::Array(_) => !entry.is_standard(),
            _ => false,
        }
    }

    fn typed(&self, id: DatatypeId) -> Typed {
        let spelt = self.spelt(id);
        if self.is_named(id) { Typed { rust: self.plan.type_name(id).to_owned(), ..spelt } } else { spelt }
    }

    fn spelt(&self, id: DatatypeId) -> Typed {
        match self.plan.shape(id) {
            Shape::Number(number) => Typed::number(*number),
            Shape::Raw(count) => Typed::by(format!("[u8; {count}]"), format_args!("RawBytes<{count}>")),
            Shape::Byte => Typed::own("u8"),
            Shape::AsciiChar => Typed::by("char", "AsciiChar"),
            Shape::UnicodeChar => Typed::own("char"),
            Shape::Boolean(number) => match Typed::number(*number).codec() {
                "i32" => Typed::own("bool"),
                codec => Typed::by("bool", format_args!("Boolean<{codec}>")),
            },
            Shape::Alias(inner) => self.typed(*inner),
            Shape::Array(array) => self.array(*array),
            Shape::Enum(_) | Shape::Record(_) | Shape::Variant(_) | Shape::Unusable(_) => {
                Typed::own(self.plan.type_name(id))
            }
        }
    }

    fn array(&self, Array { element, form }: Array) -> Typed {
        let inner = self.typed(element);
        match (form, self.plan.model.types.plain(element)) {
            (ArrayForm::Padding(alignment), _) => Typed::by("()", format_args!("Padding<{alignment}>")),
            (ArrayForm::Variable, Shape::UnicodeChar) => Typed::own("String"),
            (ArrayForm::Variable, Shape::AsciiChar) => Typed::by("String", "AsciiString"),
            (ArrayForm::Fixed(count), Shape::AsciiChar) => Typed::by("String", format_args!("FixedAscii<{count}>")),
            (ArrayForm::NullTerminated, Shape::AsciiChar) => Typed::by("String", "NullTerminated"),
            (ArrayForm::NullTerminated, _) => Typed::by("Vec<u8>", "NullTerminatedBytes"),
            (ArrayForm::Variable, _) => inner.wrapped(|inner| format!("Vec<{inner}>")),
            (ArrayForm::Fixed(count), _) => inner.wrapped(|inner| format!("[{inner}; {count}]")),
            (ArrayForm::Lengthless, _) => {
                Typed::by(format!("Vec<{}>", inner.rust), format_args!("Lengthless<{}>", inner.codec()))
            }
        }
    }

    fn datatype(&mut self, id: DatatypeId) {
        match self.plan.shape(id) {
            Shape::Enum(enumeration) => self.enumeration(id, enumeration),
            Shape::Record(fields) => self.record(id, fields),
            Shape::Variant(variant) => self.variant(id, variant),
            _ if self.is_named(id) => {
                self.out.push('\n');
                self.doc("", self.plan.row(id), None);
                let rust = self.spelt(id).rust;
                _ = writeln!(self.out, "{ALLOW}\npub type {} = {rust};", self.plan.type_name(id));
            }
            _ => {}
        }
    }

    /// Of several names for one value the first becomes the variant, so that equal values compare equal.
    fn enumeration(&mut self, id: DatatypeId, enumeration: &Enumeration) {
        let (name, row) = (self.plan.type_name(id), self.plan.row(id));
        self.open("enumeration", row, format_args!("enum {name}: {}", Typed::number(enumeration.number)));
        let rows: HashMap<_, _> = row.rows.iter().map(|row| (&row.name, row)).collect();
        let (mut scope, mut variants, mut synonyms) = (Scope::new(["Self", "Unlisted"]), HashMap::new(), String::new());
        for (enumerator, value) in &enumeration.enumerators {
            let variant = scope.claim(upper_camel(enumerator));
            if let Some(first) = variants.get(value) {
                _ = writeln!(
                    synonyms,
                    "    /// Another name of `{first}`.\n    pub const {variant}: Self = Self::{first};"
                );
            } else {
                self.item(rows[enumerator], None, format_args!("{variant} = {value}"));
                variants.insert(*value, variant);
            }
        }
        self.close();
        if !synonyms.is_empty() {
            _ = writeln!(self.out, "\n#[allow(dead_code, non_upper_case_globals)]\nimpl {name} {{\n{synonyms}}}");
        }
        self.variants.insert(id, variants);
    }

    fn record(&mut self, id: DatatypeId, fields: &[Field]) {
        let row = self.plan.row(id);
        self.open("record", row, format_args!("struct {}", self.plan.type_name(id)));
        let mut scope = Scope::new([]);
        let names: Vec<_> = fields.iter().map(|field| field_name(&mut scope, &field.name)).collect();
        for ((field, name), row) in fields.iter().zip(&names).zip(&row.rows) {
            let count = field.length.as_ref().map(|length| count(length, &names)).unwrap_or_default();
            self.item(row, None, format_args!("pub {name}: {} = {:?}{count}", self.typed(field.datatype), field.name));
        }
        self.close();
    }

    fn variant(&mut self, id: DatatypeId, variant: &Variant) {
        let (row, tag) = (self.plan.row(id), self.typed(variant.discriminant));
        self.open("variant_record", row, format_args!("enum {}: {tag}, {:?}", self.plan.type_name(id), variant.form));
        let carried =
            |this: &Self, id: Option<DatatypeId>| id.map(|id| format!("({})", this.typed(id))).unwrap_or_default();
        let mut scope = Scope::new(["Self"]);
        for (alternative, row) in variant.alternatives.iter().zip(&row.rows) {
            for &value in &alternative.when {
                let (name, tag) = self.tag(variant.discriminant, value);
                self.item(
                    row,
                    None,
                    format_args!("{}{} = {tag}", scope.claim(name), carried(self, alternative.datatype)),
                );
            }
        }
        self.out.truncate(self.out.strip_suffix(",\n").map_or(self.out.len(), str::len));
        let other = variant.alternatives.iter().find(|other| other.is_other).and_then(|other| other.datatype);
        let name = scope.claim(if scope.is_free("Other") { "Other" } else { "Unlisted" }.to_owned());
        let carried = carried(self, other);
        _ = writeln!(self.out, ";\n        else {name}{carried}");
        self.close();
    }

    /// A name for a value of a discriminant, and that value as an expression.
    fn tag(&self, id: DatatypeId, value: i128) -> (String, String) {
        let numbered = format!("Value{value}").replace('-', "Minus");
        match (self.plan.shape(id), self.variants.get(&id).and_then(|variants| variants.get(&value))) {
            (Shape::Alias(inner), _) => self.tag(*inner, value),
            (_, Some(variant)) => (variant.clone(), format!("{}::{variant}", self.plan.type_name(id))),
            (Shape::Enum(_), _) => (numbered, format!("{}::Unlisted({value})", self.plan.type_name(id))),
            (Shape::Boolean(_), _) => (if value == 0 { "False" } else { "True" }.to_owned(), (value != 0).to_string()),
            (Shape::AsciiChar | Shape::UnicodeChar, _) => (numbered, format!("'\\u{{{value:x}}}'")),
            _ => (numbered, value.to_string()),
        }
    }
}

fn count(length: &Length, names: &[String]) -> String {
    let mut given: Vec<_> = length.0.iter().flat_map(|term| &term.fields).map(|&at| names[at].as_str()).collect();
    given.sort_unstable();
    given.dedup();
    let product = |term: &Term| {
        let times = |product, &at: &usize| format!("i128::saturating_mul({product}, {})", names[at]);
        term.fields.iter().fold(term.coefficient.to_string(), times)
    };
    let sum = length.0.iter().map(product).reduce(|sum, term| format!("i128::saturating_add({sum}, {term})"));
    format!("; count({}) {}", given.join(", "), sum.unwrap_or_default())
}
