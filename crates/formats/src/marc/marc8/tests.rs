use super::*;

fn decoded(bytes: &[u8]) -> (String, Option<&'static str>) {
    let Decoded { text, problem } = decode(bytes);
    (nfc(&text).into_owned(), problem)
}

#[test]
fn every_script_is_decoded() {
    let cases: [(&[u8], &str); 14] = [
        (b"\xa1\xe2od\xe2z \xc3 \xc7\xc8", "Łódź © ß€"),
        (b"Vi\xf2\xe3et, \xe2\xbd", "Việt, ứ"),
        (b"\xebt\xecs \xfan\xfbg", "t\u{fe20}s\u{fe21} n\u{fe22}g\u{fe23}"),
        (b"H\x1bb2\x1bsO, m\x1bp2\x1bs, \x1bga\x1bs-rays", "H₂O, m², α-rays"),
        (b"\x1b(SAk\"jpa\x1b(B.", "Αθήνα."),
        (b"\x1b(NmOSKWA\x1b(B, \x1b(NkI\x1b)Q\xc7W", "Москва, Київ"),
        (b"\x1b)N\xcd\xc9\xd2 \x1b)!E\xe2e", "мир é"),
        (b"\x1b(2ylem\x1b(B", "שלום"),
        (b"\x1b(3cJGH \x1b(4)", "كتاب پ"),
        (b"\x1b$1!04!BX !0!\x1b(B.", "中文 一."),
        (b"\x1b$,1!04\x1bs \x1b$)1\xa1\xb0\xb4", "中 中"),
        (b"&#x1E9E; &#x1F4D6; \xe2&#x3B1;", "ẞ 📖 ά"),
        (b"R&D &#xD800; &#;", "R&D &#xD800; &#;"),
        (b"a\x8eb", "a\u{200c}b"),
    ];
    for (bytes, text) in cases {
        assert_eq!(decoded(bytes), (text.to_owned(), None));
    }
}

#[test]
fn damage_is_marked_and_the_text_around_it_survives() {
    assert_eq!(decoded(b"a\xffb").0, "a\u{fffd}b");
    assert_eq!(decoded(b"linn\x1benne\x1b,").0, "linn\u{fffd}enne\u{fffd},");
    assert_eq!(decoded(b"\x1b$1!04!B\x1b(Bok").0, "中\u{fffd}ok");
    for (bytes, text) in [(&b"caf\xe2"[..], "caf"), (b"\x1b(Zab\x1b(Bc", "\u{fffd}\u{fffd}c"), (b"H\x1bb2O", "H₂O")] {
        let (found, problem) = decoded(bytes);
        assert_eq!((found.as_str(), problem.is_some()), (text, true));
    }
}

#[test]
fn a_code_page_is_implausible_as_marc8() {
    assert_eq!(count_implausible_bytes(b"Gen\xe1eve, M\xe8unchen, \xf2Hasan, \xebi\xeca"), 0);
    assert_eq!(count_implausible_bytes(b"Gen\xe8ve, M\xfcnchen, caf\xe9 "), 3);
}
