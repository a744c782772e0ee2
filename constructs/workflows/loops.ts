import type { wf } from '../api/index.js';
import { describing } from '../core/problems.js';
import { InputError } from '../text/input-error.js';
import { parameterLiteral } from './literals.js';
import { Ref, render } from './ref.js';

function checkItem(item: unknown): void {
  if (item instanceof Ref) item.toJSON();
  if (typeof item === 'object' && item !== null) Object.values(item).forEach(checkItem);
  if (typeof item === 'string' && JSON.stringify(parameterLiteral(item)) !== `"${item}"`) {
    throw new InputError(`holds ${JSON.stringify(item)}. In a loop, Argo garbles quotes, backslashes and line ends.`);
  }
}

/** Argo 3.6 works out an expression that holds `item` in a scope that holds nothing else. */
export function checkItemUse({ when, arguments: args }: Omit<wf.DAGTask, 'name'>): void {
  const texts = [when, ...(args?.parameters ?? []).map(({ value }) => value)];
  for (const [expression] of texts.join().matchAll(/\{\{=.*?\}\}/gs)) {
    const code = expression.replace(/'[^']*'/g, '');
    if (/(?<!\.)\bitem\b/.test(code) && /(?<!\.)\b(?:inputs|tasks|workflow)\b/.test(code)) {
      throw new InputError(
        'combines its item with another reference in one condition, which Argo 3.6 cannot work out. ' +
          'Pass both to a Dag, and combine them there.',
      );
    }
  }
}

export function loopFields(items: readonly unknown[] | Ref<unknown>): Pick<wf.DAGTask, 'withItems' | 'withParam'> {
  if (items instanceof Ref) return { withParam: render(items, parameterLiteral) };
  describing('has an item that', () => items.forEach(checkItem));
  // Argo reads an empty `withItems` as no loop.
  return items.length > 0 ? { withItems: items } : { withParam: '[]' };
}
