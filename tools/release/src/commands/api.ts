// `npm run api`
import { relative } from 'node:path';
import { ROOT, readPackages } from '@kn/pack';
import { writeReports } from '../api/reports.js';

const written = writeReports(readPackages());
console.log(written.map((path) => `Wrote ${relative(ROOT, path)}`).join('\n') || 'Every API report is up to date.');
