export interface Problem {
  /** A file or folder, with `:line` where one is known. */
  readonly where: string;
  /** What is wrong, and what to do. */
  readonly message: string;
}
