import { workspace } from '../kn.fixture.js';

/** A folder with `people.csv`, and `kn run` on a job of the given moves. Line 3 is the first of `body`. */
export function jobSpace() {
  const space = workspace();
  space.write('people.csv', "id,name,age\n1,Ada,36\n2,O'Neil,17\n3,Bo,x\n");
  function run(body: string, args: string[] = [], env: Record<string, string> = {}) {
    space.write('job.yaml', `version: 1\nmoves:\n${body}`);
    return space.start(['run', 'job.yaml', ...args], { env }).done;
  }
  return { ...space, run };
}

/** A variable as a job spells it. */
export const v = (name: string) => `\${${name}}`;
