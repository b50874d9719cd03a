//! XML and HTML in which every text stays text.

pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
pub const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

type Attributes<'a> = &'a [(&'a str, &'a str)];

/// XML 1.0 has no way to write the others, not even as references.
pub fn is_legal(letter: char) -> bool {
    matches!(letter, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Names are the program's own. Texts and attribute values may be anyone's.
#[derive(Default)]
pub struct Xml(String);

impl Xml {
    pub fn element(&mut self, name: &str, attributes: Attributes, content: impl FnOnce(&mut Self)) -> &mut Self {
        self.start(name, attributes);
        content(self);
        self.0.extend(["</", name, ">"]);
        self
    }

    pub fn leaf(&mut self, name: &str, attributes: Attributes, text: &str) -> &mut Self {
        self.element(name, attributes, |xml| _ = xml.text(text))
    }

    /// One element for each text.
    pub fn leaves(&mut self, name: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> &mut Self {
        texts.into_iter().for_each(|text| _ = self.leaf(name, &[], text.as_ref()));
        self
    }

    /// A start tag alone, for HTML's elements that have no end.
    pub fn start(&mut self, name: &str, attributes: Attributes) -> &mut Self {
        self.0.extend(["<", name]);
        for (name, value) in attributes {
            self.0.extend([" ", name, "=\""]);
            self.text(value).0.push('"');
        }
        self.markup(">")
    }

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

    /// What the program itself has written.
    pub fn markup(&mut self, markup: &str) -> &mut Self {
        self.0.push_str(markup);
        self
    }

    pub fn finish(&mut self) -> String {
        std::mem::take(&mut self.0)
    }
}
