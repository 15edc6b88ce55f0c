import type pg from 'pg';
import type { Clients, Lease } from './clients.js';

export interface PoolLimits {
  readonly size: number;
  /** How long a caller waits for a connection to come free. Zero is for ever. */
  readonly waitMs: number;
}

interface Member {
  readonly client: pg.Client & { ref(): void; unref(): void };
  readonly idleTimer: NodeJS.Timeout;
}

interface Waiter {
  readonly resolve: (lease: Lease | Promise<Lease>) => void;
  readonly reject: (error: Error) => void;
  readonly timer: NodeJS.Timeout | undefined;
}

const IDLE_MS = 10_000;

const ignore = (): void => undefined;

/** kn's own connections. pg's pool gives each connection one attempt, where libpq's rules may call for several. */
export class Pool implements Clients {
  readonly single = false;
  readonly #open: () => Promise<pg.Client>;
  readonly #limits: PoolLimits;
  readonly #members = new Set<Member>();
  readonly #idle: Member[] = [];
  readonly #waiters = new Set<Waiter>();
  #opening = 0;
  #closed = false;

  constructor(open: () => Promise<pg.Client>, limits: PoolLimits) {
    this.#open = open;
    this.#limits = limits;
  }

  async acquire(): Promise<Lease> {
    if (this.#closed) throw new Error('the store was closed');
    return this.#take() ?? this.#wait();
  }

  /** A stream that was left unfinished holds a connection, so this does not wait for any to come back. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const waiter of this.#waiters) this.#dequeue(waiter).reject(new Error('the store was closed'));
    for (const member of [...this.#idle]) this.#remove(member);
    await Promise.all([...this.#members].map(({ client }) => client.end()));
  }

  #take(): Lease | Promise<Lease> | undefined {
    const idle = this.#idle.pop();
    if (idle) return this.#lend(idle);
    return this.#members.size + this.#opening < this.#limits.size ? this.#grow() : undefined;
  }

  #wait(): Promise<Lease> {
    const { size, waitMs } = this.#limits;
    return new Promise((resolve, reject) => {
      const giveUp = (): void =>
        this.#dequeue(waiter).reject(new Error(`all ${size} connections (poolSize) stayed in use for ${waitMs} ms`));
      const waiter = { resolve, reject, timer: waitMs > 0 ? setTimeout(giveUp, waitMs).unref() : undefined };
      this.#waiters.add(waiter);
    });
  }

  #dequeue(waiter: Waiter): Waiter {
    clearTimeout(waiter.timer);
    this.#waiters.delete(waiter);
    return waiter;
  }

  #serveNext(): void {
    const [waiter] = this.#waiters;
    const lease = waiter && this.#take();
    if (lease) this.#dequeue(waiter).resolve(lease);
  }

  async #grow(): Promise<Lease> {
    this.#opening++;
    try {
      const client = (await this.#open()) as Member['client'];
      const expire = (): unknown => this.#idle.includes(member) && this.#remove(member);
      const member = { client, idleTimer: setTimeout(expire, IDLE_MS).unref() };
      this.#members.add(member);
      client.on('error', () => this.#remove(member));
      if (!this.#closed) return this.#lend(member);
      this.#remove(member);
      throw new Error('the store was closed');
    } finally {
      this.#opening--;
      this.#serveNext();
    }
  }

  #lend(member: Member): Lease {
    const { client } = member;
    let lent = true;
    client.ref();
    const release = (broken?: boolean): void => {
      if (!lent || !this.#members.has(member)) return;
      lent = false;
      if (broken || this.#closed) this.#remove(member);
      else this.#rest(member);
    };
    return { client, release };
  }

  #rest(member: Member): void {
    member.client.unref();
    member.idleTimer.refresh();
    this.#idle.push(member);
    this.#serveNext();
  }

  #remove(member: Member): void {
    if (!this.#members.delete(member)) return;
    clearTimeout(member.idleTimer);
    if (this.#idle.includes(member)) this.#idle.splice(this.#idle.indexOf(member), 1);
    member.client.end().catch(ignore);
    member.client.unref();
    this.#serveNext();
  }
}
