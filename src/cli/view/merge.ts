import type { ParsedLine } from '../../reading/entry.js';
import { parseLine } from '../../reading/parse.js';
import type { Input } from '../inputs.js';

export type TimedLine = { text: string; parsed: ParsedLine; time: number };

/** The lines of several inputs by time. A line with none stays behind the one before it. */
export async function* mergeByTime(inputs: Input[]): AsyncIterable<TimedLine[]> {
  let readers = inputs.map((input) => ({
    batches: input[Symbol.asyncIterator](),
    lines: [] as TimedLine[],
    time: -Infinity,
  }));
  for (;;) {
    for (const reader of readers) {
      while (reader.lines.length === 0) {
        const next = await reader.batches.next();
        if (next.done) break;
        reader.lines = next.value.lines
          .map((text: string) => {
            const parsed = parseLine(text);
            const time = Date.parse(parsed.entries[0]?.line.time ?? '');
            return { text, parsed, time: Number.isNaN(time) ? reader.time : (reader.time = time) };
          })
          .toReversed();
      }
    }
    readers = readers.filter(({ lines }) => lines.length > 0);
    if (readers.length === 0) return;
    const merged: TimedLine[] = [];
    for (let isFull = true; isFull;) {
      const { lines } = readers.reduce((a, b) =>
        b.lines.at(-1)!.time < a.lines.at(-1)!.time ? b : a,
      );
      merged.push(lines.pop()!);
      isFull = lines.length > 0;
    }
    yield merged;
  }
}
