export const MAX_FILE_BYTES = 16 * 1024 * 1024;
export const MAX_DEPTH = 200;
/** What aliases may add to a file, in characters. */
export const MAX_ALIAS_GROWTH = MAX_FILE_BYTES;

/** Text that cannot become data, and the offset at which that shows. */
export class Refusal extends Error {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

export const tooDeep = (offset: number): Refusal =>
  new Refusal(offset, `nested more than ${MAX_DEPTH} levels deep, which is the limit.`);
