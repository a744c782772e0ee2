export type { HttpAuth, SshAuth } from './auth.js';
export { Git, GitError, type GitOptions, type GitResult, type Identity, withoutUserInfo } from './git.js';
export { keyOrFile } from './key-or-file.js';
export { lostRace, type RaceOptions, retryLostRace } from './race.js';
export { exitOnSignals, temporaryFolder } from './temporary.js';
