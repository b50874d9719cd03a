//! Those of SRU's standard diagnostics that this server gives.

/// The discriminants are the numbers in the list `info:srw/diagnostic/1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiagnosticCode {
    Operation = 4,
    Version = 5,
    ParameterValue = 6,
    MissingParameter = 7,
    Parameter = 8,
    Syntax = 10,
    QueryLength = 12,
    Parentheses = 13,
    Quotes = 14,
    ContextSet = 15,
    Index = 16,
    Relation = 19,
    RelationModifier = 20,
    RelationForIndex = 22,
    EmptyTerm = 27,
    Masking = 28,
    Anchoring = 31,
    TermFormat = 36,
    TooManyBooleans = 38,
    Proximity = 39,
    BooleanModifier = 46,
    Feature = 48,
    Position = 61,
    NoSuchRecord = 65,
    Schema = 66,
    Packing = 71,
    Xpath = 72,
    Sort = 80,
    SortDirection = 90,
    Stylesheet = 110,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{}: {details}", code.message())]
pub struct Diagnostic {
    pub code: DiagnosticCode,
    pub details: String,
}

impl DiagnosticCode {
    pub fn with(self, details: impl ToString) -> Diagnostic {
        Diagnostic { code: self, details: details.to_string().chars().take(200).collect() }
    }

    pub fn message(self) -> &'static str {
        match self {
            Self::Operation => "Unsupported operation",
            Self::Version => "Unsupported version",
            Self::ParameterValue => "Unsupported parameter value",
            Self::MissingParameter => "Mandatory parameter not supplied",
            Self::Parameter => "Unsupported parameter",
            Self::Syntax => "Query syntax error",
            Self::QueryLength => "Too many characters in query",
            Self::Parentheses => "Invalid or unsupported use of parentheses",
            Self::Quotes => "Invalid or unsupported use of quotes",
            Self::ContextSet => "Unsupported context set",
            Self::Index => "Unsupported index",
            Self::Relation => "Unsupported relation",
            Self::RelationModifier => "Unsupported relation modifier",
            Self::RelationForIndex => "Unsupported combination of relation and index",
            Self::EmptyTerm => "Empty term unsupported",
            Self::Masking => "Masking character not supported",
            Self::Anchoring => "Anchoring character not supported",
            Self::TermFormat => "Term in invalid format for index or relation",
            Self::TooManyBooleans => "Too many boolean operators in query",
            Self::Proximity => "Proximity not supported",
            Self::BooleanModifier => "Unsupported boolean modifier",
            Self::Feature => "Query feature unsupported",
            Self::Position => "First record position out of range",
            Self::NoSuchRecord => "Record does not exist",
            Self::Schema => "Unknown schema for retrieval",
            Self::Packing => "Unsupported record packing",
            Self::Xpath => "XPath retrieval unsupported",
            Self::Sort => "Sort not supported",
            Self::SortDirection => "Unsupported direction value",
            Self::Stylesheet => "Stylesheets not supported",
        }
    }
}
