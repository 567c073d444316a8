//! The files in a ZIP archive.

mod directory;
mod likeness;

use std::io::{self, Read};

use zip::{CompressionMethod, ZipArchive};

use self::directory::Reader;
pub(super) use self::likeness::Likeness;
use super::spool::Spool;
use super::{Wanted, bytes};
use crate::error::{counted, listed, quoted};
use crate::{Error, Result};

/// What file managers and Spark leave beside data. None of it is the user's.
const LITTER: [&str; 6] = [
    ".ds_store",
    "thumbs.db",
    "desktop.ini",
    "_success",
    "_metadata",
    "_common_metadata",
];
const LITTER_STARTS: [&str; 3] = ["._", "_committed_", "_started_"];
/// The names and endings of files that describe data.
const NOTES: [&str; 4] = ["readme", "license", "licence", "manifest"];
const NOTE_ENDINGS: [&str; 8] = ["md", "pdf", "html", "docx", "png", "jpg", "jpeg", "sql"];
/// The starts of the names that a spreadsheet gives to the parts of a workbook.
const WORKBOOK_PARTS: [&[u8]; 4] = [b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/"];
/// Where an archive has the name of its first member.
const FIRST_NAME_AT: usize = 30;

pub(super) fn is_archive(start: &[u8]) -> bool {
    // The second mark is that of an archive with nothing in it.
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

/// Whether the first member shows an archive to be a workbook, which needs no temporary file.
pub(super) fn starts_as_workbook(start: &[u8]) -> bool {
    let name = start.get(FIRST_NAME_AT..).unwrap_or_default();
    WORKBOOK_PARTS.iter().any(|part| name.starts_with(part))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!(
        "the ZIP archive is damaged or cut short ({}); export it again",
        quoted(&cause.to_string())
    ))
}

pub(super) struct Archive {
    zip: ZipArchive<Reader>,
    spool: Spool,
}

/// A member that should hold a table.
pub(super) struct Member {
    index: usize,
    pub(super) name: String,
}

/// The members to read, and what the user should know about the others.
pub(super) struct Contents {
    pub(super) members: Vec<Member>,
    pub(super) warnings: Vec<String>,
}

impl Archive {
    pub(super) fn new(source: impl Read) -> Result<Self> {
        let spool = Spool::of(source)?;
        let zip = directory::read(&spool)?;
        Ok(Self { zip, spool })
    }

    /// The whole file, if it is a workbook whose parts come in an unusual order.
    pub(super) fn as_workbook(&self) -> Option<impl Read + use<>> {
        let mut names = self.zip.file_names_raw();
        names
            .any(|name| name.to_ascii_lowercase().ends_with(b"workbook.xml"))
            .then(|| Reader::new(self.spool.clone()))
    }

    /// Sorts the members. From here on they count against the limit in place of the archive.
    pub(super) fn contents(&self, wanted: &Wanted) -> Result<Contents> {
        if self.zip.index_for_name("mimetype").is_some() {
            return Err(bytes::unsupported("an OpenDocument file"));
        }
        let spent = wanted.spent.get().saturating_sub(self.spool.len());
        wanted.spent.set(spent);
        let (mut members, mut unread) = (Vec::new(), Vec::new());
        let (mut packed, mut unpacked) = (0u64, spent);
        for index in 0..self.zip.len() {
            let entry = self.zip.by_index_data(index).map_err(damaged)?;
            let name = entry.name().map_err(damaged)?.replace('\\', "/");
            if name.ends_with('/') || is_litter(&name) {
                continue;
            }
            if entry.size() == 0 || entry.is_symlink() || is_note(&name) {
                unread.push(name);
                continue;
            }
            check_method(&name, entry.encrypted(), entry.compression())?;
            packed = packed.saturating_add(entry.compressed_size());
            unpacked = unpacked.saturating_add(entry.size());
            members.push(Member { index, name });
        }
        if unpacked > wanted.bytes {
            return Err(bytes::too_large(wanted.bytes));
        }
        if packed > self.spool.len() {
            return Err(damaged("its files overlap"));
        }
        if members.is_empty() {
            return Err(no_table(&unread));
        }
        let warnings = [unread_warning(&unread), partition_warning(&members)];
        Ok(Contents {
            members,
            warnings: warnings.into_iter().flatten().collect(),
        })
    }

    pub(super) fn open(&mut self, member: &Member) -> Result<impl Read + use<'_>> {
        let content = self.zip.by_index(member.index).map_err(damaged)?;
        let left = content.size();
        Ok(Declared { content, left })
    }
}

fn check_method(name: &str, is_encrypted: bool, method: CompressionMethod) -> Result<()> {
    use CompressionMethod::{Deflate64, Deflated, Stored};
    let fault = match method {
        _ if is_encrypted => "is protected by a password",
        Stored | Deflated | Deflate64 => return Ok(()),
        _ => "is compressed by another method than Deflate",
    };
    Err(Error::invalid(format!(
        "{} in the ZIP archive {fault}; unpack the archive and give its files",
        quoted(name)
    )))
}

/// The last part of a path, in lower case.
fn base_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or(path).to_lowercase()
}

fn is_litter(path: &str) -> bool {
    let name = base_name(path);
    path.split('/').any(|folder| folder == "__MACOSX")
        || LITTER.contains(&name.as_str())
        || LITTER_STARTS.iter().any(|start| name.starts_with(start))
        || (name.starts_with('.') && name.ends_with(".crc"))
}

fn is_note(path: &str) -> bool {
    let name = base_name(path);
    let (stem, ending) = name.rsplit_once('.').unwrap_or((&name, ""));
    NOTES.contains(&stem) || NOTE_ENDINGS.contains(&ending)
}

fn no_table(unread: &[String]) -> Error {
    let found = match unread {
        [] => "no files".into(),
        names => format!("no table, only {}", listed(names)),
    };
    Error::invalid(format!("the ZIP archive holds {found}; export it again"))
}

fn unread_warning(unread: &[String]) -> Option<String> {
    (!unread.is_empty()).then(|| {
        format!(
            "{} in the ZIP archive went unread, being empty or no table: {}.",
            counted(unread.len() as u64, "file"),
            listed(unread)
        )
    })
}

/// Spark and Hive move a column out of the files and into folder names such as `model=large`.
fn partition_warning(members: &[Member]) -> Option<String> {
    let mut folders = (members.iter()).flat_map(|member| member.name.rsplit('/').skip(1));
    let partition = folders.find(|folder| folder.contains('='))?;
    Some(format!(
        "Folder names such as {} are not read as columns. If the files lack that column and it \
         bears on the bill, export them without partitions.",
        quoted(partition)
    ))
}

/// A member, held to the size that the archive declares for it.
struct Declared<R> {
    content: R,
    left: u64,
}

impl<R: Read> Read for Declared<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.content.read(buffer);
        let fault = match read {
            Ok(count) if count as u64 <= self.left => {
                self.left -= count as u64;
                return Ok(count);
            }
            Ok(_) => damaged("a file is larger than it says"),
            Err(cause) => cause.downcast().unwrap_or_else(damaged),
        };
        Err(io::Error::other(fault))
    }
}
