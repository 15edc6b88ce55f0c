import { showValue, suggest } from '@kn/data/driver';
import { ARTIFACT_METHODS, BANK_METHODS, type Builtin, FUNCTIONS, METHODS } from './builtins.js';
import { COMPARISONS, type Comparison, type Expression, literal } from './syntax.js';
import { syntaxError, type Token, TokenStream } from './tokens.js';

const MAX_NESTING = 32;

/** Python's expression grammar, less whatever could change something or reach beyond the wizard's data. */
export class Parser {
  /** The banks that are named by a literal. */
  readonly banks = new Set<string>();
  readonly #tokens: TokenStream;
  /** Names that no loop has bound so far. */
  #free: Token[] = [];
  #depth = 0;

  constructor(source: string) {
    this.#tokens = new TokenStream(source);
  }

  parse(): Expression {
    this.#tokens.take('return');
    const expression = this.#expression();
    if (this.#tokens.peek().kind !== 'end') throw this.#tokens.unexpected('an operator or the end');
    const unknown = this.#free.find(({ text }) => text !== 'data');
    if (!unknown) return expression;
    throw syntaxError(
      `the name ${unknown.text} is unknown. For a field, write data.get('${unknown.text}')`,
      unknown.column,
    );
  }

  #nested(parse: () => Expression): Expression {
    if (this.#depth++ > MAX_NESTING) {
      throw syntaxError(`it nests deeper than the limit of ${MAX_NESTING} levels`, this.#tokens.peek().column);
    }
    const expression = parse();
    this.#depth--;
    return expression;
  }

  #expression(): Expression {
    return this.#nested(() => {
      const yes = this.#or();
      if (!this.#tokens.take('if')) return yes;
      const test = this.#or();
      this.#tokens.expect('else');
      return { type: 'choice', test, yes, no: this.#expression() };
    });
  }

  #binary(type: 'logic' | 'arithmetic', operators: readonly string[], operand: () => Expression): Expression {
    let left = operand();
    while (operators.includes(this.#tokens.peek().text)) {
      left = { type, operator: this.#tokens.next().text, left, right: operand() };
    }
    return left;
  }

  #or(): Expression {
    return this.#binary('logic', ['or'], () => this.#binary('logic', ['and'], () => this.#not()));
  }

  #not(): Expression {
    if (this.#tokens.take('not')) return { type: 'not', operand: this.#nested(() => this.#not()) };
    const first = this.#sum();
    const links: [Comparison, Expression][] = [];
    for (;;) {
      const { column } = this.#tokens.peek();
      const operator = COMPARISONS.find((words) => this.#tokens.take(...words.split(' ')));
      if (!operator) return links.length === 0 ? first : { type: 'chain', first, links };
      const right = this.#sum();
      const isConstant = right.type === 'literal' && (right.value === null || typeof right.value === 'boolean');
      if (operator.startsWith('is') && !isConstant) {
        throw syntaxError('"is" takes None, True or False. Compare other values with ==', column);
      }
      links.push([operator, right]);
    }
  }

  #sum(): Expression {
    const product = (): Expression => this.#binary('arithmetic', ['*', '/', '//', '%'], () => this.#signed());
    return this.#binary('arithmetic', ['+', '-'], product);
  }

  #signed(): Expression {
    if (['-', '+'].includes(this.#tokens.peek().text)) {
      const operator = this.#tokens.next().text;
      return { type: 'arithmetic', operator, left: literal(0), right: this.#nested(() => this.#signed()) };
    }
    let expression = this.#atom();
    for (;;) {
      if (this.#tokens.take('.')) expression = this.#call(METHODS, this.#tokens.name(), [expression]);
      else if (this.#tokens.take('[')) {
        expression = { type: 'subscript', container: expression, key: this.#expression() };
        this.#tokens.expect(']');
      } else return expression;
    }
  }

  #call(known: ReadonlyMap<string, Builtin>, { text, column }: Token, receiver: Expression[]): Expression {
    const builtin = known.get(text);
    if (!builtin) {
      const isCall = this.#tokens.peek().text === '(';
      const hint = isCall ? suggest(text, known.keys()).replace(/\.$/, '') : `For a field, write .get('${text}')`;
      throw syntaxError(`${showValue(text)} cannot be ${isCall ? 'called' : 'read'} here. ${hint}`, column);
    }
    this.#tokens.expect('(');
    const { items } = this.#items(')');
    const [least, most] = builtin.arity;
    if (items.length < least || items.length > most) {
      const wanted = least === most ? least : `${least} to ${most}`;
      throw syntaxError(`${text}() takes ${wanted} arguments, not ${items.length}`, column);
    }
    return { type: 'call', builtin, values: [...receiver, ...items] };
  }

  /** What stands before `closer`. `bare` is a lone expression or loop, with no comma after it. */
  #items(closer: string): { items: Expression[]; bare?: Expression } {
    const items: Expression[] = [];
    while (!this.#tokens.take(closer)) {
      const outer = this.#free.length;
      const item = this.#expression();
      const looped = items.length === 0 && this.#tokens.take('for');
      items.push(looped ? this.#loop(item, outer) : item);
      if (!looped && this.#tokens.take(',')) continue;
      this.#tokens.expect(closer);
      return { items, bare: items.length === 1 && (looped || closer === ')') ? items[0] : undefined };
    }
    return { items };
  }

  #loop(item: Expression, outer: number): Expression {
    const variable = this.#tokens.name().text;
    const bind = (from: number): void => {
      this.#free = this.#free.filter(({ text }, at) => at < from || text !== variable);
    };
    bind(outer);
    this.#tokens.expect('in');
    const source = this.#or();
    const beforeTest = this.#free.length;
    const test = this.#tokens.take('if') ? this.#or() : undefined;
    bind(beforeTest);
    return { type: 'loop', item, variable, source, test };
  }

  #dictionary(): Expression {
    const entries: [Expression, Expression][] = [];
    while (!this.#tokens.take('}')) {
      const key = this.#expression();
      this.#tokens.expect(':');
      entries.push([key, this.#expression()]);
      if (this.#tokens.peek().text !== '}') this.#tokens.expect(',');
    }
    return { type: 'dictionary', entries };
  }

  #bank(): Expression {
    const name = this.#expression();
    if (name.type === 'literal') this.banks.add(String(name.value));
    this.#tokens.expect(')');
    if (!this.#tokens.take('.')) throw this.#tokens.unexpected('.count() or .all() after the bank');
    return this.#call(BANK_METHODS, this.#tokens.name(), [name]);
  }

  #atom(): Expression {
    const tokens = this.#tokens;
    if (tokens.peek().kind === 'literal') return literal(tokens.next().value ?? null);
    if (tokens.take('{')) return this.#dictionary();
    if (tokens.take('bank', '(') || tokens.take('artifact', '.', 'section', '(')) return this.#bank();
    if (tokens.take('artifact', '.')) return this.#call(ARTIFACT_METHODS, tokens.name(), []);
    const closer = tokens.take('(') ? ')' : tokens.take('[') ? ']' : undefined;
    if (closer) {
      const { items, bare } = this.#items(closer);
      return bare ?? { type: 'list', items };
    }
    if (tokens.peek().kind !== 'name') throw tokens.unexpected('a value');
    const token = tokens.next();
    if (tokens.peek().text === '(') return this.#call(FUNCTIONS, token, []);
    this.#free.push(token);
    return { type: 'name', name: token.text };
  }
}
