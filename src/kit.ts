// What an adapter needs beyond the main entry point. The built-in adapters use nothing else.
export { MAX_VALUE_BYTES } from './carrier/decode.js';
export { defaultGetter, defaultHeaderNames, defaultSetter } from './carrier/default-carrier.js';
export { formatXRay, parseXRay, rewriteXRay } from './carrier/formats/xray.js';
export { isTraceHeader } from './carrier/header-names.js';
export { copyOf, copyOwn, copyTable, copyWithClass } from './messaging/copy.js';
export { wrapMethods, type Wrappers } from './messaging/methods.js';
export { outsideContext } from './messaging/receive/consumer.js';
export { besideHandler } from './messaging/receive/handlers.js';
export { type EmitMessage, messageEmitter } from './messaging/receive/listeners.js';
export { settlingCallback } from './messaging/send/confirmation.js';
export { deferHandover, type ResumeHandover } from './messaging/send/handover.js';
export { byteLength } from './messaging/send/gauge.js';
export { bindToCaller } from './runtime/active.js';
export { createRoot, type Root } from './runtime/option-layers.js';
export { isPlainPromise } from './runtime/promises.js';
export {
  abandonSpan,
  failSpan,
  holdSpan,
  recordsHistory,
  recordsSpans,
  withSendAttributes,
} from './runtime/spans.js';
export { warnOnce } from './runtime/warnings.js';
export { isPlainObject } from './values/objects.js';
