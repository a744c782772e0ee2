/** Something that Argo can evaluate and this engine cannot. It is reported, and nothing is assumed in its place. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}

/** An error that Argo's own code would raise at this point. */
export class ArgoError extends Error {
  override readonly name = 'ArgoError';
}

/** Gives an `ArgoError` as a value. Everything else is thrown on. */
export function orArgoError<T>(run: () => T): T | ArgoError {
  try {
    return run();
  } catch (error) {
    if (error instanceof ArgoError) return error;
    throw error;
  }
}
