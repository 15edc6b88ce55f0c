import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

const INTERNAL = pathToFileURL(createRequire(import.meta.url).resolve('@kn/data/internal')).href;

/**
 * A module to preload into the command. With `KILL=commit:before`, `commit:after` or `modify:after:N`, it sends its
 * own process SIGKILL at that call of a driver, so that no timing decides where a run ends.
 */
export const KILLER = `
import { Connection } from '${INTERNAL}';

const [method, side, nth = '1'] = process.env.KILL.split(':');
let calls = 0;
const die = (now) => now === side && ++calls === Number(nth) && process.kill(process.pid, 'SIGKILL');

function watch(holder) {
  const call = holder[method]?.bind(holder);
  if (call) holder[method] = async (...args) => {
    die('before');
    await call(...args);
    die('after');
  };
  return holder;
}

const { exclusively } = Connection.prototype;
Connection.prototype.exclusively = function (work) {
  for (const name of ['load', 'alter', 'collection']) {
    const make = this.driver[name]?.bind(this.driver);
    if (make) this.driver[name] = (...args) => {
      const made = make(...args);
      return made instanceof Promise ? made.then(watch) : watch(made);
    };
  }
  return exclusively.call(this, work);
};
`;

/** Runs `kn evolve` until the kill, which the script itself makes at `record:ID`. */
export async function killed({ start, write, path }, at: string, ...args: string[]) {
  write('killer.mjs', KILLER);
  const env = { KILL: at, NODE_OPTIONS: `--import=${pathToFileURL(path('killer.mjs')).href}` };
  const { child, done } = start(['evolve', ...args], { env });
  const { stderr } = await done;
  if (child.signalCode !== 'SIGKILL') throw new Error(`It was not killed at ${at}. ${stderr}`);
}
