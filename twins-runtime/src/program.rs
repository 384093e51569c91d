//! Where a protocol's code lives, so that a stored result can tell whether it has changed.

use std::path::{Path, PathBuf};

/// The files behind an [`Engine`](crate::Engine), as far as they are known. This is not public API.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The command that starts a replica, if that is another process.
    pub command: Option<String>,
    /// Files that hold its code.
    pub files: Vec<PathBuf>,
}

impl Program {
    /// The executable that is running.
    pub fn this() -> Self {
        Self { command: None, files: std::env::current_exe().into_iter().collect() }
    }

    /// A shell command, with the files that it names. Those that it looks like writing are left out.
    pub(crate) fn of_command(command: &str) -> Self {
        let (mut words, mut quote) = (vec![String::new()], None);
        for c in command.chars() {
            match (quote, c) {
                (None, '"' | '\'') => quote = Some(c),
                (Some(open), _) if c == open => quote = None,
                (None, ' ' | '\t' | '\n' | ';' | '&' | '|') => words.push(String::new()),
                _ => words.last_mut().into_iter().for_each(|word| word.push(c)),
            }
        }
        words.retain(|word| !word.is_empty());
        let is_code = |&(position, word): &(usize, &String)| {
            let is_output = position > 0 && words[position - 1].ends_with('>');
            let is_log = [".log", ".txt", ".out"].iter().any(|ending| word.ends_with(ending));
            Path::new(word).is_file() && !is_output && (position == 0 || !is_log)
        };
        let files = words.iter().enumerate().filter(is_code).map(|(_, word)| word.into()).collect();
        Self { command: Some(command.to_owned()), files }
    }
}
