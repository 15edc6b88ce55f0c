import type { Flag } from '../flags/flag.js';
import { JOB_VERSION, KEEP_GOING, MAX_MOVES, MOVE_KEYS } from './keys.js';

function propertyOf({ kind, help, negated }: Flag): object {
  const sentence = `${negated ? 'if false, ' : ''}${help.replace('; repeatable', '')}.`;
  return {
    description: sentence.charAt(0).toUpperCase() + sentence.slice(1),
    anyOf: [...kind.forms, { $ref: '#/definitions/variableOrNull' }],
  };
}

/** The JSON Schema of a job file. Draft 7 is the one that every editor knows. */
export function jobSchema(): object {
  const keys = [...MOVE_KEYS];
  const properties = Object.fromEntries(keys.map(([key]) => [key, { $ref: `#/definitions/${key}` }]));
  // Editors match patterns without Unicode classes, so this one lets more through than kn does.
  const name = {
    description: 'For --only and --from. Defaults to its position, from 1.',
    type: ['string', 'number'],
    pattern: '^[^\\s,]{1,100}$',
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'kn job',
    description: 'A list of moves for "kn run".',
    type: 'object',
    required: ['version', 'moves'],
    additionalProperties: false,
    patternProperties: { '^x-': { description: 'Ignored by kn; a place for YAML anchors.' } },
    properties: {
      $schema: { type: 'string' },
      version: { description: 'The format of this file.', const: JOB_VERSION },
      'keep-going': propertyOf(KEEP_GOING),
      defaults: {
        description: 'What every move gets unless it says otherwise.',
        type: 'object',
        additionalProperties: false,
        properties,
      },
      moves: {
        description: 'They run in this order.',
        type: 'array',
        minItems: 1,
        maxItems: MAX_MOVES,
        items: { type: 'object', additionalProperties: false, properties: { name, ...properties } },
      },
    },
    definitions: {
      variableOrNull: { type: ['string', 'null'], pattern: '\\$\\{[A-Za-z_]' },
      ...Object.fromEntries(keys.map(([key, option]) => [key, propertyOf(option)])),
    },
  };
}
