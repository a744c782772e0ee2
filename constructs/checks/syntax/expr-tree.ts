/** A syntax tree of the expr language. `and`, `or` and `not` appear as `&&`, `||` and `!`, and a pipe as a call. */
export type Expr =
  | { readonly type: 'literal'; readonly value: string | number | boolean | null; readonly isFloat?: boolean }
  | { readonly type: 'name'; readonly name: string }
  /** `#`, `#index` or `#acc`, in a predicate. */
  | { readonly type: 'pointer'; readonly name: string }
  | { readonly type: 'member'; readonly object: Expr; readonly key: Expr; readonly optional: boolean }
  | { readonly type: 'slice'; readonly object: Expr; readonly from?: Expr; readonly to?: Expr }
  | { readonly type: 'call'; readonly callee: Expr; readonly args: readonly Expr[] }
  | { readonly type: 'predicate'; readonly body: Expr }
  | { readonly type: 'unary'; readonly operator: string; readonly operand: Expr }
  | { readonly type: 'binary'; readonly operator: string; readonly left: Expr; readonly right: Expr }
  | { readonly type: 'conditional'; readonly test: Expr; readonly consequent: Expr; readonly alternate: Expr }
  | { readonly type: 'let'; readonly name: string; readonly value: Expr; readonly body: Expr }
  | { readonly type: 'array' | 'sequence'; readonly items: readonly Expr[] }
  | { readonly type: 'map'; readonly entries: readonly (readonly [Expr, Expr])[] };

export function childrenOf(node: Expr): readonly Expr[] {
  switch (node.type) {
    case 'literal':
    case 'name':
    case 'pointer':
      return [];
    case 'member':
      return [node.object, node.key];
    case 'slice':
      return [node.object, node.from, node.to].filter((child) => child !== undefined);
    case 'call':
      return [node.callee, ...node.args];
    case 'predicate':
      return [node.body];
    case 'unary':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'conditional':
      return [node.test, node.consequent, node.alternate];
    case 'let':
      return [node.value, node.body];
    case 'array':
    case 'sequence':
      return node.items;
    case 'map':
      return node.entries.flat();
  }
}

/** The node and all below it, parents first. It uses no recursion, because a long chain is a deep tree. */
export function nodesOf(root: Expr): Expr[] {
  const nodes = [root];
  for (const node of nodes) for (const child of childrenOf(node)) nodes.push(child);
  return nodes;
}

/** `tasks['a-b'].status` as its three names. Nothing if the node is not such a chain. */
export function namesOf(node: Expr): string[] | undefined {
  const names: string[] = [];
  let current = node;
  for (; current.type === 'member'; current = current.object) {
    if (current.key.type !== 'literal' || typeof current.key.value !== 'string') return undefined;
    names.push(current.key.value);
  }
  return current.type === 'name' ? [current.name, ...names.toReversed()] : undefined;
}
