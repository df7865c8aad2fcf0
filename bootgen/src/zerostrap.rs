//! Disks for zerostrap, around `sectors/zerostrap.M1pp`.

use std::collections::HashMap;

use crate::code::{Code, console_option, program_option, sector_file};
use crate::image::{BOOT_ADDRESS, STAGE_ADDRESS, check_size};
use crate::origin::quoted;
use crate::{Console, Diagnostic, Error, Image, Medium, Source};

/// The address of the text.
const TEXT: usize = 0x8008;
/// Where the boot sector loads the second sector.
const LOAD_ADDRESS: usize = 0x8000;
/// The bytes up to 0x10000, less a NUL to end the text.
const MAX_TEXT: usize = 0x10000 - TEXT - 1;
/// The slots of the sector's table, less a free one to end a search.
const MAX_DEFINITIONS: usize = 8191;

/// The mode that the sector puts the screen in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Video {
    /// 80 by 25 characters.
    Text,
    /// 320 by 200 pixels.
    Mode13h,
}

/// A disk that runs `program`, or else one that takes a program typed at boot.
pub fn image(
    program: Option<&Source>,
    console: Console,
    video: Video,
    medium: Medium,
) -> Result<Image, Error> {
    let text = program.map_or(&[][..], Source::text);
    check_size(text.len(), MAX_TEXT)?;
    program.map_or(Ok(()), check_table)?;
    let video = match video {
        Video::Text => sector_file!("options/text.M1pp"),
        Video::Mode13h => sector_file!("options/13h.M1pp"),
    };
    let (origin, main) = (program_option(program.is_some()), sector_file!("zerostrap.M1pp"));
    let code = Code::new(&[origin, console_option(console), video, main], medium, BOOT_ADDRESS);
    if medium == Medium::Floppy {
        return Ok(Image::new(code, TEXT - LOAD_ADDRESS, text));
    }
    let mut text = text.to_vec();
    text.resize(MAX_TEXT + 1, 0);
    Image::staged(code, TEXT - STAGE_ADDRESS as usize, &text, medium)
}

/// The word that starts `text`, and the key that the sector's `word` makes of it.
fn key(text: &[u8]) -> Option<(&[u8], u32)> {
    let (&first, rest) = text.split_first()?;
    let is_label = first.is_ascii_digit();
    let goes_on = |byte: &&u8| if is_label { byte.is_ascii_digit() } else { **byte > b' ' };
    let word = &text[..1 + rest.iter().take_while(goes_on).count()];
    let start = u32::from(first.wrapping_sub(b'0'));
    let digit = |key: u32, &byte: &u8| key.wrapping_mul(10).wrapping_add((byte - b'0').into());
    let letter = |key: u32, &byte: &u8| key.wrapping_mul(127).wrapping_sub(byte.into());
    Some(match is_label {
        true => (word, word[1..].iter().fold(start, digit)),
        false => (word, word[1..].iter().fold(start.wrapping_neg(), letter)),
    })
}

/// Refuses a text whose definitions the sector's hash table cannot keep apart.
fn check_table(source: &Source) -> Result<(), Error> {
    let text = source.text();
    let mut table = HashMap::new();
    for start in (1..=text.len()).filter(|&start| text[start - 1] == b'#') {
        let Some((word, key)) = key(&text[start..]) else { continue };
        let refuse = |message| {
            Err(Diagnostic::at(source.position(start - 1..start + word.len()), message).into())
        };
        if let Some(earlier) = table.insert(key, word) {
            // Labels with one key are one label, and nothing calls the first word of a comment.
            let both = |test: fn(u8) -> bool| test(earlier[0]) && test(word[0]);
            if earlier != word && !both(|byte| byte.is_ascii_digit()) && !both(|byte| byte <= b' ')
            {
                let (earlier, word) = (quoted(earlier), quoted(word));
                return refuse(format!(
                    "the boot sector's hash cannot tell {word} from {earlier}: change one of them"
                ));
            }
        }
        if table.len() > MAX_DEFINITIONS {
            return refuse(format!(
                "the boot sector has room for {MAX_DEFINITIONS} different words after a `#`"
            ));
        }
    }
    Ok(())
}
