//! Values as JSON, laid out as the FOM says.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::codecs::truth;
use super::{AsciiChar, Codec, Decoder, Encoder, ValueError};
use crate::datatype::{Array, ArrayForm, Enumeration, Field, Number, NumberKind, Shape, Types, Variant};
use crate::source::did_you_mean;
use crate::{DatatypeId, Model};

type Outcome<T = ()> = Result<T, ValueError>;

impl Model {
    /// The bytes of a value of the named datatype. `docs/encodings.md` gives the JSON of each kind of datatype.
    ///
    /// ```
    /// use tutti_fom::{Model, Module};
    ///
    /// let module = Module::parse("part.toml", "records.Part.fields = { Id = 'i16', Good = 'bool' }")?;
    /// let model = Model::new(&[module])?;
    /// let part = serde_json::json!({ "Id": 7, "Good": true });
    /// assert_eq!(model.encode("Part", &part)?, [0, 7, 0, 0, 0, 0, 0, 1]);
    /// assert_eq!(model.decode("Part", &[0, 7, 0, 0, 0, 0, 0, 1])?, part);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn encode(&self, datatype: &str, value: &Value) -> Result<Vec<u8>, ValueError> {
        let mut out = Encoder::default();
        self.types.encode(self.datatype_id(datatype)?, value, &mut out).map(|()| out.into_bytes())
    }

    /// The value of the named datatype that these bytes hold. Nothing but padding may follow it.
    pub fn decode(&self, datatype: &str, bytes: &[u8]) -> Result<Value, ValueError> {
        let (id, mut input) = (self.datatype_id(datatype)?, Decoder::new(bytes));
        let value = self.types.decode(id, &mut input)?;
        input.finish(self.types[id].alignment).map(|()| value)
    }

    fn datatype_id(&self, name: &str) -> Outcome<DatatypeId> {
        self.datatypes().find(name).ok_or_else(|| unknown("datatype", name, self.datatypes().names()))
    }
}

fn unknown<'a>(noun: &str, given: &str, known: impl IntoIterator<Item = &'a str>) -> ValueError {
    let hint = did_you_mean(given, known).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
    ValueError::new(format!("there is no {noun} `{given}`{hint}"))
}

fn expected(what: &str, value: &Value) -> ValueError {
    let text = value.to_string();
    ValueError::new(format!("expected {what}, not {}", &text[..text.floor_char_boundary(60)]))
}

fn integer(value: &Value) -> Option<i128> {
    let whole = || value.as_f64().filter(|n| n.fract() == 0.0 && n.abs() < 2_f64.powi(53)).map(|n| n as i128);
    value.as_number().and_then(|number| number.as_i128()).or_else(whole).or_else(|| value.as_str()?.parse().ok())
}

fn integer_json(value: i128) -> Value {
    u64::try_from(value).map_or_else(|_| (value as i64).into(), Value::from)
}

fn float_json(value: f64) -> Value {
    match value {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ if value.is_nan() => "NaN".into(),
        _ => value.into(),
    }
}

fn from_hex(value: &Value) -> Outcome<Vec<u8>> {
    let byte =
        |pair: &[u8]| Some((char::from(pair[0]).to_digit(16)? * 16 + char::from(*pair.get(1)?).to_digit(16)?) as u8);
    let bytes = value.as_str().and_then(|text| text.as_bytes().chunks(2).map(byte).collect());
    bytes.ok_or_else(|| expected("bytes as a string of hexadecimal digits", value))
}

fn to_hex(bytes: &[u8]) -> Value {
    let mut text = String::with_capacity(2 * bytes.len());
    bytes.iter().for_each(|byte| _ = write!(text, "{byte:02x}"));
    text.into()
}

fn character(value: &Value) -> Outcome<char> {
    value.as_str().and_then(|text| text.parse().ok()).ok_or_else(|| expected("one character", value))
}

impl Number {
    const BYTE: Self = Self { kind: NumberKind::Unsigned, bytes: 1, little_endian: false };

    fn put(self, bits: u64, out: &mut Encoder) {
        match self.little_endian {
            true => out.put(&bits.to_le_bytes()[..self.bytes]),
            false => out.put(&bits.to_be_bytes()[8 - self.bytes..]),
        }
    }

    /// The integer, or the bits of a float.
    pub(super) fn take(self, input: &mut Decoder<'_>) -> Outcome<i128> {
        let bytes = input.take(self.bytes)?.iter();
        let append = |bits: i128, byte: &u8| bits << 8 | i128::from(*byte);
        let bits = if self.little_endian { bytes.rev().fold(0, append) } else { bytes.fold(0, append) };
        Ok(if self.range().contains(&bits) { bits } else { bits - (1 << (8 * self.bytes)) })
    }

    fn encode(self, value: &Value, out: &mut Encoder) -> Outcome {
        let bits = if self.kind == NumberKind::Float {
            let float =
                value.as_f64().or_else(|| value.as_str()?.parse().ok()).ok_or_else(|| expected("a number", value))?;
            match self.bytes {
                4 if float.is_finite() && (float as f32).is_infinite() => {
                    return Err(expected("a 32-bit float", value));
                }
                4 => (float as f32).to_bits().into(),
                _ => float.to_bits(),
            }
        } else {
            let range = self.range();
            let outside = || expected(&format!("a whole number from {} to {}", range.start(), range.end()), value);
            integer(value).filter(|integer| range.contains(integer)).ok_or_else(outside)? as u64
        };
        self.put(bits, out);
        Ok(())
    }

    fn decode(self, input: &mut Decoder<'_>) -> Outcome<Value> {
        let bits = self.take(input)?;
        Ok(match (self.kind, self.bytes) {
            (NumberKind::Float, 4) => {
                // 0.1 rather than 0.10000000149011612, as long as that stands for the same 32 bits.
                let float = f32::from_bits(bits as u32);
                float_json(
                    float.to_string().parse().ok().filter(|&short| short as f32 == float).unwrap_or(float.into()),
                )
            }
            (NumberKind::Float, _) => float_json(f64::from_bits(bits as u64)),
            _ => integer_json(bits),
        })
    }
}

impl Enumeration {
    fn value(&self, name: &str) -> Option<i128> {
        self.enumerators.iter().find(|enumerator| &*enumerator.0 == name).map(|enumerator| enumerator.1)
    }

    fn encode(&self, value: &Value, out: &mut Encoder) -> Outcome {
        let Some(name) = value.as_str() else { return self.number.encode(value, out) };
        let names = self.enumerators.iter().map(|enumerator| &*enumerator.0);
        self.number.put(self.value(name).ok_or_else(|| unknown("enumerator", name, names))? as u64, out);
        Ok(())
    }

    /// The name, unless that would stand for another value.
    fn decode(&self, input: &mut Decoder<'_>) -> Outcome<Value> {
        let value = self.number.take(input)?;
        let name = self.enumerators.iter().find(|enumerator| enumerator.1 == value).map(|enumerator| &*enumerator.0);
        Ok(name.filter(|name| self.value(name) == Some(value)).map_or_else(|| integer_json(value), Value::from))
    }
}

impl Types {
    fn encode(&self, id: DatatypeId, value: &Value, out: &mut Encoder) -> Outcome {
        let octets = |form, out: &mut Encoder| out.array(form, 1, &from_hex(value)?, u8::encode);
        match &self[id].shape {
            Shape::Unusable(reason) => Err(ValueError::new(reason)),
            Shape::Alias(inner) => self.encode(*inner, value, out),
            Shape::Number(number) => number.encode(value, out),
            Shape::Byte => Number::BYTE.encode(value, out),
            Shape::Raw(count) => octets(ArrayForm::Fixed(*count), out),
            Shape::AsciiChar => AsciiChar::encode(&character(value)?, out),
            Shape::UnicodeChar => char::encode(&character(value)?, out),
            Shape::Boolean(number) => {
                number.encode(&u8::from(value.as_bool().ok_or_else(|| expected("true or false", value))?).into(), out)
            }
            Shape::Enum(enumeration) => enumeration.encode(value, out),
            &Shape::Array(Array { element, form }) => match (form, self.plain(element), value) {
                (ArrayForm::Padding(alignment), ..) => {
                    out.align(alignment);
                    Ok(())
                }
                (_, _, Value::Array(items)) => {
                    out.array(form, self[element].alignment, items, |item, out| self.encode(element, item, out))
                }
                (_, Shape::Byte, _) => octets(form, out),
                (_, Shape::AsciiChar | Shape::UnicodeChar, _) => {
                    out.text(form, self[element].size_min, value.as_str().ok_or_else(|| expected("a string", value))?)
                }
                _ => Err(expected("an array", value)),
            },
            Shape::Record(fields) => self.encode_record(fields, value, out),
            Shape::Variant(variant) => self.encode_variant(variant, value, out),
        }
    }

    fn encode_record(&self, fields: &[Field], value: &Value, out: &mut Encoder) -> Outcome {
        let given = object(value, fields.iter().map(|field| &*field.name))?;
        for field in fields {
            let value = given.get(&*field.name).or(self.is_padding(field.datatype).then_some(&Value::Null));
            let value = value.ok_or_else(|| ValueError::new("this field is missing").within(&field.name))?;
            field.count(fields, given).into_iter().for_each(|count| out.expect_count(count));
            out.align(self[field.datatype].alignment);
            self.encode(field.datatype, value, out).map_err(|error| error.within(&field.name))?;
        }
        Ok(())
    }

    fn encode_variant(&self, variant: &Variant, value: &Value, out: &mut Encoder) -> Outcome {
        object(value, ["discriminant", "value"].into_iter())?;
        let mut tag = Encoder::default();
        self.encode(variant.discriminant, &value["discriminant"], &mut tag).map_err(|e| e.within("discriminant"))?;
        let tag = tag.into_bytes();
        out.put(&tag);
        let (form, alignment, inner) = (variant.form, variant.alternatives_alignment, &value["value"]);
        match variant.carried(variant.number.take(&mut Decoder::new(&tag))?) {
            Some(id) => out.alternative(form, alignment, Some(&|out| self.encode(id, inner, out))),
            None if inner.is_null() => out.alternative(form, alignment, None),
            None => Err(expected("null, as this alternative carries nothing", inner)),
        }
        .map_err(|error| error.within("value"))
    }

    fn decode(&self, id: DatatypeId, input: &mut Decoder<'_>) -> Outcome<Value> {
        match &self[id].shape {
            Shape::Unusable(reason) => Err(ValueError::new(reason)),
            Shape::Alias(inner) => self.decode(*inner, input),
            Shape::Number(number) => number.decode(input),
            Shape::Byte => Number::BYTE.decode(input),
            Shape::Raw(count) => input.take(*count).map(to_hex),
            Shape::AsciiChar => AsciiChar::decode(input).map(|c| c.to_string().into()),
            Shape::UnicodeChar => char::decode(input).map(|c| c.to_string().into()),
            Shape::Boolean(number) => truth(number.take(input)?).map(Value::from),
            Shape::Enum(enumeration) => enumeration.decode(input),
            &Shape::Array(Array { element, form }) => match (form, self.plain(element)) {
                (ArrayForm::Padding(alignment), _) => {
                    input.align(alignment);
                    Ok(Value::Null)
                }
                (_, Shape::Byte) => input.array(form, (1, 1), |input| u8::decode(input)).map(|bytes| to_hex(&bytes)),
                (_, Shape::AsciiChar | Shape::UnicodeChar) => input.text(form, self[element].size_min).map(Value::from),
                _ => {
                    let layout = (self[element].alignment, self[element].size_min);
                    input.array(form, layout, |input| self.decode(element, input)).map(Value::from)
                }
            },
            Shape::Record(fields) => self.decode_record(fields, input),
            Shape::Variant(variant) => self.decode_variant(variant, input),
        }
    }

    fn decode_record(&self, fields: &[Field], input: &mut Decoder<'_>) -> Outcome<Value> {
        let mut record = Map::with_capacity(fields.len());
        for field in fields {
            input.count_part()?;
            field.count(fields, &record).into_iter().for_each(|count| input.expect_count(count));
            input.align(self[field.datatype].alignment);
            let value = self.decode(field.datatype, input).map_err(|error| error.within(&field.name))?;
            record.extend((!self.is_padding(field.datatype)).then(|| (field.name.to_string(), value)));
        }
        Ok(record.into())
    }

    fn decode_variant(&self, variant: &Variant, input: &mut Decoder<'_>) -> Outcome<Value> {
        let tag = input.take(variant.number.bytes).and_then(|tag| {
            Ok((
                self.decode(variant.discriminant, &mut Decoder::new(tag))?,
                variant.number.take(&mut Decoder::new(tag))?,
            ))
        });
        let (discriminant, number) = tag.map_err(|error| error.within("discriminant"))?;
        let value = match variant.carried(number) {
            Some(id) => input.alternative(variant.form, variant.alternatives_alignment, |input| self.decode(id, input)),
            None => input.skip_alternative(variant.form).map(|()| Value::Null),
        };
        let mut record = json!({ "discriminant": discriminant });
        record["value"] = value.map_err(|error| error.within("value"))?;
        Ok(record)
    }

    fn is_padding(&self, id: DatatypeId) -> bool {
        matches!(self.plain(id), Shape::Array(Array { form: ArrayForm::Padding(_), .. }))
    }
}

impl Field {
    /// The count that earlier fields give this one, if they do.
    fn count(&self, fields: &[Field], record: &Map<String, Value>) -> Option<i128> {
        Some(self.length.as_ref()?.evaluate(|at| record.get(&*fields[at].name).and_then(integer).unwrap_or(0)))
    }
}

/// A JSON object with no keys but these.
fn object<'a>(value: &Value, keys: impl Iterator<Item = &'a str> + Clone) -> Outcome<&Map<String, Value>> {
    let object = value.as_object().ok_or_else(|| expected("an object", value))?;
    if keys.clone().filter(|key| object.contains_key(*key)).count() == object.len() {
        return Ok(object);
    }
    let stray = object.keys().find(|given| keys.clone().all(|key| key != *given));
    Err(unknown("field", stray.map_or("", String::as_str), keys))
}
