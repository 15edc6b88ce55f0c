import { PATIENT } from '../connection/snapshot.js';

/** The settings of every transaction that loads. The planner overrates catalog queries, and would compile each. */
export const LOADING = `${PATIENT}; SET LOCAL jit = off`;
