//! The rules of layout, which static and dynamic values share.

use super::{Codec, ValueError, VariantForm};
use crate::datatype::ArrayForm;
use crate::read::NESTING_MAX;

/// How many parts that take no bytes a value may have. Each byte of input allows for the parts around it.
const EMPTY_PARTS_MAX: usize = 1 << 12;

/// The most elements that room is made for before they have been read.
const RESERVED_MAX: usize = 1 << 10;

type Outcome<T = ()> = Result<T, ValueError>;

/// The bytes of a value being encoded.
#[derive(Debug, Default)]
pub struct Encoder {
    bytes: Vec<u8>,
    /// Where the offsets that padding aligns are counted from.
    origin: usize,
    count_due: Option<i128>,
}

fn as_count(count: usize) -> Outcome<[u8; 4]> {
    let count =
        i32::try_from(count).map_err(|_| ValueError::new(format!("{count} is too long to be counted in 31 bits")));
    count.map(i32::to_be_bytes)
}

impl Encoder {
    /// Appends bytes as they are.
    pub fn put(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Appends zeros up to a boundary.
    pub fn align(&mut self, alignment: usize) {
        self.bytes.resize(self.origin + (self.bytes.len() - self.origin).next_multiple_of(alignment), 0);
    }

    /// Appends a field of a record, after its padding.
    pub fn field<C: Codec>(&mut self, name: &str, value: &C::Value) -> Outcome {
        self.align(C::ALIGNMENT);
        C::encode(value, self).map_err(|error| error.within(name))
    }

    /// Says how many elements other fields give the lengthless array that comes next.
    pub fn expect_count(&mut self, count: i128) {
        self.count_due = Some(count);
    }

    /// Appends what follows the discriminant of a variant record. `alignment` is the greatest among all alternatives;
    /// `content` is `None` for one that carries nothing.
    pub fn alternative(
        &mut self,
        form: VariantForm,
        alignment: usize,
        content: Option<&dyn Fn(&mut Self) -> Outcome>,
    ) -> Outcome {
        if form == VariantForm::Plain {
            return content.map_or(Ok(()), |content| {
                self.align(alignment);
                content(self)
            });
        }
        let is_extendable = form == VariantForm::Extendable;
        self.align(if is_extendable { 4 } else { 1 });
        let length_at = self.bytes.len();
        self.put(&[0; 4]);
        self.align(if is_extendable { 8 } else { 1 });
        let outer = std::mem::replace(&mut self.origin, self.bytes.len());
        content.map_or(Ok(()), |content| content(self))?;
        let length = as_count(self.bytes.len() - self.origin)?;
        self.bytes[length_at..][..4].copy_from_slice(&length);
        self.origin = outer;
        Ok(())
    }

    pub(crate) fn array<T>(
        &mut self,
        form: ArrayForm,
        alignment: usize,
        items: &[T],
        mut encode: impl FnMut(&T, &mut Self) -> Outcome,
    ) -> Outcome {
        let due = match form {
            ArrayForm::Fixed(count) => Some(count as i128),
            _ => self.count_due.take(),
        };
        if let Some(due) = due.filter(|&due| due != items.len() as i128) {
            return Err(ValueError::new(format!("expected {due} elements, not {}", items.len())));
        }
        if form == ArrayForm::Variable {
            self.put(&as_count(items.len())?);
        }
        for (index, item) in items.iter().enumerate() {
            self.align(alignment);
            encode(item, self).map_err(|error| error.at(index))?;
            if form == ArrayForm::NullTerminated && self.bytes.last() == Some(&0) {
                return Err(ValueError::new("a null-terminated array cannot hold a zero").at(index));
            }
        }
        if form == ArrayForm::NullTerminated {
            self.put(&[0]);
        }
        Ok(())
    }

    /// Appends text of one or two bytes a character. A fixed array is filled up with zeros.
    pub(crate) fn text(&mut self, form: ArrayForm, width: usize, text: &str) -> Outcome {
        if let Some(other) = text.chars().find(|c| width == 1 && !c.is_ascii()) {
            return Err(ValueError::new(format!("{other:?} is not an ASCII character")));
        }
        let mut units: Vec<u16> = text.encode_utf16().collect();
        if let ArrayForm::Fixed(count) = form {
            units.resize(count.min(1 << 20).max(units.len()), 0);
        }
        self.array(form, width, &units, |unit, out| {
            out.put(&unit.to_be_bytes()[2 - width..]);
            Ok(())
        })
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

/// The bytes of a value being decoded.
#[derive(Debug)]
pub struct Decoder<'a> {
    bytes: &'a [u8],
    position: usize,
    count_due: Option<i128>,
    parts_left: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let parts_left = bytes.len().saturating_mul(NESTING_MAX).saturating_add(EMPTY_PARTS_MAX);
        Self { bytes, position: 0, count_due: None, parts_left }
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// Takes so many bytes as they are.
    pub fn take(&mut self, count: usize) -> Outcome<&'a [u8]> {
        let rest = self.rest();
        let cut = || ValueError::new(format!("the value is cut short: {count} bytes are due, and {} left", rest.len()));
        let taken = rest.get(..count).ok_or_else(cut)?;
        self.position += count;
        Ok(taken)
    }

    /// Skips the padding up to a boundary, or to the end.
    pub fn align(&mut self, alignment: usize) {
        self.position = self.position.next_multiple_of(alignment).min(self.bytes.len());
    }

    /// Takes a field of a record, after its padding.
    pub fn field<C: Codec>(&mut self, name: &str) -> Outcome<C::Value> {
        self.align(C::ALIGNMENT);
        C::decode(self).map_err(|error| error.within(name))
    }

    /// Says how many elements other fields give the lengthless array that comes next.
    pub fn expect_count(&mut self, count: i128) {
        self.count_due = Some(count);
    }

    /// Takes the alternative that follows the discriminant of a variant record. `alignment` is the greatest among all
    /// alternatives.
    pub fn alternative<T>(
        &mut self,
        form: VariantForm,
        alignment: usize,
        content: impl FnOnce(&mut Decoder<'_>) -> Outcome<T>,
    ) -> Outcome<T> {
        if form == VariantForm::Plain {
            self.align(alignment);
            return content(self);
        }
        let mut inner = Decoder { parts_left: self.parts_left, ..Decoder::new(self.sized(form)?) };
        let value = content(&mut inner)?;
        self.parts_left = inner.parts_left;
        inner.finish(8).map(|()| value)
    }

    /// Passes over an alternative that carries nothing, or that this FOM does not know.
    pub fn skip_alternative(&mut self, form: VariantForm) -> Outcome {
        if form == VariantForm::Plain { Ok(()) } else { self.sized(form).map(|_| ()) }
    }

    fn sized(&mut self, form: VariantForm) -> Outcome<&'a [u8]> {
        let is_extendable = form == VariantForm::Extendable;
        self.align(if is_extendable { 4 } else { 1 });
        let length = u32::decode(self)?;
        self.align(if is_extendable { 8 } else { 1 });
        self.take(length as usize)
    }

    /// Counts a part, so that datatypes that take no bytes cannot make a short input into a huge value.
    pub(crate) fn count_part(&mut self) -> Outcome {
        let left = self.parts_left.checked_sub(1);
        self.parts_left = left.ok_or_else(|| ValueError::new("the value has too many parts for its length"))?;
        Ok(())
    }

    pub(crate) fn array<T>(
        &mut self,
        form: ArrayForm,
        (alignment, size_min): (usize, usize),
        mut decode: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let unterminated = || ValueError::new("the value is cut short: its terminating zero is missing");
        let claimed = match form {
            ArrayForm::Fixed(count) => Some(count as i128),
            ArrayForm::Variable => Some(i32::decode(self)?.into()),
            ArrayForm::NullTerminated => {
                Some(self.rest().iter().position(|&b| b == 0).ok_or_else(unterminated)? as i128)
            }
            _ => self.count_due.take(),
        };
        let left = self.rest().len();
        let room = left.checked_div(size_min).unwrap_or(EMPTY_PARTS_MAX);
        if let Some(claimed) = claimed.filter(|claimed| !(0..=room as i128).contains(claimed)) {
            return Err(ValueError::new(format!("{claimed} elements are due, but {left} bytes are left")));
        }
        let count = claimed.map(|count| count as usize);
        let mut items = Vec::with_capacity(count.unwrap_or(0).min(RESERVED_MAX));
        while count.is_none_or(|count| items.len() < count) {
            let only_padding_left = self.position.next_multiple_of(alignment) >= self.bytes.len();
            if count.is_none() && only_padding_left {
                break;
            }
            self.align(alignment);
            self.count_part()?;
            items.push(decode(self).map_err(|error| error.at(items.len()))?);
        }
        self.position += usize::from(form == ArrayForm::NullTerminated);
        Ok(items)
    }

    /// Takes text of one or two bytes a character. Bytes above 127 are read as Latin-1.
    pub(crate) fn text(&mut self, form: ArrayForm, width: usize) -> Outcome<String> {
        let unit = |input: &mut Self| if width == 1 { u8::decode(input).map(u16::from) } else { u16::decode(input) };
        let units = self.array(form, (width, width), unit)?;
        // Portico starts each Unicode string with a byte-order mark.
        let text = String::from_utf16(units.strip_prefix(&[0xfeff]).unwrap_or(&units));
        let mut text = text.map_err(|_| ValueError::new("the text is not valid UTF-16"))?;
        if matches!(form, ArrayForm::Fixed(_)) {
            text.truncate(text.trim_end_matches('\0').len());
        }
        Ok(text)
    }

    /// Some encoders pad a value up to its own boundary. Anything more means that it is of another datatype.
    pub(crate) fn finish(&self, alignment: usize) -> Outcome {
        let rest = self.rest();
        if self.bytes.len() <= self.position.next_multiple_of(alignment) && rest.iter().all(|&byte| byte == 0) {
            return Ok(());
        }
        Err(ValueError::new(format!("{} bytes are left over after the value", rest.len())))
    }
}
