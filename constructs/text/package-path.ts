import { fileURLToPath } from 'node:url';

// This file runs both as source and from lib/.
const root = new URL(import.meta.url.endsWith('.ts') ? '../../' : '../../../', import.meta.url);

/** The absolute path of a file in the glyphwork package, such as `lib/steps`. */
export const packagePath = (path: string): string => fileURLToPath(new URL(path, root));
