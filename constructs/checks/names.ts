// Kubernetes' formats for names.
const DNS_LABEL = /^[a-z\d](?:[-a-z\d]*[a-z\d])?$/;

export const isDnsLabel = (name: string): boolean => name.length <= 63 && DNS_LABEL.test(name);

export const isDnsSubdomain = (name: string): boolean =>
  name.length <= 253 && name.split('.').every((part) => DNS_LABEL.test(part));

export const isLabelValue = (value: string): boolean =>
  value.length <= 63 && /^(?:[a-z\d](?:[-\w.]*[a-z\d])?)?$/i.test(value);

export function isLabelKey(key: string): boolean {
  const slash = key.indexOf('/');
  const name = key.slice(slash + 1);
  return name !== '' && isLabelValue(name) && (slash < 0 || isDnsSubdomain(key.slice(0, slash)));
}

/** Words that the expr language does not take for a name. */
export const isExprKeyword = (name: string): boolean =>
  /^(?:and|contains|else|endsWith|false|if|in|let|matches|nil|not|or|startsWith|true)$/.test(name);
