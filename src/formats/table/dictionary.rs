//! The Python dictionaries in which networkx writes an edge's attributes: `{'weight': 7.5, 'kind': 'a, b'}`.

/// The keys and values, without their quotes. `None` if the text is no dictionary.
pub(in crate::formats) fn entries(text: &str) -> Option<Vec<(&str, &str)>> {
    let body = text.strip_prefix('{')?.strip_suffix('}')?;
    let (mut entries, mut key, mut start) = (Vec::new(), None, 0);
    let (mut depth, mut open_quote, mut is_escaped) = (0usize, None, false);
    for (at, byte) in body.bytes().chain([b',']).enumerate() {
        match (open_quote, byte) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), b'\\') => is_escaped = true,
            (Some(quote), _) => open_quote = Some(quote).filter(|&quote| quote != byte),
            (None, b'\'' | b'"') => open_quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.checked_sub(1)?,
            (None, b':' | b',') if depth == 0 => {
                let item = body[start..at].trim().trim_matches(['\'', '"']);
                start = at + 1;
                match (byte, key.take()) {
                    (b':', None) => key = Some(item),
                    (b',', Some(key)) => entries.push((key, item)),
                    (b',', None) if item.is_empty() => {}
                    _ => return None,
                }
            }
            (None, _) => {}
        }
    }
    (start > body.len()).then_some(entries)
}
