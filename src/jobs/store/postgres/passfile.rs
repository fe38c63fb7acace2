//! libpq's password file: lines of `HOST:PORT:DATABASE:USER:PASSWORD`, of which the first that matches counts.

use std::path::Path;

/// The file's text. Like libpq, this passes over a file that is missing or that others can read.
pub(super) fn read(path: &Path) -> Option<String> {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o077 != 0 {
        tracing::warn!("{} is not used, since other users have access to it", path.display());
        return None;
    }
    std::fs::read_to_string(path).ok()
}

/// The password for a host, port, database and user.
pub(super) fn look_up(text: &str, wanted: [&str; 4]) -> Option<String> {
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let mut fields = split(line);
        if fields.len() > 4 && fields.iter().zip(wanted).all(|(field, wanted)| field == "*" || field == wanted) {
            return Some(fields.swap_remove(4));
        }
    }
    None
}

/// At colons, which a backslash escapes.
fn split(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut characters) = (Vec::new(), String::new(), line.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            _ => field.push(character),
        }
    }
    fields.push(field);
    fields
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_first_matching_line_counts() {
        let text = "#*:*:*:*:comment\nshort:line\ndb:5433:*:ann:other\n\\:\\:1:*:*:ann:a\\:b\\\\\n*:*:*:ann:any\n";
        assert_eq!(super::look_up(text, ["::1", "5432", "d", "ann"]).unwrap(), "a:b\\");
        assert_eq!(super::look_up(text, ["db", "5432", "d", "ann"]).unwrap(), "any");
        assert_eq!(super::look_up(text, ["db", "5433", "d", "bob"]), None);
    }
}
