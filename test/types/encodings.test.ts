import { describe, expect, test } from 'vitest';
import { fromHex, string } from 'wirestruct';
import { createError, holding, packed, parseError, valueTrip, writesBack } from '../support/round-trip.js';

const text = (encoding: string, invalid?: 'replace') => string({ toEnd: true, encoding, invalid });

describe('text is written and read as the Encoding Standard has it', () => {
  test.each([
    ['big5', '十卅', 'a451 a4ca'],
    ['big5', '═╞╡╪', 'f9f9 f9e9 f9eb f9ea'],
    ['big5', '兀╭', 'a461 a27e'],
    ['big5', '①ぁЖ␀€￭', 'c6a1 c6e7 c7fa a3c0 a3e1 f9fe'],
    ['gb18030', '€\u3000', 'a2e3 a1a1'],
    ['gb18030', '\x80\ufffd\uffff', '81308130 8431a437 8431a439'],
    ['gb18030', '\u{10000}😀\u{10ffff}', '90308130 9439fc36 e3329a35'],
    ['gb18030', 'ḿ\ue7c7︐龴', 'a8bc 8135f437 a6d9 fe59'],
    ['gbk', '€中ḿ', '80 d6d0 a8bc'],
    ['shift_jis', '髙ⅰ纊', 'fbfc fa40 fa5c'],
    ['shift_jis', '≒Ⅰ￢', '81e0 8754 81ca'],
    ['shift_jis', '\x1a\x1c\x7f\x80\\~ｱ', '1a 1c 7f 80 5c 7e b1'],
    ['euc-jp', '髙ｱ～', 'fce2 8eb1 a1c1'],
    ['euc-kr', '똠갂힣가€®', '8c63 8141 c652 b0a1 a2e6 a2e7'],
    ['iso-2022-jp', 'a日本b', '61 1b2442 467c 4b5c 1b2842 62'],
    ['iso-2022-jp', '¥a\\‾日', '1b284a 5c 61 1b2842 5c 1b284a 7e 1b2442 467c 1b2842'],
    ['ibm866', '\x1a\x1c\x7fА', '1a 1c 7f 80'],
    ['koi8-u', 'ўЎ', 'ae be'],
    ['windows-1252', '€\x81', '80 81'],
    ['windows-1255', '\u05ba', 'ca'],
  ])('%s %j', (encoding, value, hex) => {
    valueTrip(text(encoding), hex, value);
    const edited = holding(text(encoding)).parse(fromHex('41'));
    edited.value = value;
    expect(edited.toHex()).toBe(packed(hex));
  });
});

describe('another spelling of a character is kept until the text changes', () => {
  test.each([
    ['big5', '十', 'a2cc', 'a451'],
    ['big5', '═', 'a2a4', 'f9f9'],
    ['gb18030', '€', '80', 'a2e3'],
    ['gb18030', '\u3000', 'a3a0', 'a1a1'],
    ['gbk', '€', 'a2e3', '80'],
    ['shift_jis', '髙', 'eee0', 'fbfc'],
    ['shift_jis', '≒', '8790', '81e0'],
    ['euc-jp', '～', '8fa2b7', 'a1c1'],
    ['iso-2022-jp', '日', '1b2440 467c', '1b2442 467c 1b2842'],
  ])('%s %j', (encoding, value, other, standard) => {
    const record = writesBack(holding(text(encoding)), other);
    expect(record.value).toBe(value);
    expect(record.toHex()).toBe(packed(other));
    record.value += 'a';
    expect(record.toHex()).toBe(packed(`${standard} 61`));
  });
});

describe('text that would read back as other text is refused', () => {
  test.each([
    ['shift_jis', '¥'],
    ['shift_jis', '‾'],
    ['shift_jis', '−'],
    ['euc-jp', '¥'],
    ['euc-jp', '−'],
    ['iso-2022-jp', 'ｱ'],
    ['iso-2022-jp', '\x1b'],
    ['gb18030', '\ue5e5'],
    ['gb18030', '\ue78d'],
    ['gb18030', '\ud800'],
  ])('%s %j', (encoding, value) => {
    expect(createError(holding(text(encoding)), { value }).message).toContain(`${encoding} cannot hold`);
    expect(holding(text(encoding, 'replace')).create({ value }).toHex()).toBe('3f');
  });
});

describe('bytes that the standard has no character for are refused', () => {
  test.each([
    ['big5', '80', '\ufffd'],
    ['big5', '8140', '\ufffd@'],
    ['euc-jp', '80', '\ufffd'],
    ['euc-jp', '8ee0', '\ufffd'],
    ['euc-jp', '8ff3a1', '\ufffd'],
    ['euc-kr', 'c9a1', '\ufffd'],
    ['gb18030', 'ff', '\ufffd'],
    ['gb18030', '813081', '\ufffd'],
    ['gb18030', '8431a530', '\ufffd'],
    ['shift_jis', '8122', '\ufffd"'],
    ['iso-2022-jp', '1b2442 1b2842 61', '\ufffda'],
    ['windows-874', 'db', '\ufffd'],
    ['windows-1253', 'aa', '\ufffd'],
  ])('%s %s', (encoding, hex, replaced) => {
    expect(parseError(holding(text(encoding)), hex).message).toContain(`the bytes are not ${encoding}`);
    expect(writesBack(holding(text(encoding, 'replace')), hex).value).toBe(replaced);
  });
});
