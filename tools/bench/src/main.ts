/** Each takes the arguments after its name. */
const BENCHMARKS: Readonly<Record<string, (args: string[]) => Promise<void>>> = {
  moves: async (args) => (await import('./moves/moves.js')).benchMoves(args),
  scaling: async (args) => (await import('./scaling/scaling.js')).benchScaling(args),
  costs: async (args) => (await import('./scaling/costs.js')).benchCosts(args),
  validation: async () => (await import('./validation/validation.js')).benchValidation(),
  cluster: async (args) => (await import('./cluster/cluster.js')).benchCluster(args),
  kv: async () => (await import('./kv/kv.js')).benchKv(),
  calls: async () => (await import('./calls/calls.js')).benchCalls(),
  ids: async () => (await import('./ids/ids.js')).benchIds(),
};

const args = process.argv.slice(2);
const name = args[0] === undefined || args[0].startsWith('-') ? 'moves' : (args.shift() as string);
const benchmark = Object.hasOwn(BENCHMARKS, name) ? BENCHMARKS[name] : undefined;
if (benchmark) await benchmark(args);
else {
  console.error(`There is no benchmark "${name}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exitCode = 2;
}
