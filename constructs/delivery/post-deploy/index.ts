export { PostDeploy } from './post-deploy.js';
export type { PostDeployDispatch, PostDeployProps } from './props.js';
