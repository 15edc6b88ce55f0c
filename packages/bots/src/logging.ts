/** The part of `console`, pino or winston that is used. */
export interface BotLogger {
  /** Config warnings, and faults that a turn survives. */
  warn(message: string): unknown;
  /** The steps of `verbose` reasoning. */
  info(message: string): unknown;
}

const STANDARD_ERROR: BotLogger = {
  warn: (message) => console.error(`Warning: ${message}`),
  info: (message) => console.error(message),
};

/** A line may quote a config or a user, who could otherwise send commands to a terminal. */
const printable = (line: string): string =>
  line.replace(/\p{Cc}/gu, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function safeLogger(logger: BotLogger = STANDARD_ERROR): BotLogger {
  return { warn: (line) => logger.warn(printable(line)), info: (line) => logger.info(printable(line)) };
}
