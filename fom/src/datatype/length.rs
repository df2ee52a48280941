//! The expressions with which RPR's notes derive the count of a lengthless array from other fields.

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
        note.split_once("RPRlengthlessArrayLength")?.1.trim_start().strip_prefix('=')?.lines().next()
    }

    pub fn parse(expression: &str, position_of: impl Fn(&str) -> Option<usize>) -> Option<Self> {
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

    /// The count, or `None` if it is negative or absurd.
    pub fn evaluate(&self, field: impl Fn(usize) -> Option<i128>) -> Option<usize> {
        let term = |term: &Term| term.fields.iter().try_fold(term.coefficient, |n, &at| n.checked_mul(field(at)?));
        self.0.iter().try_fold(0_i128, |sum, next| sum.checked_add(term(next)?))?.try_into().ok()
    }
}
