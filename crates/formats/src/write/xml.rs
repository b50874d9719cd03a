//! Writes XML and HTML, and escapes all text.

pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
pub const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

type Attributes<'a> = &'a [(&'a str, &'a str)];

/// Returns whether XML 1.0 allows a character. The others cannot be written even as references.
pub fn is_legal(letter: char) -> bool {
    matches!(letter, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// A document being written. Text and attribute values are escaped, but names are not, so they must be trusted.
#[derive(Default)]
pub struct Xml(String);

impl Xml {
    /// Writes an element whose children `content` writes.
    pub fn element(&mut self, name: &str, attributes: Attributes, content: impl FnOnce(&mut Self)) -> &mut Self {
        self.start(name, attributes);
        content(self);
        self.0.extend(["</", name, ">"]);
        self
    }

    /// Writes an element that holds only text.
    pub fn leaf(&mut self, name: &str, attributes: Attributes, text: &str) -> &mut Self {
        self.element(name, attributes, |xml| {
            xml.text(text);
        })
    }

    /// Writes one element for each text.
    pub fn leaves(&mut self, name: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> &mut Self {
        for text in texts {
            self.leaf(name, &[], text.as_ref());
        }
        self
    }

    /// Writes only a start tag, as HTML's void elements need.
    pub fn start(&mut self, name: &str, attributes: Attributes) -> &mut Self {
        self.0.extend(["<", name]);
        for (name, value) in attributes {
            self.0.extend([" ", name, "=\""]);
            self.text(value);
            self.0.push('"');
        }
        self.markup(">")
    }

    /// Writes escaped text. A character that XML forbids becomes a space.
    pub fn text(&mut self, text: &str) -> &mut Self {
        for letter in text.chars() {
            match letter {
                '&' => self.0.push_str("&amp;"),
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '"' => self.0.push_str("&quot;"),
                '\r' => self.0.push_str("&#13;"),
                _ => self.0.push(if is_legal(letter) { letter } else { ' ' }),
            }
        }
        self
    }

    /// Writes trusted markup without escaping it.
    pub fn markup(&mut self, markup: &str) -> &mut Self {
        self.0.push_str(markup);
        self
    }

    /// Returns what has been written, and leaves the writer empty.
    pub fn finish(&mut self) -> String {
        std::mem::take(&mut self.0)
    }
}
