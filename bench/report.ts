export type Target = { readonly atMost: number } | { readonly atLeast: number };

/** Prints a figure against its target. A miss makes the benchmark exit with 1. */
export function report(name: string, value: number, target: Target, detail = ''): void {
  const [met, goal] =
    'atMost' in target
      ? [value <= target.atMost, `at most ${target.atMost}`]
      : [value >= target.atLeast, `at least ${target.atLeast}`];
  console.log(
    `  ${met ? 'met   ' : 'MISSED'} ${name}: ${Number(value.toFixed(2))} (${goal})${detail && `  ${detail}`}`,
  );
  if (!met) process.exitCode = 1;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = sorted.slice(Math.ceil(sorted.length / 2) - 1, Math.floor(sorted.length / 2) + 1);
  return middle.reduce((sum, value) => sum + value, 0) / middle.length;
}
