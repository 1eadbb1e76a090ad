/** What a health indicator found. */
export interface Health {
  /** Whether the component works. */
  readonly status: 'UP' | 'DOWN';
  /** Shown to authorised callers only. */
  readonly details?: Readonly<Record<string, unknown>>;
}

/** A part of `health`. Bind one under this class, or list it in `components`. */
export abstract class HealthIndicator {
  /** Default: its class's name. */
  declare readonly name?: string;

  /** It counts as down if it throws, or takes more than 5 s. */
  abstract health(): Health | boolean | Promise<Health | boolean>;
}
