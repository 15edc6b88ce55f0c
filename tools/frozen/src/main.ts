import { writeRelease } from './release.js';

try {
  console.log(await writeRelease(process.argv[2] ?? '', console.error));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
