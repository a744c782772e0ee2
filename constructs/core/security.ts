/** The user and group that pods run as. Argo's own images default to root, so it has to be a number. */
export const POD_USER = 1000;

/** The pod's half of the `restricted` Pod Security level. */
export const restrictedPodSecurity = (user = POD_USER) => ({
  runAsNonRoot: true,
  runAsUser: user,
  runAsGroup: user,
  fsGroup: user,
  seccompProfile: { type: 'RuntimeDefault' as const },
});

/** Each container's half of the `restricted` Pod Security level. */
export const restrictedContainerSecurity = () => ({
  allowPrivilegeEscalation: false,
  capabilities: { drop: ['ALL'] },
});
