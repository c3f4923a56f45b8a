// Source text is built only through `js`, which quotes whatever is not already code.
import { engine } from './settings.js';

export class Code {
  constructor(readonly text: string) {}
}

type Piece = Code | string | number | boolean;

function spell(piece: Piece): string {
  if (piece instanceof Code) return piece.text;
  if (typeof piece === 'string') return JSON.stringify(piece);
  return typeof piece === 'number' && piece < 0 ? `(${piece})` : String(piece);
}

export function js(texts: TemplateStringsArray, ...pieces: Piece[]): Code {
  return new Code(texts.reduce((text, next, index) => text + spell(pieces[index - 1]) + next));
}

export function join(parts: readonly Code[], separator: Code): Code {
  return new Code(parts.map((part) => part.text).join(separator.text));
}

/** A whole number, as a small integer where it fits: the cursor holds doubles, which index bytes slowly. */
export const asIndex = (value: Code): Code => js`(${value} <= 0x7fffffff ? ${value} | 0 : ${value})`;

let moduleCount = 0;

/** One generated module: its functions, and the values that they get by reference. */
export class Module {
  private readonly references = new Map<unknown, Code>();
  private readonly statements: Code[] = [];
  private readonly functions = new Map<object, Map<string, Code>>();
  private names = 0;

  /** A fresh identifier. `stem` is the compiler's own word, never a user's. */
  name(stem: 'read' | 'write' | 'copy' | 'v' | 'ref'): Code {
    return new Code(`${stem}${this.names++}`);
  }

  ref(value: unknown): Code {
    const name = this.references.get(value) ?? this.name('ref');
    this.references.set(value, name);
    return name;
  }

  /** The name of a class's function for one situation; `define` is called the first time. */
  functionFor(
    stem: 'read' | 'write' | 'copy',
    type: object,
    situation: string,
    define: (name: Code) => Code,
  ): Code {
    const known = this.functions.get(type) ?? new Map<string, Code>();
    this.functions.set(type, known);
    let name = known.get(situation);
    if (!name) {
      name = this.name(stem);
      known.set(situation, name);
      this.add(define(name));
    }
    return name;
  }

  add(statement: Code): void {
    this.statements.push(statement);
  }

  /** Whether the code so far reads a property of the cursor, or hands it to a function outside. */
  get touchesCursor(): boolean {
    return this.statements.some(({ text }) => /\bc\.|ref\d+\(c,/.test(text));
  }

  /** Runs the module and gives the value of `result`. Throws where code generation is forbidden. */
  run<Result>(result: Code): Result {
    // Constants, unlike parameters, are folded into optimised code.
    const bindings = [...this.references.values()].map(
      (name, index) => js`const ${name} = values[${index}];`,
    );
    // Modules of the same text would share what the engine learns about them, and so run as generic code.
    const source = join(
      [js`'use strict'; // ${moduleCount++}`, ...bindings, ...this.statements, js`return (${result});`],
      js`\n`,
    );
    return new Function('values', source.text)([...this.references.keys()]);
  }
}

let allowed: boolean | undefined;

/** Whether to generate code. It asks the platform once: under a Content Security Policy each refusal is reported. */
export function mayGenerate(): boolean {
  if (!engine.compile) return false;
  try {
    allowed ??= new Module().run(js`true`);
  } catch {
    allowed = false;
  }
  return allowed === true;
}
