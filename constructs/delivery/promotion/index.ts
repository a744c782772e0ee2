export type { PromotionAccess } from './access.js';
export type { DispatchEndpoint } from './dispatches.js';
export type { GitOpsConfigFiles } from './gitops-config.js';
export { Promotion, type PromotionInputs, type PromotionOutputs, type PromotionProps } from './promotion.js';
export type {
  KustomizeEdit,
  MappingsEdit,
  PromotionEdit,
  PromotionEnvironment,
  PromotionPattern,
  PromotionPullRequest,
  PromotionRules,
  RegexEdit,
  VersionPart,
  YamlEdit,
} from './rules.js';
