export interface Finding {
  readonly check: 'seal' | 'signature' | 'file' | 'log' | 'cid';
  /** `unchecked` is what could be neither confirmed nor refuted. */
  readonly status: 'ok' | 'failed' | 'unchecked';
  readonly path?: string;
  readonly message: string;
}

export const finding =
  (check: Finding['check']) =>
  (status: Finding['status'], path: string | undefined, message: string): Finding => ({ check, status, path, message });
