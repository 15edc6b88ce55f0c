import { KnError, type ValueObject } from '@kn/data';
import { checkOptions, messageOf, suggest } from '@kn/data/driver';
import { PromptError } from '../errors.js';
import { copyObject, toPlain } from '../json/values.js';
import { Environment, Interpreter, parseTemplate, type RuntimeValue, type Scope, type SyntaxNode } from './jinja.js';

const MAX_LENGTH = 1_000_000;
const MAX_STEPS = 1_000_000;
const MAX_TEXT = 50_000_000;
const CONSTANTS = { true: true, false: false, none: null, True: true, False: false, None: null };
const BLOCKS = new Set(['body', 'alternate', 'defaultBlock']);

export interface RenderOptions {
  /** Told of each missing value that the template prints, which then prints as nothing. By default that throws. */
  onMissing?(name: string): void;
}

function nameOf(node: SyntaxNode): string {
  if (node.type !== 'MemberExpression') return typeof node.value === 'object' ? '…' : String(node.value ?? '…');
  return `${nameOf(node.object as SyntaxNode)}.${nameOf(node.property as SyntaxNode)}`;
}

function range(...bounds: number[]): number[] {
  const [start = 0, stop = 0, step = 1] = bounds.length === 1 ? [0, ...bounds] : bounds;
  const length = Math.max(0, Math.ceil((stop - start) / step));
  if (!(length <= MAX_STEPS)) throw new Error(`range() is limited to ${MAX_STEPS} items`);
  return Array.from({ length }, (_, index) => start + index * step);
}

/** Counts its steps, and reports the missing values that are printed. Testing or defaulting one is no fault. */
class WatchfulInterpreter extends Interpreter {
  #steps = 0;

  constructor(
    scope: Scope,
    private readonly printed: ReadonlySet<SyntaxNode>,
    private readonly looped: ReadonlySet<SyntaxNode>,
    private readonly onMissing: (name: string) => void,
  ) {
    super(scope);
  }

  override evaluate(node: SyntaxNode | undefined, scope: Scope): RuntimeValue {
    const result = super.evaluate(node, scope);
    this.#steps += node && this.looped.has(node) && Array.isArray(result.value) ? result.value.length + 1 : 1;
    if (this.#steps > MAX_STEPS) throw new Error(`it takes more than the limit of ${MAX_STEPS} steps`);
    if (Array.isArray(result.value) && result.value.length > MAX_STEPS)
      throw new Error(`it makes a list past the limit of ${MAX_STEPS} items`);
    if (typeof result.value === 'string' && result.value.length > MAX_TEXT)
      throw new Error(`it makes a text past the limit of ${MAX_TEXT} characters`);
    if (node && result.type === 'UndefinedValue' && this.printed.has(node)) this.onMissing(nameOf(node));
    return result;
  }
}

/**
 * A Jinja template, interpreted. Parameters are plain data: a template can call no code of the program, and text in
 * a parameter is never read as a template.
 */
export class PromptTemplate {
  readonly #names = new Set<string>();
  readonly #printed = new Set<SyntaxNode>();
  readonly #looped = new Set<SyntaxNode>();
  readonly #program: SyntaxNode;
  readonly #label: string;

  /** `label` starts its error messages. */
  constructor(source: string, label = 'The template') {
    this.#label = label;
    try {
      if (typeof source !== 'string') throw new Error('it must be text');
      if (source.length > MAX_LENGTH) throw new Error(`it is longer than the limit of ${MAX_LENGTH} characters`);
      this.#program = parseTemplate(source);
      this.#survey(this.#program, '');
    } catch (cause) {
      const problem = cause instanceof TypeError ? 'a tag or block is not closed' : messageOf(cause);
      throw new PromptError(`${label} is not valid Jinja: ${problem}.`, { cause });
    }
  }

  #survey(part: unknown, role: string): void {
    if (typeof part !== 'object' || part === null) return;
    if (Array.isArray(part) || part instanceof Map) {
      for (const item of part) this.#survey(item, role);
      return;
    }
    const node = part as SyntaxNode;
    if (node.type === 'Identifier') this.#names.add(String(node.value));
    if (BLOCKS.has(role) && (node.type === 'Identifier' || node.type === 'MemberExpression')) this.#printed.add(node);
    if (role === 'iterable') this.#looped.add(node.type === 'SelectExpression' ? (node.lhs as SyntaxNode) : node);
    for (const [key, child] of Object.entries(node)) {
      if (key !== 'filter' || (child as SyntaxNode).type !== 'Identifier') {
        if (key !== 'property' || node.computed) this.#survey(child, key);
      }
    }
  }

  /** Whether the template mentions this variable. */
  uses(name: string): boolean {
    return this.#names.has(name);
  }

  render(params: object = {}, options: RenderOptions = {}): string {
    checkOptions(options, { onMissing: 'function' }, 'render');
    const used = Object.entries(params).filter(([name]) => this.uses(name));
    const values = toPlain(copyObject(Object.fromEntries(used), 'The params')) as ValueObject;
    const scope = new Environment();
    for (const [name, value] of Object.entries({ range, ...values, ...CONSTANTS })) {
      scope.variables.delete(name);
      scope.set(name, value);
    }
    const refuse = (name: string): never => {
      const given = Object.keys(params).filter((key) => key !== name.split('.')[0]);
      const hint = given.length > 0 && !name.includes('.') ? ` ${suggest(name, given)}` : '';
      throw new PromptError(`${this.#label} prints "${name}", which has no value. Pass it in params.${hint}`);
    };
    try {
      const interpreter = new WatchfulInterpreter(scope, this.#printed, this.#looped, options.onMissing ?? refuse);
      return String(interpreter.run(this.#program).value);
    } catch (cause) {
      if (KnError.is(cause)) throw cause;
      throw new PromptError(`${this.#label} cannot be rendered: ${messageOf(cause)}.`, { cause });
    }
  }
}
