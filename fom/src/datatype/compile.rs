//! From the rows of datatypes to their layouts.

use std::collections::{HashMap, HashSet};

use super::{
    Alternative, Array, ArrayForm, Enumeration, Field, Layout, Length, Number, NumberKind, Shape, Types, Variant,
    VariantForm, basic_alignment,
};
use crate::error::Report;
use crate::omt::{Column, Row, Table, Text};
use crate::read::NESTING_MAX;
use crate::{DatatypeId, ErrorKind, Model};

/// The most discriminant values that all the ranges of a model's alternatives may stand for.
const RANGE_VALUES_MAX: usize = 1 << 22;

struct Compiler<'a> {
    model: &'a Model,
    report: &'a mut Report,
    layouts: Vec<Option<Layout>>,
    /// The datatypes being worked out, outermost first.
    open: Vec<DatatypeId>,
    /// The position of each enumerator, for the enumerations that serve as discriminants.
    positions: HashMap<DatatypeId, HashMap<Text, usize>>,
    range_values: usize,
}

/// Why a datatype is unusable.
type Reason = String;

impl Types {
    pub fn compile(model: &Model, report: &mut Report) -> Self {
        let layouts = vec![None; model.datatypes().iter().len()];
        let mut compiler =
            Compiler { model, report, layouts, open: Vec::new(), positions: HashMap::new(), range_values: 0 };
        model.datatypes().iter().for_each(|(id, _)| compiler.compile(id));
        Self(compiler.layouts.into_iter().flatten().collect())
    }
}

fn leaf(shape: Shape, bytes: usize) -> Layout {
    Layout { shape, alignment: basic_alignment(bytes), size_min: bytes, depth: 0 }
}

impl Compiler<'_> {
    fn compile(&mut self, id: DatatypeId) {
        if self.layouts[id.index()].is_some() {
            return;
        }
        let row = &self.model.datatypes()[id].row;
        self.open.push(id);
        let layout = match row.table {
            Table::Basic => self.basic(row),
            Table::Enumerated => self.enumeration(row),
            Table::Array => self.array(row),
            Table::FixedRecord => self.record(row),
            Table::VariantRecord => self.variant(row),
            _ => self.alias(row),
        };
        self.open.pop();
        self.layouts[id.index()] = Some(layout.unwrap_or_else(|reason| leaf(Shape::Unusable(reason), 0)));
    }

    fn layout(&self, id: DatatypeId) -> &Layout {
        self.layouts[id.index()].as_ref().expect("`part` works a datatype out before it yields its id")
    }

    fn plain(&self, id: DatatypeId) -> (DatatypeId, &Shape) {
        match &self.layout(id).shape {
            Shape::Alias(inner) => self.plain(*inner),
            shape => (id, shape),
        }
    }

    /// Warns that the values of a datatype cannot be encoded. The RTI can still carry them.
    fn unusable(&mut self, at: &Text, reason: Reason) -> Reason {
        self.report.warn(|| at.warning(&reason).help("its values can be exchanged only as bytes"));
        reason
    }

    /// The datatype that a column names, worked out.
    fn part(&mut self, row: &Row, column: Column) -> Result<DatatypeId, Reason> {
        let at = row.cell(column).unwrap_or(&row.name);
        let Some(name) = row.get_or_default(column) else {
            return Err(self.unusable(at, format!("{row} has no {}", column.tag())));
        };
        let datatypes = self.model.datatypes();
        let id = datatypes.find(name).ok_or_else(|| format!("the datatype `{name}` is not defined"))?;
        let mut fault = None;
        if let Some(start) = self.open.iter().position(|&open| open == id) {
            let circle: Vec<_> = self.open[start..].iter().chain([&id]).map(|&id| datatypes[id].name()).collect();
            fault = Some(format!("the datatype `{name}` contains itself: {}", circle.join(" > ")));
        } else if self.open.len() > NESTING_MAX || (self.compile(id), self.layout(id).depth).1 >= NESTING_MAX {
            fault = Some(format!("datatypes nest deeper than the limit of {NESTING_MAX}"));
        }
        if let Some(fault) = fault {
            self.report.refuse(ErrorKind::Invalid, || at.error(&fault));
            return Err(fault);
        }
        match &self.layout(id).shape {
            Shape::Unusable(reason) => Err(reason.clone()),
            _ => Ok(id),
        }
    }

    fn composite(&self, shape: Shape, parts: impl IntoIterator<Item = DatatypeId>, size_min: usize) -> Layout {
        let parts = parts.into_iter().map(|id| self.layout(id));
        let (alignment, depth) = parts.fold((1, 0), |most, part| (part.alignment.max(most.0), part.depth.max(most.1)));
        Layout { shape, alignment, size_min, depth: depth + 1 }
    }

    /// The template describes a basic datatype in prose, so its kind is told from the words that it uses.
    fn basic(&mut self, row: &Row) -> Result<Layout, Reason> {
        let bits = row.get(Column::Size).and_then(|bits| bits.parse::<usize>().ok());
        let Some(bytes) = bits.filter(|bits| bits.is_multiple_of(8) && *bits <= 1 << 16).map(|bits| bits / 8) else {
            return Err(self.unusable(&row.name, format!("{row} has no size in whole bytes")));
        };
        let kind_in = |words: &str| {
            let words = words.to_ascii_lowercase();
            let has = |clues: &[&str]| clues.iter().any(|clue| words.contains(clue));
            (has(&["unsigned", "uint", "octet", "[0,"]).then_some(NumberKind::Unsigned))
                .or(has(&["float", "double", "ieee"]).then_some(NumberKind::Float))
                .or(has(&["signed", "complement", "[-", "hlainteger"]).then_some(NumberKind::Signed))
        };
        let clues = [Some(&*row.name), row.get(Column::BitLayout), row.get(Column::Interpretation)];
        let little_endian = row.get(Column::Endian).map_or(row.name.ends_with("LE"), |endian| endian == "Little");
        let shape = match (clues.into_iter().flatten().find_map(kind_in), bytes) {
            (Some(kind @ NumberKind::Float), 4 | 8)
            | (Some(kind @ (NumberKind::Signed | NumberKind::Unsigned)), 1 | 2 | 4 | 8) => {
                Shape::Number(Number { kind, bytes, little_endian: little_endian && bytes > 1 })
            }
            _ => Shape::Raw(bytes),
        };
        Ok(leaf(shape, bytes))
    }

    fn alias(&mut self, row: &Row) -> Result<Layout, Reason> {
        Ok(match &*row.name {
            "HLAbyte" => leaf(Shape::Byte, 1),
            "HLAASCIIchar" => leaf(Shape::AsciiChar, 1),
            "HLAunicodeChar" => leaf(Shape::UnicodeChar, 2),
            _ => {
                let inner = self.part(row, Column::Representation)?;
                self.composite(Shape::Alias(inner), [inner], self.layout(inner).size_min)
            }
        })
    }

    /// The integer that stands for a value of a datatype.
    fn integer(&self, id: DatatypeId) -> Option<Number> {
        let unsigned = |bytes| Some(Number { kind: NumberKind::Unsigned, bytes, little_endian: false });
        match self.plain(id).1 {
            Shape::Number(number) | Shape::Boolean(number) | Shape::Enum(Enumeration { number, .. }) => {
                Some(*number).filter(|number| number.kind != NumberKind::Float)
            }
            Shape::Byte | Shape::AsciiChar => unsigned(1),
            Shape::UnicodeChar => unsigned(2),
            _ => None,
        }
    }

    fn enumeration(&mut self, row: &Row) -> Result<Layout, Reason> {
        let representation = self.part(row, Column::Representation)?;
        let Some(number) = self.integer(representation) else {
            return Err(self.unusable(&row.name, format!("{row} is not represented by an integer")));
        };
        let mut enumerators = Vec::with_capacity(row.rows.len());
        for enumerator in &row.rows {
            if enumerator.cell(Column::Values).is_none() {
                self.report.warn(|| enumerator.name.warning(format!("{enumerator} has no value, and is ignored")));
            }
            for text in enumerator.all(Column::Values) {
                match text.parse().ok().filter(|value| number.range().contains(value)) {
                    Some(value) => enumerators.push((enumerator.name.clone(), value)),
                    None => self
                        .report
                        .warn(|| text.warning(format!("{enumerator} is ignored: {row} cannot hold `{text}`"))),
                }
            }
        }
        let is_boolean = matches!(&*row.name, "HLAboolean" | "RPRboolean");
        let shape = if is_boolean { Shape::Boolean(number) } else { Shape::Enum(Enumeration { number, enumerators }) };
        Ok(leaf(shape, number.bytes))
    }

    fn unknown_encoding(&mut self, row: &Row) -> Reason {
        self.unusable(row.cell(Column::Encoding).unwrap_or(&row.name), format!("{row} has an encoding of its own"))
    }

    fn array(&mut self, row: &Row) -> Result<Layout, Reason> {
        let element = self.part(row, Column::DataType)?;
        let cardinality = row.get(Column::Cardinality).unwrap_or("Dynamic");
        // Several fixed dimensions lie in memory as one array of all the elements.
        let fixed = cardinality.split(',').try_fold(1_usize, |all, count| all.checked_mul(count.parse().ok()?));
        let size = self.layout(element).size_min;
        let is_octet = self.integer(element).is_some_and(|number| number.bytes == 1);
        let (form, size_min) = match (row.get(Column::Encoding), fixed) {
            (Some("HLAfixedArray") | None, Some(count)) => (ArrayForm::Fixed(count), size.saturating_mul(count)),
            (Some("HLAfixedArray"), None) => return Err(self.unusable(&row.name, format!("{row} has no fixed length"))),
            _ if cardinality.contains(',') => {
                return Err(self.unusable(&row.name, format!("{row} has several dimensions and is not a fixed array")));
            }
            (Some("HLAvariableArray") | None, _) => (ArrayForm::Variable, 4),
            (Some("RPRlengthlessArray"), _) => (ArrayForm::Lengthless, 0),
            (Some("RPRnullTerminatedArray"), _) if is_octet => (ArrayForm::NullTerminated, 1),
            (Some("RPRpaddingTo32Array"), _) if is_octet => (ArrayForm::Padding(4), 0),
            (Some("RPRpaddingTo64Array"), _) if is_octet => (ArrayForm::Padding(8), 0),
            _ => return Err(self.unknown_encoding(row)),
        };
        let layout = self.composite(Shape::Array(Array { element, form }), [element], size_min);
        Ok(Layout { alignment: layout.alignment.max(if form == ArrayForm::Variable { 4 } else { 1 }), ..layout })
    }

    fn record(&mut self, row: &Row) -> Result<Layout, Reason> {
        // All parts are worked out before any is given up on, so that no circle goes unseen.
        let parts: Vec<_> = row.rows.iter().map(|field| self.part(field, Column::DataType)).collect();
        if row.get_or_default(Column::Encoding) != Some("HLAfixedRecord") {
            return Err(self.unknown_encoding(row));
        }
        let (mut fields, mut positions) = (Vec::<Field>::new(), HashMap::<Text, usize>::new());
        for (field, datatype) in row.rows.iter().zip(parts) {
            let datatype = datatype?;
            let mut name = field.name.clone();
            while positions.contains_key(&name) {
                name = name.respelt(&format!("{name}_{}", fields.len() + 1));
            }
            let is_lengthless =
                matches!(self.plain(datatype).1, Shape::Array(Array { form: ArrayForm::Lengthless, .. }));
            let mut notes = field.all(Column::Notes).filter_map(|label| self.model.note(label));
            let mut length = None;
            if let Some(expression) = is_lengthless.then(|| notes.find_map(Length::in_note)).flatten() {
                let is_count = |at: &usize| matches!(self.plain(fields[*at].datatype).1, Shape::Number(number) if number.kind != NumberKind::Float);
                length = Length::parse(expression, |name| positions.get(name).copied().filter(is_count));
                if length.is_none() {
                    let reason = format!("the length of {field} is not a sum of products of earlier integer fields");
                    return Err(self.unusable(&field.name, reason));
                }
            }
            positions.insert(name.clone(), fields.len());
            fields.push(Field { name, datatype, length });
        }
        let parts: Vec<_> = fields.iter().map(|field| field.datatype).collect();
        let size_min = parts.iter().map(|&id| self.layout(id).size_min).fold(0, usize::saturating_add);
        Ok(self.composite(Shape::Record(fields), parts, size_min))
    }

    fn variant(&mut self, row: &Row) -> Result<Layout, Reason> {
        let discriminant = self.part(row, Column::DataType);
        let carried = row.rows.iter().map(|row| row.cell(Column::DataType).map(|_| self.part(row, Column::DataType)));
        let carried: Vec<_> = carried.collect();
        let form = match row.get_or_default(Column::Encoding) {
            Some("HLAvariantRecord") => VariantForm::Plain,
            Some("HLAextendableVariantRecord") => VariantForm::Extendable,
            Some("RPRextendedVariantRecord") => VariantForm::RprExtended,
            _ => return Err(self.unknown_encoding(row)),
        };
        let discriminant = discriminant?;
        let Some(number) = self.integer(discriminant) else {
            return Err(self.unusable(&row.name, format!("the discriminant of {row} is not enumerated")));
        };
        let (mut alternatives, mut taken) = (Vec::new(), HashSet::new());
        for (alternative, datatype) in row.rows.iter().zip(carried) {
            let (mut when, mut is_other) = (Vec::new(), false);
            for item in alternative.name.split(',').map(str::trim) {
                if item.eq_ignore_ascii_case("HLAother") {
                    is_other = true;
                } else {
                    when.extend(self.values(discriminant, number, item, &alternative.name)?);
                }
            }
            let named = when.len();
            when.retain(|&value| taken.insert(value));
            if when.len() < named {
                let message = format!("{alternative} overlaps an earlier one, which prevails");
                self.report.warn(|| alternative.name.warning(message));
            }
            alternatives.push(Alternative { when, is_other, datatype: datatype.transpose()? });
        }
        let parts: Vec<_> = alternatives.iter().filter_map(|alternative| alternative.datatype).collect();
        let alternatives_alignment = parts.iter().map(|&id| self.layout(id).alignment).max().unwrap_or(1);
        let shape = Shape::Variant(Variant { discriminant, number, form, alternatives, alternatives_alignment });
        let layout = self.composite(shape, parts.into_iter().chain([discriminant]), number.bytes);
        Ok(Layout { alignment: form.alignment(layout.alignment), ..layout })
    }

    /// The values that an enumerator, a number or a range `[First..Last]` of enumerators stands for.
    fn values(&mut self, discriminant: DatatypeId, number: Number, item: &str, at: &Text) -> Result<Vec<i128>, Reason> {
        let id = self.plain(discriminant).0;
        let booleans = || [("HLAfalse", 0), ("HLAtrue", 1), ("False", 0), ("True", 1)].into_iter();
        let enumerators = match self.layouts[id.index()].as_ref().map(|layout| &layout.shape) {
            Some(Shape::Enum(enumeration)) => &enumeration.enumerators[..],
            Some(Shape::Boolean(_)) if let Some((_, value)) = booleans().find(|b| b.0.eq_ignore_ascii_case(item)) => {
                return Ok(vec![value]);
            }
            _ => &[],
        };
        let positions = self.positions.entry(id).or_insert_with(|| {
            enumerators.iter().enumerate().rev().map(|(position, (name, _))| (name.clone(), position)).collect()
        });
        let range = item.strip_prefix('[').and_then(|item| item.strip_suffix(']')?.split_once(".."));
        let (first, last) = range.map_or((item, item), |(first, last)| (first.trim(), last.trim()));
        if let Some((&first, &last)) =
            positions.get(first).zip(positions.get(last)).filter(|(first, last)| first <= last)
        {
            let end = last + enumerators[last..].iter().take_while(|other| other.0 == enumerators[last].0).count();
            self.range_values += end - first;
            if self.range_values > RANGE_VALUES_MAX {
                return Err(self.unusable(at, format!("alternatives span more than {RANGE_VALUES_MAX} values in all")));
            }
            return Ok(enumerators[first..end].iter().map(|enumerator| enumerator.1).collect());
        }
        if let Some(value) = item.parse().ok().filter(|value| number.range().contains(value)) {
            return Ok(vec![value]);
        }
        self.report.warn(|| {
            let message = format!("`{item}` is not an enumerator of `{}`", self.model.datatypes()[id].name());
            at.warning(message).suggest(item, enumerators.iter().map(|enumerator| &*enumerator.0))
        });
        Ok(Vec::new())
    }
}
