import { withoutColour } from '../../record/text.js';
import { parseLine } from '../parse.js';
import { headOf, type Head } from '../plain-text.js';
import type { ContainerLine } from '../wrappers.js';
import type { Give, Joiner, Piece } from './joiner.js';
import { containerLineOf, rewrapped } from './parts.js';

/** Well below the size at which a record is cut. The rest of a longer stack is another record. */
const MAX_LENGTH = 256 * 1024;
const WARN = 13;

const IN_A_STACK =
  /^(?:\s|[}\])]|"\}|Caused by\b|Suppressed:|Stack trace:|\[stacktrace\]|#\d+ |During handling of|The above exception|goroutine \d|created by |\(Use `|[\w./*()-]+\(.*\)$)/;
const STARTS_A_STACK =
  /^(?:Traceback \(|(?:Uncaught )?(?:[\w$]+\.)*\w*(?:Error|Exception|Throwable)(?: [[(]\w+[\])])?(?::|$))/;

/** A line of plain text, and the stack below it. */
export class TextWithStack {
  readonly #lines: string[];
  /** It is a line that an error may well follow. */
  readonly #expectsError: boolean;
  #length: number;

  constructor(first: string, { stamp, severityNumber = stamp ? WARN : 0 }: Head = headOf(first)) {
    this.#lines = [first];
    this.#expectsError = severityNumber >= WARN;
    this.#length = first.length;
  }

  get text(): string {
    const last = this.#lines.findLastIndex((line) => line.trim() !== '');
    return this.#lines.slice(0, last + 1).join('\n');
  }

  /** False if the line is no part of it. `isSure`: the caller knows that it is. */
  add(line: string, isSure = false): boolean {
    if (this.#length + line.length > MAX_LENGTH || !(isSure || this.#continues(line))) return false;
    this.#lines.push(line);
    this.#length += line.length + 1;
    return true;
  }

  #continues(line: string): boolean {
    const lines = this.#lines;
    const text = withoutColour(line.slice(0, 1000));
    if (text === '') return true;
    // Some loggers pad their level on the left.
    if (IN_A_STACK.test(text)) return !(/^ {1,2}\S/.test(text) && headOf(line).severityNumber);
    // Python names the error last, below the frames.
    const isInTraceback =
      /^\s/.test(lines.at(-1)!) &&
      /^ {2}File "/.test(lines.findLast((one) => !/^ {4}/.test(one)) ?? '');
    if (isInTraceback && /^[\w.]+(?::|$)/.test(text) && !headOf(text).severityNumber) return true;
    const isChained = lines.length > 2 && /exception(?: occurred)?:$/.test(lines.at(-2)!);
    return (this.#expectsError || isChained) && STARTS_A_STACK.test(text);
  }
}

interface Group {
  readonly first: Piece;
  readonly container: ContainerLine | undefined;
  readonly lines: TextWithStack;
}

/** Joins each line of plain text and the stack below it. */
export class StackJoiner implements Joiner {
  #group: Group | undefined;

  constructor(private readonly give: Give) {}

  get held(): Piece[] {
    return this.#group ? [this.#group.first] : [];
  }

  take(piece: Piece): void {
    const container = containerLineOf(piece.text);
    const text = container?.text ?? piece.text;
    const isText = parseLine(text).entries.length === 0;
    const group = this.#group;
    if (isText && group && group.container?.stream === container?.stream && group.lines.add(text))
      return;
    this.release();
    if (!isText || text.trim() === '') return this.give(piece);
    this.#group = { first: piece, container, lines: new TextWithStack(text) };
  }

  release(): void {
    if (!this.#group) return;
    const { first, container, lines } = this.#group;
    const { text } = lines;
    this.#group = undefined;
    const isOneLine = text === (container ?? first).text;
    this.give(
      isOneLine ? first : { ...first, text: container ? rewrapped(container, text) : text },
    );
  }
}
