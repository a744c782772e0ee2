import { repositoryProblem } from '../../../constructs/policy/repository.js';
import type { Plan } from './plan.js';

export interface GlyphOutcome {
  readonly token: string;
  readonly result: string;
  /** What its steps said. */
  readonly notes: string;
}

export interface RunFacts {
  readonly name: string;
  readonly status: string;
  /** Missing if the gate did not finish. */
  readonly plan: Plan | undefined;
  readonly commit: string;
  readonly glyphs: readonly GlyphOutcome[];
  /** The dispatch step's report. */
  readonly fanOut: string;
  /** Where the outputs are. */
  readonly results: string;
}

/** Text as text, in Markdown and in an Argo parameter: no markup, no tag, no control character. */
const plain = (text: string): string =>
  text
    .trim()
    .replace(/[^\P{C}\n]/gu, '\uFFFD')
    .replace(/[<>&{}$`*[\]|\\~!]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, (mark) => `&#${mark.charCodeAt(0)};`)
    .replaceAll('\n', '<br>');

const list = (items: readonly string[]): string => items.join(', ') || 'none';

const table = (header: readonly string[], rows: readonly (readonly string[])[]): string =>
  [header, header.map(() => '---'), ...rows.map((row) => row.map(plain))]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

/** The page is an output parameter, and so must stay small. */
const SHOWN_TARGETS = 20;

function describeFanOut({ decision, targets, malformed, byHand }: Plan, report: string): string {
  const glyphs = list(decision.forwarded);
  if (decision.forwardBy === 'none') return 'none';
  if (decision.forwardBy === 'step') {
    const problems = malformed.slice(0, SHOWN_TARGETS).map((name) => repositoryProblem(name.slice(0, 200)));
    return [glyphs, report || 'the dispatch step did not finish', ...problems].join('\n');
  }
  if (byHand) return 'none: the Sensor forwards, and this run was submitted by hand';
  const where = targets.length > SHOWN_TARGETS ? `${targets.length} targets` : list(targets);
  return `${glyphs} to ${where}, by the Sensor; a failure there leaves a dead letter`;
}

/** `ΔSUMMARY.md`. */
export function summaryPage({ name, status, plan, commit, glyphs, fanOut, results }: RunFacts): string {
  const title = `# ${plain(name)}: ${plain(status)}`;
  if (!plan) return `${title}\n\nThe gate did not finish, so no glyph ran. Its log says why.\n`;
  const facts = [
    ['Repository', plan.repository],
    ['Ref', plan.ref],
    ['Commit', commit || 'not checked out'],
    ['Allowed', list(plan.decision.allowed)],
    ['Denied', list(plan.decision.denied)],
    ['Rekor', String(plan.rekor)],
    ['Secrets allowed', String(plan.trusted)],
    ['Fan-out', describeFanOut(plan, fanOut)],
    ['Results', results],
  ];
  const rows = glyphs.map(({ token, result, notes }) => [token, result, notes]);
  const sections = [
    title,
    plan.refusal && `Refused: ${plain(plan.refusal)}`,
    table(['Run', ''], facts),
    rows.length > 0 && table(['Glyph', 'Result', 'Notes'], rows),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
