// Where Node's decoders, which are ICU's, depart from the Encoding Standard. The entries say what the standard says,
// so they do no harm where the platform is right.

/** Characters by their bytes, taken as one big-endian number. */
export type Corrections = Map<number, string>;

/** The characters from `first` to `last`. */
function span(first: string, last: string): string {
  const start = first.charCodeAt(0);
  const length = last.charCodeAt(0) - start + 1;
  return String.fromCharCode(...Array.from({ length }, (_, index) => start + index));
}

/** Each text gives the characters of consecutive codes, from its key on. */
function runs(texts: Record<number, string>): Corrections {
  return new Map(
    Object.entries(texts).flatMap(([first, text]) =>
      [...text].map((character, index) => [Number(first) + index, character] as const),
    ),
  );
}

function big5(): Corrections {
  const symbols = runs({
    41920: `${span('␀', '␟')}␡`,
    50849: span('①', '⑩') + span('⑴', '⑽') + span('ⅰ', 'ⅹ'),
    50879: '丶丿亅亠冂冖冫勹匸卩厶夊宀巛⼳广廴彐彡攴无疒癶辵隶¨ˆヽヾゝゞ〃仝々〆〇ー［］✽',
    50919: span('ぁ', 'じ'),
    51008: span('す', 'ん') + span('ァ', 'イ'),
    51105: `${span('ゥ', 'ヶ')}АБВГДЕЁЖЗИЙК`,
    51264: `${span('Л', 'е')}ё${span('ж', 'я')}⇧↸↹㇏𠃌乚𠂊刂䒑`,
    51361: '龰冈龱𧘇',
    51405: '￢￤＇＂㈱№℡゛゜⺀⺄⺆⺇⺈⺊⺌⺍⺕⺜⺝⺥⺧⺪⺬⺮⺶⺼⺾⻆⻊⻌⻍⻏⻖⻗⻞⻣',
    51445: 'ʃɐɛɔɵœøŋʊɪ',
    63998: '￭',
  });
  // The only sequences that stand for two code points. Chromium misreads them too.
  return symbols.set(0x8862, 'Ê\u0304').set(0x8864, 'Ê\u030c').set(0x88a3, 'ê\u0304').set(0x88a5, 'ê\u030c');
}

/** The Unified Hangul Code puts the syllables that KS X 1001 lacks, in order, on the codes that it leaves free. */
function eucKr(): Corrections {
  const pairs: number[] = [];
  for (let lead = 0xb0; lead <= 0xc8; lead++)
    for (let trail = 0xa1; trail <= 0xfe; trail++) pairs.push(lead, trail);
  const placed = new Set(new TextDecoder('euc-kr').decode(Uint8Array.from(pairs)));
  const corrections = runs({ 41702: '€®' });
  const isFree = (lead: number, trail: number): boolean =>
    trail < 0x80
      ? /[a-z]/i.test(String.fromCharCode(trail))
      : trail > 0x80 && trail < (lead < 0xa1 ? 0xff : 0xa1);
  let code = 0x8100;
  for (const syllable of span('가', '힣')) {
    if (placed.has(syllable)) continue;
    while (!isFree(code >> 8, code & 0xff)) code++;
    corrections.set(code++, syllable);
  }
  return corrections;
}

/** Early releases of Node 20 follow the edition of 2005, which had private-use code points for most of these. */
function gb18030(): Corrections {
  return runs({
    128: '€',
    41888: '\u3000',
    42713: '︐︒︑︓︔︕︖',
    42732: '︗︘',
    42739: '︙',
    65113: '龴',
    65121: '龵',
    65126: '龶龷',
    65133: '龸',
    65150: '龹',
    65168: '龺',
    65184: '龻',
    // From the platform, this would look like a failure.
    2217845815: '\ufffd',
  });
}

const CORRECTIONS: Record<string, () => Corrections> = {
  big5,
  'euc-kr': eucKr,
  gb18030,
  'koi8-u': () => runs({ 174: 'ў', 190: 'Ў' }),
  shift_jis: () => runs({ 128: '\x80' }),
  'windows-1255': () => runs({ 202: '\u05ba' }),
};

export const correctionsFor = (name: string): Corrections => CORRECTIONS[name]?.() ?? new Map();

const PRIVATE_USE = /[\ue000-\uf8ff]/;

const INVENTIONS: Record<string, (code: number, character: string) => boolean> = {
  big5: (code, character) => code <= 0xff || PRIVATE_USE.test(character),
  'euc-jp': (code) => code <= 0xff || (code >= 0x8ee0 && code <= 0x8eff) || code >= 0x8ff300,
  'euc-kr': (code, character) => code <= 0xff || PRIVATE_USE.test(character),
  'windows-874': (_, character) => PRIVATE_USE.test(character),
  'windows-1253': (code) => code === 0xaa,
};

/** Whether the platform's character for bytes beyond ASCII is one that the standard does not have there. */
export const isInvented = (name: string, code: number, character: string): boolean =>
  INVENTIONS[name]?.(code, character) ?? false;
