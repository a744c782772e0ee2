import { writeFileSync } from 'node:fs';
import { packagePath } from '../constructs/text/package-path.js';
import { cliPage } from './cli-page.js';

writeFileSync(packagePath('docs/cli.md'), await cliPage());
