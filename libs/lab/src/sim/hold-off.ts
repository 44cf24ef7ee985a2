/** Follows a condition, but becomes true only once that has held for a time. It starts out true. */
export class HoldOff {
  readonly #onOver: () => void;
  #isOver = true;
  #timer: NodeJS.Timeout | undefined;

  constructor(onOver: () => void) {
    this.#onOver = onOver;
  }

  get isOver(): boolean {
    return this.#isOver;
  }

  /** Without a time, it stays true. */
  follow(condition: boolean, holdMs = 0): void {
    if (holdMs === 0 || !condition) {
      clearTimeout(this.#timer);
      this.#timer = undefined;
      this.#isOver = holdMs === 0;
    } else if (!this.#isOver) {
      this.#timer ??= setTimeout(() => {
        this.#isOver = true;
        this.#onOver();
      }, holdMs).unref();
    }
  }
}
