//! Checks what C passes in. Each `name` is the parameter's, for the message.

use std::ffi::{CStr, CString, c_char, c_int};
use std::mem::MaybeUninit;

use tutti_ambassador::Connector;
use tutti_csp::Member;

use crate::status::{Result, guard, misuse};

pub fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| misuse(format!("`{name}` is NULL")))
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    given((!pointer.is_null()).then(|| CStr::from_ptr(pointer)), name)?
        .to_str()
        .map_err(|_| misuse(format!("`{name}` is not UTF-8")))
}

/// Where a result goes. Take it before acting, so that a null pointer changes nothing.
pub unsafe fn place<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut MaybeUninit<T>> {
    given(pointer.cast::<MaybeUninit<T>>().as_mut(), name)
}

/// The entry that a constant stands for. It comes as an `int`, since C lets an enum hold any number.
pub fn choice<T: Copy>(number: c_int, name: &str, table: &[(c_int, T)]) -> Result<T> {
    let found = table.iter().find(|(known, _)| *known == number);
    found.map(|&(_, entry)| entry).ok_or_else(|| misuse(format!("`{name}` cannot be {number}")))
}

/// The RTI, the federation and the federate's name. Each that is null comes from the environment.
pub unsafe fn whereabouts(
    rti: *const c_char,
    federation: *const c_char,
    name: *const c_char,
) -> Result<(Connector, String, String)> {
    let or_variable = |pointer: *const c_char, name, variable| match pointer.is_null() {
        true => std::env::var(variable)
            .map_err(|_| misuse(format!("`{name}` is NULL and {variable} is not set; `rti run` sets it"))),
        false => text(pointer, name).map(str::to_owned),
    };
    let is_default = rti.is_null() && std::env::var_os(Member::RTI).is_none();
    let address = if is_default { "localhost".to_owned() } else { or_variable(rti, "rti", Member::RTI)? };
    let federation = or_variable(federation, "federation", Member::FEDERATION)?;
    Ok((Connector::new(address), federation, or_variable(name, "name", Member::FEDERATE)?))
}

pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

pub fn hand_over<T>(object: T) -> *mut T {
    Box::into_raw(Box::new(object))
}

pub unsafe fn free<T>(object: *mut T) {
    guard(|| {
        drop((!object.is_null()).then(|| Box::from_raw(object)));
        Ok(())
    });
}
