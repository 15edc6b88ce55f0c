// `@kn/migration/spread`: the two halves of a move whose rows other processes write. `@kn/cluster` joins them by a queue.

export type { Commission, Crew, LegCounts, LegPlan, PartProgress, SplitLeg } from './spread/crew.js';
export { type Ledger, movePart, type PartOrder } from './spread/move-part.js';
export { checkSpreadOptions, spreadMove } from './spread/spread-move.js';
