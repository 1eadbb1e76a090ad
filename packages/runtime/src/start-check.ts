/** What the `check` command calls in place of a lifecycle, which it neither builds nor starts. */
export abstract class StartCheck {
  /** Throws what the start would. */
  abstract check(): void;
}
