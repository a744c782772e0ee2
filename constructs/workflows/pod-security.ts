import { restrictedContainerSecurity } from '../core/security.js';
import { toYaml } from '../core/yaml.js';

const restricted = (name: string) => [{ name, securityContext: restrictedContainerSecurity() }];

/** Argo's own containers take their security context only from the controller's settings or from a patch. */
export const EXECUTOR_PATCH = toYaml({ initContainers: restricted('init'), containers: restricted('wait') });

/** A resource step's pod has no `wait`, and a patch that named it would add a broken container. */
export const RESOURCE_PATCH = toYaml({ initContainers: restricted('init'), containers: restricted('main') });
