//! Guessing the encoding of text that is not Unicode.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};

/// How many lines with other characters than ASCII are looked at.
const LINES: usize = 2000;
/// The share of a text's characters that must be usual in a language for it to be that language.
const USUAL_SHARE: f64 = 0.7;
/// So many Chinese characters all look like Hangul about one time in twenty.
const TELLING_CHARACTERS: usize = 6;
/// Syllables that are frequent in Korean names and words. Chinese read as Korean has few of them.
const USUAL_HANGUL: &str = "\
    가각간감강개객거건게결경계고공과관광교구국권규그근글금기길김나날남내네넷노농뉴는니다단담당\
    대더데델도동드들디라랩량러레력로롯료루룹류를름리린림링마만매머메명모무문물미민바박반발방배\
    백버번법베벤별병보복본부북분브블비빈빛사산삼상새생서석선설성세센션소손솔송수순술스승시식신\
    실심아안액앤약양어언업에엔엘여역연영예오온와요용우운울원월웨위유육윤융은을음의이인일임입자\
    작장재저적전점정제조종주준중지진짜차창채천철청체최출치카커컴케코콘크클키타태터테텍토통투트\
    티팀파페평포표품프플피하학한합항해행허혁현협형호홍화환황회효훈휴희";

pub(super) fn guess(start: &[u8]) -> &'static Encoding {
    // Currency signs and no-break spaces alone give the detector no language to go by.
    if (start.iter()).all(|byte| matches!(byte, 0..=0x80 | 0xa0 | 0xa3 | 0xa5)) {
        return WINDOWS_1252;
    }
    let lines = start.split_inclusive(|byte| *byte == b'\n');
    let telling: Vec<&[u8]> = lines.filter(|line| !line.is_ascii()).take(LINES).collect();
    let text = telling.concat();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&text, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    if [EUC_JP, SHIFT_JIS, EUC_KR, GBK, BIG5].contains(&guess) {
        east_asian(&text, guess)
    } else {
        guess
    }
}

/// The detector is made for prose. A few names are valid in all these encodings, and it then leans
/// to Japanese, so its guess stands only if the text has kana or fits no other language.
fn east_asian(text: &[u8], guess: &'static Encoding) -> &'static Encoding {
    let is_japanese = guess == EUC_JP || guess == SHIFT_JIS;
    if is_japanese && share(text, guess, is_kana) > 0.0 && !is_usual_big5(text) {
        guess
    } else if share(text, EUC_KR, |c| USUAL_HANGUL.contains(c)) >= USUAL_SHARE
        || (guess != BIG5 && is_all_hangul(text))
    {
        EUC_KR
    } else if is_japanese && is_usual_gbk(text) {
        GBK
    } else if is_japanese && is_usual_big5(text) {
        BIG5
    } else {
        guess
    }
}

fn is_kana(c: char) -> bool {
    matches!(c, 'ぁ'..='ヶ')
}

/// The share of the characters beyond ASCII that pass `test`, when read in `encoding`.
fn share(text: &[u8], encoding: &'static Encoding, test: impl Fn(char) -> bool) -> f64 {
    let (decoded, _) = encoding.decode_without_bom_handling(text);
    let others = decoded.chars().filter(|c| !c.is_ascii());
    others.clone().filter(|&c| test(c)).count() as f64 / others.count().max(1) as f64
}

/// The characters of a text in which each one beyond ASCII takes two bytes.
fn byte_pairs(text: &[u8]) -> Vec<[u8; 2]> {
    let (mut bytes, mut pairs) = (text.iter().copied(), Vec::new());
    while let Some(lead) = bytes.find(|byte| !byte.is_ascii()) {
        pairs.push([lead, bytes.next().unwrap_or(0)]);
    }
    pairs
}

/// Hangul ends at lead byte C8, and two in five common Chinese characters lie beyond it.
fn is_all_hangul(text: &[u8]) -> bool {
    let distinct: std::collections::BTreeSet<_> = byte_pairs(text).into_iter().collect();
    distinct.len() >= TELLING_CHARACTERS
        && distinct
            .iter()
            .all(|pair| matches!(pair, [0xb0..=0xc8, 0xa1..=0xfe]))
}

/// Whether all is in GB 2312, and mostly in its first level, which has the common characters.
fn is_usual_gbk(text: &[u8]) -> bool {
    let pairs = byte_pairs(text);
    let common = pairs.iter().filter(|pair| matches!(pair, [0xb0..=0xd7, _]));
    pairs
        .iter()
        .all(|pair| matches!(pair, [0xa1..=0xf7, 0xa1..=0xfe]))
        && common.count() as f64 >= USUAL_SHARE * pairs.len() as f64
}

/// Whether all is among Big5's common characters, and some has a second byte that EUC lacks.
fn is_usual_big5(text: &[u8]) -> bool {
    let pairs = byte_pairs(text);
    (pairs.iter()).all(|pair| matches!(pair, [0xa1..=0xc6, 0x40..=0x7e | 0xa1..=0xfe]))
        && pairs.iter().any(|[_, trail]| trail.is_ascii())
}
