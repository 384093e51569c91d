//! Reads notation from files, and replaces files without ever leaving half of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use tempfile::Builder;

use super::failure::{Failure, Result};
use crate::notation::limits;

/// Reads decoded text, but no more than the limit allows, since `reader` may be endless.
pub(super) fn read_notation(path: &Path, reader: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    let mut limited = reader.take(limits::SOURCE_BYTES as u64 + 1);
    limited.read_to_end(&mut bytes).map_err(|cause| Failure::file("read", path, cause))?;
    if bytes.len() > limits::SOURCE_BYTES {
        return Err(Failure::file(
            "read",
            path,
            "it is over the limit of 4 MiB of notation; `rounds` and `repeat` shorten a script",
        ));
    }
    String::from_utf8(bytes).map_err(|cause| Failure::file("read", path, cause))
}

pub(super) fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| Failure::file("read", path, cause))
}

/// Replaces a text file, in the encoding that its byte-order mark declares or else in UTF-8.
pub(super) fn rewrite_text(path: &Path, text: &str) -> Result {
    let mut mark = Vec::new();
    open(path)?
        .take(3)
        .read_to_end(&mut mark)
        .map_err(|cause| Failure::file("read", path, cause))?;
    let marked = format!("\u{feff}{text}");
    let bytes = match mark[..] {
        [0xff, 0xfe, ..] => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [0xef, 0xbb, 0xbf] => marked.into_bytes(),
        _ => text.as_bytes().to_vec(),
    };
    replace(path, |file| file.write_all(&bytes))
}

/// Writes beside the file and renames, so that a full disk leaves the old content whole.
///
/// A device or a pipe, such as `/dev/stdout`, is written to as it is.
pub(super) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let buffered = |file: &File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer).and_then(|()| writer.flush())
    };
    let replace = || -> io::Result<()> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return buffered(&File::create(path)?);
        }
        let target =
            if old.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
        let folder = target.parent().unwrap_or(Path::new("."));
        // `File::create_new` gives the usual permissions, where a temporary file would be private.
        let new = Builder::new().prefix(".twins").make_in(folder, |path| File::create_new(path))?;
        old.map_or(Ok(()), |old| new.as_file().set_permissions(old.permissions()))?;
        buffered(new.as_file())?;
        new.as_file().sync_all()?;
        new.persist(&target)?;
        Ok(())
    };
    replace().map_err(|cause| Failure::file("write", path, cause))
}
