//! The columns of the template, and the spellings that each accepts.

use std::borrow::Cow;

use super::{BEST_EFFORT, RELIABLE, note_label};

/// What it means when two modules disagree on a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weight {
    /// Federates would misunderstand each other.
    Binding,
    /// A statement of intent, which changes nothing at run time.
    Advisory,
    Prose,
}

macro_rules! columns {
    ($($column:ident $tag:literal $key:literal $weight:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Column { $($column),* }

        impl Column {
            /// The XML element.
            pub fn tag(self) -> &'static str {
                match self { $(Self::$column => $tag),* }
            }

            /// The TOML key.
            pub fn key(self) -> &'static str {
                match self { $(Self::$column => $key),* }
            }

            pub fn weight(self) -> Weight {
                match self { $(Self::$column => Weight::$weight),* }
            }
        }
    };
}

columns! {
    Accuracy "accuracy" "accuracy" Prose
    ApplicationDomain "applicationDomain" "application_domain" Prose
    BitLayout "encoding" "encoding" Prose
    Capability "capability" "capability" Advisory
    Cardinality "cardinality" "cardinality" Binding
    Copyright "copyright" "copyright" Prose
    DataType "dataType" "type" Binding
    DefaultRange "value" "value" Binding
    Description "description" "description" Prose
    Dimensions "dimensions" "dimensions" Binding
    Discriminant "discriminant" "discriminant" Advisory
    Encoding "encoding" "encoding" Binding
    Endian "endian" "endian" Binding
    InputDataDescription "inputDataDescription" "input_description" Prose
    InputDataTypes "inputDataTypes" "input_types" Binding
    Interpretation "interpretation" "interpretation" Prose
    Kind "type" "type" Prose
    ModificationDate "modificationDate" "modification_date" Prose
    Name "name" "name" Advisory
    Normalization "normalization" "normalization" Prose
    Notes "notes" "notes" Prose
    Order "order" "order" Binding
    Other "other" "other" Prose
    OutputDataSemantics "outputDataSemantics" "output_semantics" Prose
    Ownership "ownership" "ownership" Advisory
    Purpose "purpose" "purpose" Prose
    Rate "rate" "rate" Binding
    ReferenceClass "referenceClass" "class" Binding
    ReferencedAttribute "referencedAttribute" "attribute" Binding
    ReleaseRestriction "releaseRestriction" "release_restrictions" Prose
    Reliable "reliable" "reliable" Binding
    Representation "representation" "type" Binding
    Resolution "resolution" "resolution" Prose
    SecurityClassification "securityClassification" "security_classification" Prose
    Semantics "semantics" "semantics" Prose
    Setting "isEnabled" "setting" Advisory
    Sharing "sharing" "sharing" Advisory
    Size "size" "size" Binding
    Transportation "transportation" "transportation" Binding
    Units "units" "units" Advisory
    UpdateCondition "updateCondition" "update_condition" Prose
    UpdateType "updateType" "update_type" Advisory
    UpperBound "upperBound" "upper_bound" Binding
    UseHistory "useHistory" "use_history" Prose
    UseLimitation "useLimitation" "use_limitation" Prose
    ValueRequired "valueRequired" "value_required" Advisory
    Values "value" "value" Binding
    Version "version" "version" Prose
}

pub(crate) const RESIGN_ACTIONS: &[&str] = &[
    "UnconditionallyDivestAttributes",
    "DeleteObjects",
    "CancelPendingOwnershipAcquisitions",
    "DeleteObjectsThenDivest",
    "CancelThenDeleteThenDivest",
    "NoAction",
];

const ENCODINGS: &[&str] = &[
    "HLAfixedArray",
    "HLAvariableArray",
    "HLAfixedRecord",
    "HLAvariantRecord",
    "HLAextendableVariantRecord",
    "RPRlengthlessArray",
    "RPRnullTerminatedArray",
    "RPRpaddingTo32Array",
    "RPRpaddingTo64Array",
    "RPRextendedVariantRecord",
];

/// Compares as people spell keywords: in any letter case, with or without separators.
pub(crate) fn same_keyword(a: &str, b: &str) -> bool {
    fn letters(word: &str) -> impl Iterator<Item = u8> {
        word.bytes().filter(|c| !b"_- /".contains(c)).map(|c| c.to_ascii_lowercase())
    }
    a == b || letters(a).eq(letters(b))
}

/// A standard name, with or without its `HLA`; any other name is left as it is.
fn standard_name<'a>(given: &'a str, names: &[&'static str]) -> &'a str {
    let is = |name: &&str| same_keyword(name, given) || same_keyword(name.trim_start_matches("HLA"), given);
    names.iter().copied().find(is).unwrap_or(given)
}

fn truth(given: &str) -> Option<bool> {
    let among = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(given));
    let yes = among(["true", "yes", "enabled", "on", "1"]);
    (yes || among(["false", "no", "disabled", "off", "0"])).then_some(yes)
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit())
}

fn is_range(text: &str, close: char) -> bool {
    let bounds = text.strip_prefix('[').and_then(|text| text.strip_suffix(close)?.split_once(".."));
    bounds.is_some_and(|(low, high)| is_number(low) && is_number(high))
}

impl Column {
    /// Whether a row may have several cells of it.
    pub fn is_list(self) -> bool {
        use Column::*;
        matches!(self, Dimensions | InputDataTypes | Values | Notes | ReleaseRestriction | UseHistory)
    }

    pub fn names_datatype(self) -> bool {
        matches!(self, Self::DataType | Self::Representation | Self::InputDataTypes)
    }

    /// The only words that it may hold, if it is that kind of column.
    pub fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Sharing => &["Publish", "Subscribe", "PublishSubscribe", "Neither"],
            Self::Order => &["Receive", "TimeStamp"],
            Self::UpdateType => &["Static", "Periodic", "Conditional", "NA"],
            Self::Ownership => &["Divest", "Acquire", "DivestAcquire", "NoTransfer"],
            Self::Capability => &["Register", "Achieve", "RegisterAchieve", "NoSynch", "NA"],
            Self::Endian => &["Big", "Little"],
            _ => &[],
        }
    }

    /// Whether a cell says nothing. `NA` is the template's word for that, except in prose.
    pub fn is_blank(self, given: &str) -> bool {
        let not_applicable = given.eq_ignore_ascii_case("NA") || given.eq_ignore_ascii_case("N/A");
        let literal = self.weight() == Weight::Prose || self == Self::Units || self.keywords().contains(&"NA");
        // The 2025 schema requires these, so they are `NA` wherever there is nothing to say.
        let required = matches!(self, Self::InputDataDescription | Self::Normalization | Self::OutputDataSemantics);
        given.is_empty() || not_applicable && (required || !literal)
    }

    /// The one spelling of a cell, or else what was expected.
    pub fn normalize(self, given: &str) -> Result<Cow<'_, str>, Cow<'static, str>> {
        let keywords = self.keywords();
        if !keywords.is_empty() {
            let keyword = keywords.iter().find(|keyword| same_keyword(keyword, given));
            return keyword.map(|&keyword| keyword.into()).ok_or_else(|| keywords.join(", ").into());
        }
        let compact = || given.split_whitespace().collect::<String>();
        Ok(match self {
            Self::Transportation => standard_name(given, &[RELIABLE, BEST_EFFORT]).into(),
            Self::Encoding => standard_name(given, ENCODINGS).into(),
            Self::Notes => note_label(given),
            Self::Reliable => if truth(given).ok_or("Yes or No")? { "Yes" } else { "No" }.into(),
            Self::ValueRequired | Self::Setting => truth(given).ok_or("true or false")?.to_string().into(),
            Self::UpperBound | Self::Size => {
                given.parse::<u64>().ok().filter(|&n| n > 0).ok_or("a whole number above 0")?.to_string().into()
            }
            Self::Rate => {
                let rate = given.parse::<f64>().ok().filter(|rate| rate.is_finite() && *rate >= 0.0);
                rate.ok_or("a number of updates a second, such as 2.5")?.to_string().into()
            }
            Self::Values if is_number(given) && !given.starts_with('0') => given.into(),
            Self::Values => match given.strip_prefix("0x").or_else(|| given.strip_prefix("0X")) {
                Some(hex) => i128::from_str_radix(hex, 16),
                None => given.parse(),
            }
            .map_or(given.into(), |number| number.to_string().into()),
            Self::Cardinality => {
                let text = compact().to_ascii_lowercase().replace("dynamic", "Dynamic");
                let valid = text.split(',').all(|part| part == "Dynamic" || is_number(part) || is_range(part, ']'));
                valid.then_some(text).ok_or("Dynamic, a number, or a range such as [1..8]")?.into()
            }
            Self::DefaultRange if same_keyword(given, "Excluded") => "Excluded".into(),
            Self::DefaultRange => {
                let text = compact();
                let point = text.strip_prefix('[').and_then(|text| text.strip_suffix(')')).unwrap_or(&text);
                let valid = is_number(point) || is_range(&text, ')');
                valid.then_some(text).ok_or("Excluded, a number, or a range such as [0..4)")?.into()
            }
            _ => given.into(),
        })
    }
}
