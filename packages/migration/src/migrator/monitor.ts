import { checkOptions } from '@kn/data/driver';
import { type Counts, type MoveProgress, noCounts } from '../move/report.js';
import { Metrics, type MetricsCollector } from './metrics.js';

/** A rate over less time than this says more about where a batch ended than about speed. */
const RATE_WINDOW_MS = 1000;

export interface MonitorOptions {
  /** The least time between lines of the log. Without it, and without `onLog`, nothing is logged. Defaults to 10,000. */
  logIntervalMs?: number;
  /** Defaults to standard error. */
  onLog?: (line: string) => void;
  /** The `prom-client` module, or `{ Counter, Gauge, register }` with a registry of your own. */
  metricsCollector?: MetricsCollector;
}

export interface MigrationStatistics extends Counts {
  durationMs: number;
  avgRecordsPerSecond: number;
  /** Over any second or so. */
  peakRecordsPerSecond: number;
  /** The resident memory of the whole process. */
  peakMemoryMb: number;
}

function lineOf({
  collection,
  read,
  written,
  skipped,
  rejected,
  percentage,
  recordsPerSecond,
  remainingMs,
}: MoveProgress): string {
  const share = percentage === undefined ? '' : ` (${Math.floor(percentage)}%)`;
  const left = remainingMs === undefined ? '' : `, ${Math.ceil(remainingMs / 1000)} s left`;
  const counts = `${read} read${share}, ${written} written, ${skipped} skipped, ${rejected} rejected`;
  return `${JSON.stringify(collection)}: ${counts}, ${Math.round(recordsPerSecond)} records/s${left}`;
}

/**
 * Follows one migration at a time: keeps its statistics, logs its progress, and feeds metrics.
 *
 * @example
 * const monitor = new MigrationMonitor({ logIntervalMs: 10_000, metricsCollector: promClient });
 * await migrator.migrate({ monitor });
 */
export class MigrationMonitor {
  readonly #log: MonitorOptions['onLog'];
  readonly #logIntervalMs: number;
  readonly #metrics: Metrics | undefined;
  #latest: MoveProgress | undefined;
  #window = { elapsedMs: 0, read: 0 };
  #loggedAt = 0;
  #peakRate = 0;
  #peakBytes = 0;

  constructor(options: MonitorOptions = {}) {
    checkOptions(
      options,
      { logIntervalMs: 'count', onLog: 'function', metricsCollector: 'object' },
      'MigrationMonitor',
    );
    const { logIntervalMs, onLog, metricsCollector } = options;
    this.#log = onLog ?? (logIntervalMs === undefined ? undefined : console.error);
    this.#logIntervalMs = logIntervalMs ?? 10_000;
    this.#metrics = metricsCollector && new Metrics(metricsCollector);
  }

  /** Starts the statistics anew. The metrics go on counting. A `Migrator` calls this before each migration. */
  reset(): void {
    this.#latest = undefined;
    this.#window = { elapsedMs: 0, read: 0 };
    [this.#loggedAt, this.#peakRate, this.#peakBytes] = [0, 0, 0];
    this.#metrics?.restart();
  }

  /** Fits `onProgress`. */
  readonly update = (progress: MoveProgress): void => {
    if (progress === this.#latest) return;
    const { elapsedMs, read } = progress;
    // A resumed move starts with records that it did not read, and a second phase or attempt starts lower.
    if (!this.#latest || read < this.#latest.read) this.#window = { elapsedMs, read };
    this.#latest = progress;
    this.#peakBytes = Math.max(this.#peakBytes, process.memoryUsage.rss());
    const span = elapsedMs - this.#window.elapsedMs;
    if (span >= RATE_WINDOW_MS) {
      this.#peakRate = Math.max(this.#peakRate, ((read - this.#window.read) * 1000) / span);
      this.#window = { elapsedMs, read };
    }
    this.#metrics?.observe(progress);
    if (!this.#log || elapsedMs - this.#loggedAt < this.#logIntervalMs) return;
    this.#loggedAt = elapsedMs;
    this.#log(`${progress.checking ? 'Checking' : 'Moving'} ${lineOf(progress)}`);
  };

  getStatistics(): MigrationStatistics {
    const { read, written, skipped, rejected, elapsedMs, checking } = this.#latest ?? {
      ...noCounts(),
      elapsedMs: 0,
      checking: false,
    };
    const avgRecordsPerSecond = elapsedMs > 0 ? (read * 1000) / elapsedMs : 0;
    return {
      ...{ read, written: checking ? 0 : written, skipped: checking ? skipped + written : skipped, rejected },
      durationMs: elapsedMs,
      avgRecordsPerSecond,
      peakRecordsPerSecond: Math.max(this.#peakRate, avgRecordsPerSecond),
      peakMemoryMb: this.#peakBytes / 2 ** 20,
    };
  }
}
