import type { ev } from '../api/index.js';
import { restrictedContainerSecurity, restrictedPodSecurity } from '../core/security.js';

/** The pod of a source or Sensor, at the `restricted` Pod Security level. */
export const eventPod = (serviceAccountName: string | undefined): ev.Template => ({
  serviceAccountName,
  securityContext: restrictedPodSecurity(),
  container: { securityContext: restrictedContainerSecurity() },
});
