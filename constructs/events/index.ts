export { EventBus, type EventBusProps, type IEventBus } from './bus.js';
export type { DependencyProps, TransformedDependencyProps } from './dependency.js';
export type { ExposureProps, HttpRouteProps, IngressProps } from './exposure.js';
export { expose as exposeService, type Exposed as ExposedService } from './exposure.js';
export type { Field, Fields } from './fields.js';
export { Filter } from './filters.js';
export { jqConstant, readJq } from './jq.js';
export { Patterns } from './patterns.js';
export { Sensor, type SensorProps, type Subscription } from './sensor.js';
export { EventSource, type EventSourceProps } from './source.js';
export type { CalendarData, GitHubData, GitHubEvents, ResourceData, SourceEvent, WebhookData } from './source-event.js';
export type {
  CalendarSourceProps,
  EndpointProps,
  GitHubSourceProps,
  ResourceSourceProps,
  WebhookSourceProps,
} from './source-props.js';
export type { GitHubDispatchProps } from './triggers/github-dispatch.js';
export type { HttpTriggerProps, JsonInput, JsonObjectInput } from './triggers/http.js';
export { Trigger } from './triggers/trigger.js';
export type { DeliveryProps, TriggerRetry } from './triggers/trigger-context.js';
export type { EventArguments, WorkflowTriggerProps } from './triggers/workflow.js';
export { type EventInput, EventValue } from './values.js';
