export { CiPipeline } from './ci-pipeline.js';
export type {
  CiAppObject,
  CiBuilder,
  CiEndpoint,
  CiHelmRelease,
  CiPipelineProps,
  CiPushes,
  CiStageName,
  CiStagePlace,
  CiToolchain,
} from './props.js';
