/** Names and the names that they wait for. Nothing here recurses, so that no chain is too long. */
export class Graph {
  /** The names that no cycle holds up, parents first. */
  readonly order: readonly string[];
  private readonly ancestors = new Map<string, Set<string>>();

  constructor(readonly parents: ReadonlyMap<string, readonly string[]>) {
    const waiting = new Map<string, number>();
    const children = new Map<string, string[]>();
    const order: string[] = [];
    parents.forEach((_, name) => children.set(name, []));
    parents.forEach((own, name) => {
      let count = 0;
      for (const parent of own) if (children.get(parent)?.push(name)) count++;
      if (count === 0) order.push(name);
      else waiting.set(name, count);
    });
    for (const name of order) {
      for (const child of children.get(name) ?? []) {
        const left = (waiting.get(child) ?? 0) - 1;
        waiting.set(child, left);
        if (left === 0) order.push(child);
      }
    }
    this.order = order;
  }

  /** One cycle, with its first name again at the end. */
  cycle(): string[] | undefined {
    if (this.order.length === this.parents.size) return undefined;
    const free = new Set(this.order);
    const isHeld = (name: string): boolean => this.parents.has(name) && !free.has(name);
    const trail = new Set<string>();
    let name = [...this.parents.keys()].find(isHeld) ?? '';
    for (; !trail.has(name); name = this.parents.get(name)?.find(isHeld) ?? '') trail.add(name);
    const names = [...trail];
    return [...names.slice(names.indexOf(name)), name];
  }

  /** Whether `name` waits for `other`, directly or not. */
  waitsFor(name: string, other: string): boolean {
    if (this.parents.get(name)?.includes(other)) return true;
    let found = this.ancestors.get(name);
    if (!found) {
      found = new Set(this.parents.get(name));
      for (const ancestor of found) for (const parent of this.parents.get(ancestor) ?? []) found.add(parent);
      this.ancestors.set(name, found);
    }
    return found.has(other);
  }
}
