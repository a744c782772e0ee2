// How `emit` finds a `dev` of the same user: each leaves its address and token in a private file while it runs.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export interface RunningDev {
  /** The endpoint that takes glyphs. */
  readonly url: string;
  readonly token: string;
}

const folder = (): string => join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'glyphwork', 'dev');

/** Announces this process until it exits or the returned function is called. A read-only home is not an error. */
export function announceDev(dev: RunningDev): () => void {
  let file: string;
  try {
    file = join(folder(), `${process.pid}.json`);
    mkdirSync(folder(), { recursive: true, mode: 0o700 });
    writeFileSync(file, JSON.stringify(dev), { mode: 0o600 });
  } catch {
    return () => {};
  }
  const withdraw = (): void => {
    process.off('exit', withdraw);
    rmSync(file, { force: true });
  };
  process.on('exit', withdraw);
  return withdraw;
}

/** Newest first. The file of a process that was killed is passed over. */
export function runningDevs(): RunningDev[] {
  let files: string[];
  try {
    files = readdirSync(folder()).filter((name) => /^[1-9]\d*\.json$/.test(name));
  } catch {
    return [];
  }
  return files
    .flatMap((name) => {
      try {
        process.kill(Number.parseInt(name), 0);
        const file = join(folder(), name);
        const { url, token } = JSON.parse(readFileSync(file, 'utf8')) as RunningDev;
        return [{ url: new URL(url).href, token, since: statSync(file).mtimeMs }];
      } catch {
        return [];
      }
    })
    .toSorted((a, b) => b.since - a.since);
}
