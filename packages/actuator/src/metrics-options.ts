/** A prom-client `Registry`, described so that compiling does not need that package. */
export interface MetricsRegistry {
  /** The media type of what `metrics()` gives. */
  readonly contentType: string;
  /** All metrics, as text for a scraper. */
  metrics(): Promise<string>;
  /** Adds a metric. */
  registerMetric(metric: never): void;
  /** Removes a metric. */
  removeSingleMetric(name: string): void;
}

/** Options of the `prometheus` endpoint. */
export interface MetricsOptions {
  /** Gets the metrics, and is served whole. Default: a registry of the application's own. */
  registry?: MetricsRegistry;
  /** The most tasks with series of their own; the rest count as `task="(other)"`. Default 200. */
  maxTaskLabels?: number;
}
