import type { Configuration, RequestContext } from '@kubernetes/client-node';
import type { Connection } from './connection.js';
import {
  AuthorizationV1Api,
  CoordinationV1Api,
  createConfiguration,
  CustomObjectsApi,
  ResponseContext,
  SelfDecodingBody,
  ServerConfiguration,
  wrapHttpLibrary,
} from './library.js';
import { STAND_IN_SERVER, Transport, type TransportOptions } from './transport.js';

/** The name under which writes appear in `managedFields`. GitOps tools can be told to ignore it. */
export const FIELD_MANAGER = 'tierscale';

/** A step of a JSON Patch. If a test fails, the status is 422. */
export interface PatchOperation {
  op: 'test' | 'add';
  path: string;
  value: unknown;
}

/** The library's generated clients, on our transport. A request that is refused or unanswered is an ApiError. */
export class KubeClient {
  readonly transport: Transport;
  /**
   * Serves every kind, the built-in ones too, and gives objects as the server wrote them. A typed client reorders a pod
   * spec and drops the fields that it does not know, which would change the hash of a release.
   */
  readonly objects: CustomObjectsApi;
  readonly coordination: CoordinationV1Api;
  readonly authorization: AuthorizationV1Api;

  constructor(connection: Connection, options: TransportOptions = {}) {
    this.transport = new Transport(connection, options);
    const configuration = configurationFor(this.transport);
    this.objects = new CustomObjectsApi(configuration);
    this.coordination = new CoordinationV1Api(configuration);
    this.authorization = new AuthorizationV1Api(configuration);
  }

  /** Like `create` and `patch`, it takes any path, as `kubectl --raw` does. Tests and benchmarks set clusters up so. */
  get<Result>(path: string): Promise<Result> {
    return this.#raw('GET', path);
  }

  create<Result>(path: string, body: object): Promise<Result> {
    return this.#raw('POST', path, body);
  }

  patch<Result>(path: string, body: PatchOperation[]): Promise<Result> {
    return this.#raw('PATCH', path, body, 'application/json-patch+json');
  }

  async #raw<Result>(method: string, path: string, body?: object, type = 'application/json'): Promise<Result> {
    const content = body && { type, text: JSON.stringify(body) };
    return JSON.parse(String(await this.transport.read({ method, path, content }))) as Result;
  }
}

function configurationFor(transport: Transport): Configuration {
  async function send(request: RequestContext): Promise<ResponseContext> {
    const { pathname, search } = new URL(request.getUrl());
    const text = request.getBody() as string | undefined;
    const reply = await transport.read({
      method: request.getHttpMethod(),
      // CustomObjectsApi does not know that the group with no name is served under /api.
      path: pathname.replace(/^\/apis\/\//, '/api/') + search,
      content: text === undefined ? undefined : { type: request.getHeaders()['Content-Type']!, text },
    });
    // The transport has thrown for all but a success, and JSON is all that it asks for.
    const headers = { 'content-type': 'application/json' };
    return new ResponseContext(200, headers, new SelfDecodingBody(Promise.resolve(reply)));
  }
  const baseServer = new ServerConfiguration(STAND_IN_SERVER, {});
  return createConfiguration({ baseServer, httpApi: wrapHttpLibrary({ send }) });
}
