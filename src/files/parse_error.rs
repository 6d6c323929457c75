//! Saying what is wrong with a file.

/// Why a preset or a tuning could not be read. It displays the line or the key that is at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError(String);

impl std::fmt::Display for ParseError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ParseError {}

impl ParseError {
    pub(super) fn new(error: anyhow::Error) -> Self {
        Self(format!("{error:#}"))
    }
}

/// The start of `text`, quoted and made safe for a one-line message.
pub fn quote(text: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    let start: String =
        text.chars().take(MOST_CHARACTERS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("'{start}{}'", if text.chars().count() > MOST_CHARACTERS { "…" } else { "" })
}
