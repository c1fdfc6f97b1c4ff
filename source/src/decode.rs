//! Bytes as editors and controls save them, to text with `\n` line ends.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub(crate) fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding_of(bytes).decode(bytes);
    let (_, body, _) = without_tape_marks(&text);
    if !body.contains('\r') {
        return body.to_owned();
    }
    lines_with_ends(body).map(|(line, _)| line).collect::<Vec<_>>().join("\n")
}

/// Splits off a tape's leader and trailer, and the end-of-file mark of DOS.
pub(crate) fn without_tape_marks(text: &str) -> (&str, &str, &str) {
    let (leader, rest) = text.split_at(text.len() - text.trim_start_matches('\0').len());
    let (body, trailer) = rest.split_at(rest.trim_end_matches(['\0', '\x1a']).len());
    (leader, body, trailer)
}

pub(crate) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return marked;
    }
    let head = &bytes[..bytes.len().min(4096)];
    let mostly = |shape: fn(&[u8]) -> bool| 4 * head.chunks_exact(2).filter(|pair| shape(pair)).count() > head.len();
    if mostly(|pair| pair[0] != 0 && pair[1] == 0) {
        UTF_16LE
    } else if mostly(|pair| pair[0] == 0 && pair[1] != 0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        detector.guess(None, Utf8Detection::Deny)
    }
}

/// Carriage returns beside a line feed belong to it (serial links send LF CR CR); others end a line themselves.
pub(crate) fn lines_with_ends(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let (line, after) = rest?.split_at(rest?.find(['\r', '\n']).unwrap_or(rest?.len()));
        let next = match after.trim_start_matches('\r').strip_prefix('\n') {
            Some(next) => next.trim_start_matches('\r'),
            None => after.get(1..).unwrap_or(after),
        };
        rest = (!after.is_empty()).then_some(next);
        Some((line, &after[..after.len() - next.len()]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "; Gehäuse für Lagerböcke\n\nG0 X1\nM30\n";

    #[test]
    fn every_line_end_gives_the_same_lines() {
        for end in ["\r\n", "\r", "\n\r\r", "\r\r\n"] {
            assert_eq!(decode(TEXT.replace('\n', end).as_bytes()), TEXT, "{end:?}");
        }
        assert_eq!(decode(b"; note\rG0 X1\r\nM30"), "; note\nG0 X1\nM30");
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let little: Vec<u8> = TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = TEXT.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let forms = [
            [b"\xef\xbb\xbf", TEXT.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            little,
            big,
            encoding_rs::WINDOWS_1252.encode(TEXT).0.into_owned(),
            [&[0; 20], TEXT.as_bytes(), b"\x1a"].concat(),
        ];
        for form in forms {
            assert_eq!(decode(&form), TEXT);
        }
    }
}
