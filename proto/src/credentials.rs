//! The kinds of credential that Tutti knows.

use crate::Credentials;

const PASSWORD: &str = "HLAplainTextPassword";
const BEARER_TOKEN: &str = "TuttiBearerToken";
const NONE: &str = "HLAnoCredentials";

impl Credentials {
    /// The standard's `HLAplainTextPassword`.
    pub fn password(password: &str) -> Self {
        let count = password.encode_utf16().count() as u32;
        let data = count.to_be_bytes().into_iter().chain(password.encode_utf16().flat_map(u16::to_be_bytes));
        Self { credentials_type: PASSWORD.into(), data: data.collect() }
    }

    /// A bearer token: the type `TuttiBearerToken`, and the token in UTF-8.
    pub fn bearer_token(token: &str) -> Self {
        Self { credentials_type: BEARER_TOKEN.into(), data: token.to_owned().into() }
    }

    /// The password or token, if it claims to have one. An error says what is wrong, and quotes nothing.
    #[doc(hidden)]
    pub fn secret(&self) -> Result<Option<String>, &'static str> {
        match self.credentials_type.as_str() {
            NONE => Ok(None),
            BEARER_TOKEN => String::from_utf8(self.data.to_vec()).map(Some).map_err(|_| "the token is not UTF-8"),
            PASSWORD => unicode_string(&self.data).map(Some).ok_or("the password is not an HLAunicodeString"),
            _ => Err("their type is neither HLAplainTextPassword nor TuttiBearerToken"),
        }
    }
}

fn unicode_string(data: &[u8]) -> Option<String> {
    let (count, rest) = data.split_first_chunk()?;
    let (units, []) = rest.as_chunks() else { return None };
    let is_whole = units.len() == u32::from_be_bytes(*count) as usize;
    char::decode_utf16(units.iter().copied().map(u16::from_be_bytes))
        .collect::<Result<_, _>>()
        .ok()
        .filter(|_| is_whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_a_count_and_utf16() {
        let password = Credentials::password("a𝄞");
        assert_eq!(password.data[..], [0, 0, 0, 3, 0, b'a', 0xd8, 0x34, 0xdd, 0x1e]);
        assert_eq!(password.secret(), Ok(Some("a𝄞".into())));
        for length in 0..password.data.len() {
            assert!(Credentials { data: password.data.slice(..length), ..password.clone() }.secret().is_err());
        }
    }
}
