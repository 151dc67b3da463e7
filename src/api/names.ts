export const GROUP = 'tierscale.dev';
export const VERSION = 'v1alpha1';
export const API_VERSION = `${GROUP}/${VERSION}`;
export const KIND = 'TierAllocation';
export const PLURAL = 'tierallocations';

/** Set to "true", this annotation stops all scaling. */
export const PAUSED_ANNOTATION = `${GROUP}/paused`;

/** Whenever its value changes, this annotation drops all that was learned about the application. */
export const FORGET_ANNOTATION = `${GROUP}/forget`;

/** The rate to which `simulate` scales a trace's peak when `--peak-rate` is not given. */
export const PEAK_RATE_ANNOTATION = `${GROUP}/peak-rate`;

/** The metrics stacks whose queries tierscale can write. */
export const PRESETS = ['Istio', 'Linkerd', 'OpenTelemetry', 'SpanMetrics', 'Micrometer', 'Prometheus'] as const;
