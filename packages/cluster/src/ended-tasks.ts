/** Bounds the memory of a process that adds one-off tasks under ever new names. */
const MOST_KEPT = 50_000;

/** The tasks that were added in code and have ended on this node, so that adding one again makes a new task. */
export class EndedTasks {
  readonly #generations = new Map<string, number>();

  add(key: string, generation: number): void {
    this.#generations.delete(key);
    this.#generations.set(key, generation);
    if (this.#generations.size > MOST_KEPT) this.#generations.delete(this.#generations.keys().next().value!);
  }

  /** The generation in which a task of that name ended, if one did. */
  get(key: string): number | undefined {
    return this.#generations.get(key);
  }
}
