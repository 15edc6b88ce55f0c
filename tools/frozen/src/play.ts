// Writes one scene. It is a process of its own, since some scenes end in a kill.
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';

// Checkpoints and locks name their machine. This one is nobody's, so no test takes their process for a living one.
os.hostname = () => 'frozen.invalid';
syncBuiltinESMExports();

const { SCENES } = await import('./scenes/catalog.js');
const [name, location = '', release = ''] = process.argv.slice(2);
await SCENES.find((scene) => scene.name === name)?.write(JSON.parse(location), release);
