//! The bulk of a JSON Lines file, parsed on several threads.
//!
//! Pieces of whole lines are read ahead and given to [`plain`]. When it declines one, that piece
//! and all after it go back to the scanner. So whatever is new, odd or broken is met by the general
//! reader, in file order and with its line number.

use std::io::Read;
use std::sync::Arc;
use std::thread::Scope;

use super::plain;
use super::rows::{Known, Rows};
use super::scanner::Scanner;
use crate::Result;
use crate::pipeline::Pipeline;
use crate::table::{Block, PIECE_BYTES};

/// After a piece is declined the general reader goes on for this long. The pause doubles each time,
/// so that a file with no plain rows loses little by the attempts.
const FIRST_PAUSE_BYTES: u64 = PIECE_BYTES as u64;
const LONGEST_PAUSE_BYTES: u64 = 64 * FIRST_PAUSE_BYTES;

struct Job {
    known: Arc<Known>,
    text: Vec<u8>,
}

/// The rows of a piece, which keep its text.
struct Parsed {
    block: Block,
    text_bytes: usize,
    /// How many rows there are, with the empty ones. `None` if the piece was declined.
    count: Option<u64>,
}

impl Job {
    fn run(self) -> Parsed {
        let text_bytes = self.text.len();
        let mut block = Block::over(self.text);
        let count = plain::parse(&mut block, &self.known);
        Parsed {
            block,
            text_bytes,
            count,
        }
    }
}

pub(super) struct Lines<'scope, 'env> {
    pipeline: Pipeline<'scope, 'env, Job, Parsed>,
    /// The position in the file from which to try again.
    resume_at: u64,
    pause: u64,
}

impl<'scope, 'env> Lines<'scope, 'env> {
    pub(super) fn new(scope: &'scope Scope<'scope, 'env>, threads: Option<usize>) -> Self {
        Self {
            pipeline: Pipeline::new(scope, threads, Job::run),
            resume_at: 0,
            pause: FIRST_PAUSE_BYTES,
        }
    }

    pub(super) fn is_due(&self, scanner: &Scanner<impl Read>) -> bool {
        scanner.position() >= self.resume_at
    }

    /// Adds rows for as long as they are plain. The scanner must be at the start of one.
    pub(super) fn read(&mut self, scanner: &mut Scanner<impl Read>, rows: &mut Rows) -> Result<()> {
        let known = Arc::new(rows.known()?);
        while let Some(parsed) = self.next(scanner, &known) {
            let Some(count) = parsed.count else {
                self.put_back(parsed, scanner);
                break;
            };
            rows.add_block(parsed.block, count)?;
            self.pause = FIRST_PAUSE_BYTES;
        }
        self.resume_at = scanner.position() + self.pause;
        self.pause = LONGEST_PAUSE_BYTES.min(2 * self.pause);
        Ok(())
    }

    fn next(&mut self, scanner: &mut Scanner<impl Read>, known: &Arc<Known>) -> Option<Parsed> {
        while let Some(text) = scanner.take_lines() {
            let known = Arc::clone(known);
            if let Some(oldest) = self.pipeline.push(Job { known, text }) {
                return Some(oldest);
            }
        }
        self.pipeline.pop()
    }

    fn put_back(&mut self, declined: Parsed, scanner: &mut Scanner<impl Read>) {
        let mut text = Vec::new();
        let later = std::iter::from_fn(|| self.pipeline.pop());
        for piece in std::iter::once(declined).chain(later) {
            text.extend_from_slice(&piece.block.text[..piece.text_bytes]);
        }
        scanner.put_back(text);
    }
}
