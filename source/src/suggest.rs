/// The end of a message about an unknown name: "; did you mean X?", or nothing if no name is close.
pub fn did_you_mean<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let unknown = unknown.to_uppercase();
    let slips_allowed = (unknown.chars().count() / 3).clamp(1, 3);
    known
        .into_iter()
        .filter(|name| name.len().abs_diff(unknown.len()) <= 4 * slips_allowed)
        .map(|name| (strsim::osa_distance(&unknown, &name.to_uppercase()), name))
        .filter(|&(slips, _)| slips <= slips_allowed)
        .min_by_key(|&(slips, _)| slips)
        .map_or_else(String::new, |(_, name)| format!("; did you mean {name}?"))
}

/// The same for a name that has to be one of these, however far off it is.
pub(crate) fn nearest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let likeness = |name: &str| strsim::jaro_winkler(&unknown.to_lowercase(), &name.to_lowercase());
    let nearest = known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    nearest.map_or_else(String::new, |name| format!("; the nearest is `{name}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_close_name_is_offered() {
        assert_eq!(did_you_mean("diamno", ["DIAMOF", "DIAMON"]), "; did you mean DIAMON?");
        assert_eq!(did_you_mean("spindle", ["DIAMOF", "DIAMON"]), "");
    }
}
