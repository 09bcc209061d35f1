//! Bytes to text.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252};

use super::lines::line_at;
use crate::Result;
use crate::error::{quoted, reject};

/// The text, and a note for the user if its encoding had to be inferred.
pub fn text(mut bytes: Vec<u8>, label: Option<&str>) -> Result<(String, Option<String>)> {
    let mut encoding = label.map(by_label).transpose()?;
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        reject!("the file is in UTF-32, which cannot be read; save it again as UTF-8");
    }
    if let Some((marked, len)) = Encoding::for_bom(&bytes) {
        bytes.drain(..len);
        encoding = Some(marked);
    }
    let encoding = encoding.or(match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    });
    if let Some(encoding) = encoding.filter(|&encoding| encoding != UTF_8) {
        return Ok((strictly(&bytes, encoding)?, None));
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok((text, None)),
        Err(error) if encoding.is_some() => Ok((strictly(error.as_bytes(), UTF_8)?, None)),
        Err(error) => code_page(error.as_bytes(), error.utf8_error().valid_up_to()),
    }
}

/// Knows Python's spellings too, such as `utf-8-sig` and `latin_1`.
pub fn by_label(label: &str) -> Result<&'static Encoding> {
    let dashed = label.to_lowercase().replace('_', "-").replace("-sig", "").replace("-16-", "-16");
    let windows =
        dashed.replace("cp932", "sjis").replace("cp949", "euc-kr").replace("cp936", "gbk");
    let spellings = [label, &windows, &dashed.replace('-', "")];
    match spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes())) {
        Some(encoding) => Ok(encoding),
        None => reject!("{} is not a known encoding; try `encoding=\"cp1250\"`", quoted(label)),
    }
}

fn strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    crate::memory::ensure(room.unwrap_or(0))?;
    let mut text = String::with_capacity(room.unwrap_or(0));
    if decoder.decode_to_string_without_replacement(bytes, &mut text, true).0
        != DecoderResult::InputEmpty
    {
        reject!(
            "line {} is not valid {}; save the file again as UTF-8, or name its `encoding`",
            line_at(text.as_bytes(), text.len()),
            encoding.name()
        );
    }
    Ok(text)
}

/// The accented letters of the languages that each code page serves. The first wins a tie.
static ALPHABETS: [(&Encoding, &str); 11] = [
    (WINDOWS_1252, "àâçèéêëîïôùûüœ"),
    (WINDOWS_1250, "ăâîşţ"),
    (WINDOWS_1252, "áéíñóúü¿¡"),
    (WINDOWS_1252, "àèéìòù"),
    (WINDOWS_1252, "äåæéöøüß"),
    (WINDOWS_1252, "àáâãçéêíóôõúºª"),
    (WINDOWS_1250, "ąćęłńóśźż"),
    (WINDOWS_1250, "áäčďéěíĺľňóôŕřšťúůýž"),
    (WINDOWS_1250, "áéíóöőúüű"),
    (WINDOWS_1250, "čćđšž"),
    (WINDOWS_1250, "ăâîşţáéíóöőúüű"),
];

/// Picks Windows-1250 or -1252, by which one spells the letters of a single language.
fn code_page(bytes: &[u8], invalid_at: usize) -> Result<(String, Option<String>)> {
    crate::memory::ensure(6 * bytes.len())?;
    let line = line_at(bytes, invalid_at);
    if memchr::memchr(0, &bytes[..bytes.len().min(512)]).is_some() {
        reject!("this is neither text nor a workbook; unpack it, or save it as CSV or xlsx");
    }
    let high = |bytes: &[u8]| bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let as_utf8: usize = bytes.utf8_chunks().map(|chunk| high(chunk.valid().as_bytes())).sum();
    // Latin scripts mix accented and plain letters, where other scripts come in runs.
    let runs = bytes.split(u8::is_ascii).filter(|run| run.len() > 3).map(<[u8]>::len);
    if 2 * as_utf8.max(runs.sum()) > high(bytes) {
        reject!(
            "line {line} is not UTF-8, and the file is not in Windows-1250 or -1252 either; save \
             it again as UTF-8, or name its encoding, such as `encoding=\"cp1251\"`"
        );
    }
    let accents: Vec<_> =
        bytes.iter().copied().filter(|byte| !byte.is_ascii()).take(1 << 16).collect();
    // The Portuguese "ão" has the bytes of "ăo", which is not Romanian.
    let portuguese = memchr::memmem::find_iter(bytes, b"\xe3o").count();
    let strangers = |(encoding, letters): &&(&'static Encoding, &str)| {
        let text = encoding.decode_without_bom_handling(&accents).0.to_lowercase();
        let foreign =
            text.chars().filter(|&c| !letters.contains(c) && !"€£°\u{a0}–—’“”„".contains(c));
        foreign.count() + if *encoding == WINDOWS_1250 { portuguese } else { 0 }
    };
    let chosen = ALPHABETS.iter().min_by_key(strangers).map_or(WINDOWS_1252, |best| best.0);
    let other = if chosen == WINDOWS_1252 { WINDOWS_1250 } else { WINDOWS_1252 };
    let text = strictly(bytes, chosen)?;
    let note = (text != other.decode_without_bom_handling(bytes).0).then(|| {
        format!(
            "the file is not UTF-8, and was read as {}; if accents look wrong, pass \
             `encoding=\"{}\"`",
            chosen.name(),
            other.name()
        )
    });
    Ok((text, note))
}
