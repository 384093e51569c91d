//! Finds the notation, in the literal or in a file, and where its lines are.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{env, fs};

use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;
use twins_notation::{Decoder, Source, limits};

use crate::arguments::Arguments;

pub(crate) struct Text {
    pub source: Source,
    /// An item that makes the compiler rebuild the caller when the file changes.
    pub dependency: Option<TokenStream>,
}

impl Text {
    pub(crate) fn load(arguments: &Arguments) -> syn::Result<Self> {
        if !arguments.is_file {
            return Ok(Self { source: literal_source(&arguments.literal), dependency: None });
        }
        let name = arguments.literal.value();
        let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
        let path = std::path::absolute(root.join(&name)).map_err(|error| arguments.error(error))?;
        let text = read(&path)
            .map_err(|cause| arguments.error(format!("cannot read `{name}`: {cause}")))?;
        let path = path.to_string_lossy();
        let dependency = quote!(
            const _: &[::core::primitive::u8] = ::core::include_bytes!(#path);
        );
        Ok(Self { source: Source::new(name, text), dependency: Some(dependency) })
    }
}

fn read(path: &Path) -> Result<String, String> {
    let metadata = fs::metadata(path).map_err(|error| {
        let help = "the path is relative to the folder of the crate's Cargo.toml";
        format!("{}\nhelp: {help}, which makes it {}", error.kind(), path.display())
    })?;
    if !metadata.is_file() {
        return Err("it is not a file".to_owned());
    }
    let mut bytes = Vec::new();
    File::open(path)
        .map(|file| Decoder::new(file).take(limits::SOURCE_BYTES as u64 + 1))
        .and_then(|mut decoder| decoder.read_to_end(&mut bytes))
        .map_err(|error| error.to_string())?;
    if bytes.len() > limits::SOURCE_BYTES {
        return Err(format!("it is past the limit of {} MiB", limits::SOURCE_BYTES >> 20));
    }
    String::from_utf8(bytes).map_err(|error| error.to_string())
}

fn literal_source(literal: &LitStr) -> Source {
    let (span, text) = (literal.span().unwrap(), literal.value());
    let line = span.line().max(1);
    if lines_match(&literal.token().to_string()) {
        Source::new(span.file(), text).starting_at_line(line.try_into().unwrap_or(1))
    } else {
        Source::new(format!("<string at {}:{line}>", span.file()), text)
    }
}

/// Whether the lines of a string are those of its `token`: no escape adds or removes a line break.
fn lines_match(token: &str) -> bool {
    token.starts_with('r') || !["\\n", "\\\n"].iter().any(|escape| token.contains(escape))
}
