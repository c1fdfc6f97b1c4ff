//! Typing slips. They are named when a line can't be read, and never mended.

/// The end of a message about that code, which has no comment: what looks mistyped in it, or nothing.
pub fn slip_in(code: &str) -> String {
    let characters: Vec<char> = code.chars().collect();
    let (mut depth, mut is_quoted) = (0_u32, false);
    for (index, &character) in characters.iter().enumerate() {
        is_quoted ^= character == '"';
        let slip = match character {
            _ if is_quoted => None,
            '(' | '[' | ')' | ']' => {
                depth = if matches!(character, '(' | '[') { depth + 1 } else { depth.saturating_sub(1) };
                None
            }
            ',' if depth == 0 || code.contains(':') => decimal_comma(&characters, index),
            'O' | 'o' => letter_for_zero(&characters, index),
            '−' | '–' | '—' | '‐' | '‑' => {
                Some(format!("`{character}` is a typographic dash, and not the minus sign `-`"))
            }
            '“' | '”' | '„' | '‘' | '’' | '‚' | '«' | '»' => {
                Some(format!("`{character}` is a typographic quote, and not `\"`"))
            }
            '\u{ff01}'..='\u{ff5e}' => Some(format!("`{character}` is a full-width character")),
            _ if character.is_alphabetic() && !character.is_ascii() => {
                Some(format!("`{character}` is not one of the letters A to Z"))
            }
            _ => None,
        };
        if let Some(slip) = slip {
            return format!("; {slip}");
        }
    }
    String::new()
}

/// The run of such characters around that one.
fn run_around(characters: &[char], index: usize, belongs: fn(&char) -> bool) -> std::ops::Range<usize> {
    let before = characters[..index].iter().rev().take(20).take_while(|own| belongs(own)).count();
    index - before..index + 1 + characters[index + 1..].iter().take(20).take_while(|own| belongs(own)).count()
}

fn decimal_comma(characters: &[char], index: usize) -> Option<String> {
    let number = run_around(characters, index, char::is_ascii_digit);
    let is_between_digits = number.start < index && number.end > index + 1;
    is_between_digits
        .then(|| format!("a decimal comma, as in `{}`, must be a point", String::from_iter(&characters[number])))
}

fn letter_for_zero(characters: &[char], index: usize) -> Option<String> {
    let number = run_around(characters, index, |own| matches!(own, '0'..='9' | '.' | 'O' | 'o' | '-'));
    let is_letter =
        |index: Option<usize>| index.and_then(|index| characters.get(index)).is_some_and(|own| own.is_alphabetic());
    let (address, has_digit) =
        (number.start.checked_sub(1), characters[number.clone()].iter().any(char::is_ascii_digit));
    let follows_a_word = is_letter(address) && is_letter(number.start.checked_sub(2));
    let is_keyword = characters[..=index].ends_with(&['D', 'O']) && !has_digit;
    let is_a_word = is_keyword
        || follows_a_word && number.start == index
        || !has_digit && (!is_letter(address) || is_letter(Some(number.end)));
    if is_a_word || number.start == index && !is_letter(address) && characters.get(index + 1) != Some(&'.') {
        return None;
    }
    let address =
        String::from_iter(address.map(|index| characters[index]).filter(|own| own.is_alphabetic() && !follows_a_word));
    let written = String::from_iter(&characters[number]);
    Some(format!(
        "`{address}{written}` has a letter O where `{address}{}` has a zero",
        written.replace(['O', 'o'], "0")
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_are_named_and_plain_code_has_none() {
        for (code, named) in [
            ("G1 X10,5", "`10,5`"),
            ("GO X10", "`G0`"),
            ("G1X1OF5", "`X10`"),
            ("Z-O.5", "`Z-0.5`"),
            ("CR=1O", "`10`"),
            ("MO3", "`M03`"),
            ("X−5", "minus"),
            ("T=“A”", "quote"),
            ("G1 Х5", "A to Z"),
            ("diameter: 60,5,", "`60,5`"),
        ] {
            assert!(slip_in(code).contains(named), "{code}: {}", slip_in(code));
        }
        for code in
            ["WAITM(1,1,2)", "O1234", "GOTO10", "DIAMON SOFT", "X1 ,R2", "MSG(\"1,5 – ä\")", "DO M8", "G72 O1", "on: 1"]
        {
            assert_eq!(slip_in(code), "", "{code}");
        }
    }
}
