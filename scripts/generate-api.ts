// Rewrites the generated files of constructs/api. Needs Go.
import { writeFileSync } from 'node:fs';
import { packagePath } from '../constructs/text/package-path.js';
import { apiSource } from './api-source.js';

for (const [path, text] of Object.entries(apiSource())) writeFileSync(packagePath(path), text);
