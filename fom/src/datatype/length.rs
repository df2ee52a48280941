//! The expressions with which RPR's notes derive the count of a lengthless array from other fields.

const MARK: &str = "RPRlengthlessArrayLength";

/// One long note may be cited by many fields, so only its start is searched, and an expression is short.
const SEARCHED_BYTES_MAX: usize = 2048;
const EXPRESSION_BYTES_MAX: usize = 128;

/// A sum of products, such as `Order*Order+2*Order+1`.
#[derive(Clone, Debug)]
pub(crate) struct Length(pub Vec<Term>);

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub coefficient: i128,
    /// The positions of fields in the record.
    pub fields: Vec<usize>,
}

impl Length {
    /// The expression in the text of a note, if it has one.
    pub fn in_note(note: &str) -> Option<&str> {
        let after = &note[note[..note.floor_char_boundary(SEARCHED_BYTES_MAX)].find(MARK)? + MARK.len()..];
        after[..after.floor_char_boundary(2 * EXPRESSION_BYTES_MAX)].trim_start().strip_prefix('=')?.lines().next()
    }

    pub fn parse(expression: &str, position_of: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        if expression.len() > EXPRESSION_BYTES_MAX {
            return None;
        }
        let term = |text: &str| {
            let (sign, text) = text.trim().strip_prefix('-').map_or((1, text), |rest| (-1, rest));
            let mut term = Term { coefficient: sign, fields: Vec::new() };
            for factor in text.split('*').map(str::trim) {
                match factor.parse::<u32>() {
                    Ok(number) => term.coefficient = term.coefficient.checked_mul(number.into())?,
                    Err(_) => term.fields.push(position_of(factor)?),
                }
            }
            Some(term)
        };
        expression.replace('-', "+-").split('+').map(term).collect::<Option<_>>().map(Self)
    }

    /// The count, given the value of the field at each position.
    pub fn evaluate(&self, field: impl Fn(usize) -> i128) -> i128 {
        let term = |term: &Term| term.fields.iter().map(|&at| field(at)).fold(term.coefficient, i128::saturating_mul);
        self.0.iter().map(term).fold(0, i128::saturating_add)
    }
}
