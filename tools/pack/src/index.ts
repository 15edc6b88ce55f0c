export { packAll } from './tarballs.js';
export { commandDependencies } from './unregistered.js';
export { isOurs, type Manifest, type Package, ROOT, readManifest, readPackages } from './workspace.js';
