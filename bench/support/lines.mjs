import { appendFileSync } from 'node:fs';

const STARTED_AT = Date.now() - 3_600_000;

/** Five records in a row share a trace. */
export const traceOf = (n) =>
  `4bf92f3577b34da6${Math.floor(n / 5)
    .toString(16)
    .padStart(16, '0')}`;

/** Appends the lines numbered from `from` up to `to`, as the standard workload writes them. */
export function writeLines(path, from, to) {
  for (let first = from; first < to; first += 10_000) {
    let text = '';
    for (let n = first; n < Math.min(to, first + 10_000); n++) {
      const time = new Date(STARTED_AT + n / 3).toISOString();
      text += `{"name":"api","hostname":"web-1","pid":7,"level":30,"region":"eu-west-1","method":"GET","path":"/orders/recent","status":200,"n":${n},"duration":${(n % 800) / 8},"cached":${n % 2 === 0},"msg":"request handled","time":"${time}","v":0,"trace_id":"${traceOf(n)}","span_id":"00f067aa0ba902b7","trace_flags":"01"}\n`;
    }
    appendFileSync(path, text);
  }
}
