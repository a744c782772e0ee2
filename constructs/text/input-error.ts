/** A wrong call or unreadable input. Its message is meant for the user, and the CLI exits with 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
