import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packagePath } from '../../../constructs/text/package-path.js';
import type { ExportedRun } from './model.js';

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

const ICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M8 2l6 12H2z" fill="none" stroke="#6d5ce8" stroke-width="2" stroke-linejoin="round"/></svg>',
);

/** The dashboard as one file: live, or frozen on an exported run. Its policy lets only its own script and style run. */
export function dashboardPage(exported?: ExportedRun): string {
  const script = readFileSync(packagePath('lib/dashboard/main.js'), 'utf8');
  const style = ['base', 'parts']
    .map((name) => readFileSync(new URL(`styles/${name}.css`, import.meta.url), 'utf8').replaceAll('\r\n', '\n'))
    .join('');
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    exported ? 'img-src data:' : "img-src 'self' data:; connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  const data = exported && JSON.stringify(exported).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>glyphwork</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<style>${style}</style>
<div id="app"><noscript>The dashboard needs JavaScript.</noscript></div>
${data ? `<script id="exported" type="application/json">${data}</script>` : ''}
<script>${script}</script>
</html>
`;
}
