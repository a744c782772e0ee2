import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../constructs/text/input-error.js';

const HELM_ACTION =
  /\{\{-?\s*(?:(?:if|range|with|include|template|define|toYaml|tpl|required|default)\s|\$?\.(?:Values|Release|Chart|Capabilities|Files)\b)/;

const RENDER = 'Render it first: helm template CHART | glyphwork check -';

export const hasHelmActions = (text: string): boolean => HELM_ACTION.test(text);

/** The chart whose `templates` folder holds the file, if there is one. */
export function chartOf(file: string): string | undefined {
  for (let folder = dirname(file); resolve(folder) !== resolve(folder, '..'); folder = join(folder, '..')) {
    const chart = join(folder, '..');
    if (basename(resolve(folder)) === 'templates' && existsSync(join(chart, 'Chart.yaml'))) return chart;
  }
  return undefined;
}

/** The same for every file of a chart, so that the chart is named once. */
export const helmChartError = (chart: string): InputError =>
  new InputError(`${chart}: this is a Helm chart, whose templates are not manifests yet. ${RENDER}`);

export const helmTemplateError = (file: string): InputError =>
  new InputError(`${file}: this is a Helm template, not a manifest yet. ${RENDER}`);
