//! Lists of names, as flags and traces have them.

/// Splits at the commas outside double quotes and square brackets, and takes the quotes away as a
/// formula does.
pub fn split_list(list: &str) -> Vec<String> {
    let (mut items, mut item, mut quoted) = (Vec::new(), String::new(), false);
    let (mut rest, mut is_in_indices) = (list.chars().peekable(), false);
    while let Some(c) = rest.next() {
        if !quoted && matches!(c, '[' | ']') {
            is_in_indices = c == '[' && rest.clone().find(|c| "[]=".contains(*c)) == Some(']');
        }
        match c {
            '"' => quoted = !quoted,
            ',' if !quoted && !is_in_indices => items.push(std::mem::take(&mut item)),
            '\\' if quoted => {
                item.push(rest.next_if(|next| matches!(next, '"' | '\\')).unwrap_or(c))
            }
            _ => item.push(c),
        }
    }
    items.push(item);
    items.retain(|item| !item.trim().is_empty());
    items
}
