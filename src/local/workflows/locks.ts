export interface Lock {
  readonly key: string;
  /** How many may hold it at once. */
  readonly limit: number;
}

interface Waiter {
  readonly locks: readonly Lock[];
  readonly grant: () => void;
}

/** Mutexes, semaphores and parallelism. As in Argo, a holder takes all of its locks at once or waits, oldest first. */
export class Locks {
  private readonly held = new Map<string, number>();
  private readonly waiters = new Set<Waiter>();

  /** Runs `work` while holding `locks`. Rejects with the signal's reason if it aborts during the wait. */
  async holding<T>(locks: readonly Lock[], signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    await this.acquire(locks, signal);
    try {
      return await work();
    } finally {
      this.count(locks, -1);
      this.admit();
    }
  }

  private acquire(locks: readonly Lock[], signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const giveUp = (): void => {
        this.waiters.delete(waiter);
        reject(signal.reason);
      };
      const grant = (): void => {
        signal.removeEventListener('abort', giveUp);
        resolve();
      };
      const waiter = { locks, grant };
      signal.addEventListener('abort', giveUp, { once: true });
      this.waiters.add(waiter);
      this.admit();
    });
  }

  private admit(): void {
    for (const waiter of this.waiters) {
      if (waiter.locks.some(({ key, limit }) => (this.held.get(key) ?? 0) >= limit)) continue;
      this.waiters.delete(waiter);
      this.count(waiter.locks, 1);
      waiter.grant();
    }
  }

  private count(locks: readonly Lock[], change: number): void {
    for (const { key } of locks) {
      const holders = (this.held.get(key) ?? 0) + change;
      if (holders > 0) this.held.set(key, holders);
      else this.held.delete(key);
    }
  }
}
