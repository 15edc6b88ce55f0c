export interface Problem {
  /** Absent where the whole file is at fault. */
  readonly line?: number;
  readonly message: string;
}

/** What is wrong with a job file. Nothing has been moved. */
export class JobError extends Error {
  readonly problems: readonly Problem[];

  constructor(...problems: Problem[]) {
    super(problems[0]?.message);
    // A mistake in the defaults, or behind an alias, is met once for each move.
    const distinct = new Map(problems.map((problem) => [`${problem.line} ${problem.message}`, problem]));
    this.problems = [...distinct.values()].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  }
}
