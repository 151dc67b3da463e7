/**
 * The parts of @kubernetes/client-node that run. The build replaces this file with a bundle of them, since importing
 * the package loads its clients for every API. Types are imported from the package itself.
 */
export {
  AuthorizationV1Api,
  CoordinationV1Api,
  createConfiguration,
  CustomObjectsApi,
  ResponseContext,
  SelfDecodingBody,
  ServerConfiguration,
  wrapHttpLibrary,
} from '@kubernetes/client-node/dist/gen/index.js';
export { V1MicroTime } from '@kubernetes/client-node/dist/types.js';
export { Watch } from '@kubernetes/client-node/dist/watch.js';
