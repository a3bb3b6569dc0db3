//! Text of any size, decoded as it is read.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::Decoder;

use crate::source::guess_encoding;

/// Far above any row. Without a limit, a file that has no line ends would be held whole.
const LONGEST_LINE: usize = 16 << 20;
const CHUNK: usize = 1 << 16;

/// Gives UTF-8 without a byte-order mark, in which a line ends with `\n`.
pub(super) struct Decoded<R> {
    source: io::Chain<Cursor<Vec<u8>>, BufReader<R>>,
    decoder: Decoder,
    text: Cursor<Vec<u8>>,
    follows_return: bool,
    /// The bytes since the last line end.
    run: usize,
}

impl<R: Read> Decoded<R> {
    pub(super) fn new(mut source: R) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(CHUNK as u64).read_to_end(&mut start)?;
        // The last character may have been cut in two.
        let whole = start.iter().rposition(u8::is_ascii).map_or(0, |place| place + 1);
        let decoder = guess_encoding(&start[..whole]).new_decoder();
        let source = Cursor::new(start).chain(BufReader::with_capacity(CHUNK, source));
        Ok(Self { source, decoder, text: Cursor::default(), follows_return: false, run: 0 })
    }

    /// Says whether the source had any more.
    fn decode_more(&mut self) -> io::Result<bool> {
        let (bytes, text) = (self.source.fill_buf()?, self.text.get_mut());
        text.resize(3 * CHUNK + 16, 0);
        let (_, read, written, _) = self.decoder.decode_to_utf8(bytes, text, false);
        text.truncate(written);
        if self.follows_return || text.contains(&b'\r') {
            text.retain_mut(|byte| {
                let is_second_half =
                    std::mem::replace(&mut self.follows_return, *byte == b'\r') && *byte == b'\n';
                *byte = if *byte == b'\r' { b'\n' } else { *byte };
                !is_second_half
            });
        }
        self.run = text.iter().rev().position(|&byte| byte == b'\n').unwrap_or(self.run + written);
        if self.run > LONGEST_LINE {
            return Err(io::Error::other(format!(
                "a line is over the limit of {} MiB",
                LONGEST_LINE >> 20
            )));
        }
        self.source.consume(read);
        self.text.set_position(0);
        Ok(read > 0)
    }
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty() && self.decode_more()? {}
        self.text.read(buffer)
    }
}
