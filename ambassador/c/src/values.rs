//! Values by path, so that a C program needs no JSON parser.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};

use serde_json::{Map, Number, Value};

use crate::arguments::{c_text, free, given, hand_over, place, text};
use crate::status::{Failure, Result, TuttiStatus, guard, misuse};

/// JSON's own limit when it is read.
const DEPTH_MAX: usize = 128;

/// A tree of values, as in JSON: an entity's attributes, a shared variable, or the values of a message.
///
/// A path is names and array positions joined by dots, such as "Position.x" or "limits.0". The path "" is the whole.
/// Setting a path makes the records on the way, and a position may be the one after an array's last.
pub struct TuttiValues {
    pub tree: Value,
    /// The text that was last handed out.
    lent: RefCell<CString>,
}

impl TuttiValues {
    pub fn new(tree: Value) -> Self {
        Self { tree, lent: RefCell::default() }
    }

    pub fn empty() -> Self {
        Self::new(Map::new().into())
    }

    fn lend(&self, text: &str) -> *const c_char {
        self.lent.replace(c_text(text));
        self.lent.borrow().as_ptr()
    }
}

fn child<'a>(value: &'a Value, key: &str) -> Option<&'a Value> {
    if value.is_array() { value.get(key.parse::<usize>().ok()?) } else { value.get(key) }
}

/// Changes nothing unless the whole path can be made.
fn insert(tree: &mut Value, keys: &[&str], new: Value) -> Option<()> {
    let nested = |keys: &[&str], new| keys.iter().rfold(new, |inner, key| Value::from_iter([(*key, inner)]));
    match (tree, keys) {
        (tree, []) => *tree = new,
        (Value::Object(fields), [key, rest @ ..]) => match fields.get_mut(*key) {
            Some(field) => insert(field, rest, new)?,
            None => drop(fields.insert((*key).to_owned(), nested(rest, new))),
        },
        (Value::Array(items), [key, rest @ ..]) => match key.parse::<usize>().ok()? {
            end if end == items.len() => items.push(nested(rest, new)),
            position => insert(items.get_mut(position)?, rest, new)?,
        },
        _ => return None,
    }
    Some(())
}

unsafe fn set(
    values: Option<&mut TuttiValues>,
    path: *const c_char,
    new: impl FnOnce(&str) -> Result<Value>,
) -> TuttiStatus {
    guard(|| {
        let (values, path) = (given(values, "values")?, text(path, "path")?);
        let keys: Vec<&str> = path.split_terminator('.').collect();
        if keys.len() > DEPTH_MAX {
            return Err(misuse(format!("a path has at most {DEPTH_MAX} parts")));
        }
        insert(&mut values.tree, &keys, new(path)?)
            .ok_or_else(|| misuse(format!("`{path}` leads into a plain value, or to no position of an array")))
    })
}

unsafe fn get<T>(
    values: Option<&TuttiValues>,
    path: *const c_char,
    (result, wanted): (*mut T, &str),
    convert: impl FnOnce(&TuttiValues, &Value) -> Option<T>,
) -> TuttiStatus {
    guard(|| {
        let (values, path, result) = (given(values, "values")?, text(path, "path")?, place(result, "result")?);
        let found = path.split_terminator('.').try_fold(&values.tree, child);
        let found = found.ok_or_else(|| Failure(TuttiStatus::TUTTI_ABSENT, format!("there is no value `{path}`")))?;
        result.write(convert(values, found).ok_or_else(|| misuse(format!("`{path}` is {found}, not {wanted}")))?);
        Ok(())
    })
}

/// An empty record, to be freed with tutti_values_free.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_values_new() -> *mut TuttiValues {
    hand_over(TuttiValues::empty())
}

/// Frees what tutti_values_new made. It may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_values_free(values: *mut TuttiValues) {
    free(values);
}

/// Sets a finite number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_set_number(
    values: Option<&mut TuttiValues>,
    path: *const c_char,
    number: f64,
) -> TuttiStatus {
    let refusal = |path: &str| misuse(format!("`{path}` must be a finite number, not {number}"));
    set(values, path, |path| Number::from_f64(number).map(Value::Number).ok_or_else(|| refusal(path)))
}

/// Sets a whole number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_set_integer(
    values: Option<&mut TuttiValues>,
    path: *const c_char,
    integer: i64,
) -> TuttiStatus {
    set(values, path, |_| Ok(integer.into()))
}

/// Sets false for 0, and otherwise true.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_set_boolean(
    values: Option<&mut TuttiValues>,
    path: *const c_char,
    flag: c_int,
) -> TuttiStatus {
    set(values, path, |_| Ok((flag != 0).into()))
}

/// Sets a text, or an enumerator by its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_set_text(
    values: Option<&mut TuttiValues>,
    path: *const c_char,
    content: *const c_char,
) -> TuttiStatus {
    set(values, path, |_| Ok(text(content, "content")?.into()))
}

/// Sets anything that JSON can say, such as "[]".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_set_json(
    values: Option<&mut TuttiValues>,
    path: *const c_char,
    json: *const c_char,
) -> TuttiStatus {
    set(values, path, |_| serde_json::from_str(text(json, "json")?).map_err(|why| misuse(format!("`json`: {why}"))))
}

/// Gets any number. Like the other getters, it returns TUTTI_ABSENT if nothing is at the path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_get_number(
    values: Option<&TuttiValues>,
    path: *const c_char,
    result: *mut f64,
) -> TuttiStatus {
    get(values, path, (result, "a number"), |_, found| found.as_f64())
}

/// Gets a whole number, or a boolean as 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_get_integer(
    values: Option<&TuttiValues>,
    path: *const c_char,
    result: *mut i64,
) -> TuttiStatus {
    get(values, path, (result, "a whole number of 64 bits"), |_, found| {
        found.as_i64().or(found.as_bool().map(i64::from)).or(found.as_f64().and_then(whole))
    })
}

pub fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < 2f64.powi(63)).then_some(number as i64)
}

/// Gets a text. It lasts until the next text or JSON is got from these values, or they are freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_get_text(
    values: Option<&TuttiValues>,
    path: *const c_char,
    result: *mut *const c_char,
) -> TuttiStatus {
    get(values, path, (result, "text"), |values, found| Some(values.lend(found.as_str()?)))
}

/// Gets anything, as JSON. It lasts as a text does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_get_json(
    values: Option<&TuttiValues>,
    path: *const c_char,
    result: *mut *const c_char,
) -> TuttiStatus {
    get(values, path, (result, "JSON"), |values, found| Some(values.lend(&found.to_string())))
}
