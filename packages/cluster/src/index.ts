export { type ClusterMoveOptions, checkClusterOptions, clusterMove } from './coordinator/cluster-move.js';
export { runWorker, type WorkerOptions } from './worker/worker.js';
