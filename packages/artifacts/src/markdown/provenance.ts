import type { ValueObject } from '@kn/data';
import { toText } from '@kn/data/driver';
import { ProvenanceRecord } from '../artifact/provenance.js';
import { percent } from '../rubrics/evaluation.js';
import { blocks, bullets, facts, inline } from './text.js';

const pairs = (values: ValueObject): string[] =>
  Object.entries(values).map(([key, value]) => `${key}: ${toText(value ?? 'null')}`);

const entry = (...parts: (string | null)[]): string => inline(parts.filter((part) => part).join(' · '));

/** How an artifact came to be: its creation, sources, tools, model calls, revisions and reviews. */
export function formatProvenanceChain(given: ProvenanceRecord): string {
  const provenance = new ProvenanceRecord(given);
  const sources = provenance.sources.map(({ sourceId, sourceType, sourceLocation, relevance, confidence, excerpt }) =>
    entry(
      `${sourceId} (${sourceType})`,
      sourceLocation,
      relevance,
      `confidence ${percent(confidence)}`,
      excerpt && `“${excerpt}”`,
    ),
  );
  const tools = provenance.toolChain.map(({ timestamp, toolName, toolVersion, parameters }) =>
    entry(timestamp, toolVersion ? `${toolName} v${toolVersion}` : toolName, pairs(parameters).join(', ')),
  );
  const calls = provenance.llmInvocations.map(({ timestamp, purpose, model, promptHash }) =>
    entry(timestamp, purpose, model, promptHash && `prompt ${promptHash}`),
  );
  const revisions = provenance.revisionHistory.map(
    ({ timestamp, previousVersion, reason, changesSummary, triggeredBy }) =>
      entry(
        timestamp,
        previousVersion && `from v${previousVersion}`,
        reason,
        changesSummary,
        triggeredBy && `by ${triggeredBy}`,
      ),
  );
  const { createdBy, createdAt, creationMethod, creationContext, reviewHistory } = provenance;
  return blocks(
    '## Provenance',
    facts({ 'Created by': inline(createdBy), 'Created at': inline(createdAt), Method: inline(creationMethod) }),
    bullets('### Context', pairs(creationContext).map(inline)),
    bullets('### Sources', sources),
    bullets('### Tool Chain', tools),
    bullets('### LLM Invocations', calls),
    bullets('### Revision History', revisions),
    bullets('### Reviews', reviewHistory.map(inline)),
  );
}
