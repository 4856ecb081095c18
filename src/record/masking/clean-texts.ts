/** A shorter text is scanned as fast as it is looked up. */
const [SHORTEST, LONGEST, MAX_TEXTS] = [8, 512, 1024];

/** Ids come once, and messages again and again. Taking few of those offered keeps mostly the latter. */
const TAKES_ONE_IN = 61;

/** Texts that were found to hold no secret. Messages, statements and user agents keep coming back. */
export class CleanTexts {
  readonly #texts = new Set<string>();
  #offered = 0;

  has(text: string): boolean {
    return text.length >= SHORTEST && text.length <= LONGEST && this.#texts.has(text);
  }

  offer(text: string): void {
    if (text.length < SHORTEST || text.length > LONGEST || ++this.#offered < TAKES_ONE_IN) return;
    this.#offered = 0;
    if (this.#texts.size >= MAX_TEXTS) this.#texts.clear();
    // A copy, since a slice would keep all of the text that it was cut from.
    this.#texts.add(text.split('').join(''));
  }
}
