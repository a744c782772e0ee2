// Rewrites docs/rules.md from the catalogue of rules.
import { writeFileSync } from 'node:fs';
import { packagePath } from '../constructs/text/package-path.js';
import { rulesPage } from './rules-page.js';

writeFileSync(packagePath('docs/rules.md'), rulesPage());
