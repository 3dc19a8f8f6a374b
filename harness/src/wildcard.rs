//! Names with `*` and `?` in them.

pub fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?'])
}

/// Whether a pattern fits an element such as `holds[0, bus]`, or its `bare` name. Spaces between the
/// brackets do not count.
pub fn matches_member(pattern: &str, bare: &str, member: &str) -> bool {
    let packed = |text: &str| match text.rsplit_once('[') {
        Some((name, indices)) => format!("{name}[{}", indices.replace(' ', "")),
        None => text.to_owned(),
    };
    matches(pattern, bare) || matches(&packed(pattern), &packed(member))
}

/// `*` stands for any text and `?` for one character. After a mismatch only the last `*` need take
/// more, since it can make up for any choice of an earlier one.
pub fn matches(pattern: &str, text: &str) -> bool {
    let (mut pattern, mut text) = (pattern.chars(), text.chars());
    let mut last_star = None;
    loop {
        let wanted = pattern.next();
        if wanted == Some('*') {
            last_star = Some((pattern.clone(), text.clone()));
            continue;
        }
        match (wanted, text.next()) {
            (None, None) => return true,
            (Some(wanted), Some(found)) if wanted == '?' || wanted == found => {}
            _ => {
                let Some((after_star, unmatched)) = &mut last_star else { return false };
                if unmatched.next().is_none() {
                    return false;
                }
                (pattern, text) = (after_star.clone(), unmatched.clone());
            }
        }
    }
}
