//! Telling containers apart by their content.

use std::io::{Cursor, Read};

use super::archive::{self, Archive, Contents, Likeness};
use super::caller::Caller;
use super::{
    Head, SAMPLE_BYTES, Sink, Wanted, bytes, delimited, encoding, json, parquet, workbook,
};
use crate::error::{file_name, listed};
use crate::{Error, Result};

/// A file whose container is known.
pub(crate) struct Opened<'a> {
    head: Head,
    content: Box<dyn Read + 'a>,
    caller: Caller<'a>,
    /// Set for one of the usage files in an archive.
    likeness: Option<Likeness>,
}

enum Found<'a> {
    File(Opened<'a>),
    Archive(Archive),
}

/// Calls `read` with the file called `name`, or with each file in it if it is a ZIP archive. An
/// error is placed at the file that caused it.
pub(crate) fn each_file(
    name: &str,
    source: impl Read,
    wanted: &Wanted,
    mut read: impl FnMut(&str, Opened) -> Result<()>,
) -> Result<()> {
    let caller = Caller::new(source);
    let found = find(caller.clone(), &caller, wanted);
    let mut archive = match found.map_err(|error| error.at(name))? {
        Found::File(file) => return read(name, file).map_err(|error| error.at(name)),
        Found::Archive(archive) => archive,
    };
    let Contents {
        members,
        mut warnings,
    } = archive.contents(wanted).map_err(|error| error.at(name))?;
    let likeness = Likeness::default();
    for member in &members {
        let name = format!("{name}/{}", file_name(&member.name));
        let file = (archive.open(member)).and_then(|content| open_member(content, &caller, wanted));
        file.and_then(|mut file| {
            file.head.warnings.append(&mut warnings);
            file.likeness = Some(likeness.of_member(&member.name));
            read(&name, file)
        })
        .map_err(|error| error.at(&name))?;
    }
    Ok(())
}

fn open_member<'a>(
    content: impl Read + 'a,
    caller: &Caller<'a>,
    wanted: &Wanted<'a>,
) -> Result<Opened<'a>> {
    match find(caller.heeded_by(content), caller, wanted)? {
        Found::File(file) => Ok(file),
        Found::Archive(_) => Err(Error::invalid(
            "it is a ZIP archive inside another; unpack the outer one and give its files",
        )),
    }
}

fn find<'a>(source: impl Read + 'a, caller: &Caller<'a>, wanted: &Wanted<'a>) -> Result<Found<'a>> {
    let (compressed, mut rest) = bytes::expand(source, wanted)?;
    let start = bytes::take(&mut rest, SAMPLE_BYTES)?;
    let mut head = Head {
        compressed,
        ..Head::default()
    };
    let content = if parquet::is_parquet(&start) {
        head.format = "parquet";
        bytes::rejoin(start, rest)
    } else if !archive::is_archive(&start) {
        open_text(start, rest, &mut head, wanted)?
    } else if archive::starts_as_workbook(&start) {
        head.format = "xlsx";
        bytes::rejoin(start, rest)
    } else {
        let archive = Archive::new(bytes::rejoin(start, rest))?;
        let Some(workbook) = archive.as_workbook() else {
            return Ok(Found::Archive(archive));
        };
        head.format = "xlsx";
        Box::new(workbook)
    };
    Ok(Found::File(Opened {
        head,
        content,
        caller: caller.clone(),
        likeness: None,
    }))
}

fn open_text<'a>(
    start: Vec<u8>,
    rest: Box<dyn Read + 'a>,
    head: &mut Head,
    wanted: &Wanted<'a>,
) -> Result<Box<dyn Read + 'a>> {
    bytes::refuse_other_formats(&start)?;
    let mut rest = encoding::decode(start, rest, wanted.encoding, head);
    let mut start = bytes::take(&mut rest, SAMPLE_BYTES)?;
    bytes::refuse_other_text(&start)?;
    head.format = if json::uncover(&mut start) {
        "json"
    } else {
        "csv"
    };
    Ok(bytes::rejoin(start, rest))
}

impl<'a> Opened<'a> {
    /// Opens a small table, which may be the only file in a ZIP archive.
    pub(crate) fn new(source: impl Read + 'a, wanted: &Wanted<'a>) -> Result<Self> {
        let caller = Caller::new(source);
        let mut archive = match find(caller.clone(), &caller, wanted)? {
            Found::File(file) => return Ok(file),
            Found::Archive(archive) => archive,
        };
        let members = archive.contents(wanted)?.members;
        let [member] = members.as_slice() else {
            return Err(Error::invalid(format!(
                "the ZIP archive holds {}; give the one that is meant",
                listed(members.iter().map(|member| &member.name))
            )));
        };
        let content = bytes::take(&mut archive.open(member)?, usize::MAX)?;
        open_member(Cursor::new(content), &caller, wanted)
    }

    pub(crate) fn is_json(&self) -> bool {
        self.head.format == "json"
    }

    /// The whole content of a text file, in UTF-8.
    pub(crate) fn text(&mut self) -> Result<Vec<u8>> {
        let text = bytes::take(&mut self.content, usize::MAX)?;
        self.content = Box::new(Cursor::new(text.clone()));
        Ok(text)
    }

    pub(crate) fn read(mut self, wanted: &Wanted, sink: &mut dyn Sink) -> Result<()> {
        if let Some(likeness) = self.likeness.take() {
            return self.read(wanted, &mut likeness.watch(wanted, sink));
        }
        match self.head.format {
            "xlsx" => workbook::read(self.content, self.head, wanted, sink),
            "parquet" => parquet::read(self.content, &self.caller, self.head, wanted, sink),
            "json" => json::read(self.content, self.head, wanted, sink),
            _ => delimited::read(self.content, self.head, wanted, sink),
        }
    }
}
