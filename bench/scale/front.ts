/** What the operator takes for Prometheus. A real one stands behind it. */
import { Agent, createServer, request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { listen, LOOPBACK, type Listening } from '../../testbed/loopback.js';
import { doubleOf, modelOf, TAG, tagOf } from './shops.js';

const ANSWER_LIFE_MS = 2000;

/**
 * It passes every query on, or, as a stand-in, gives all shops of one load the real answer for the first of them, and
 * makes up a steady past. That takes little CPU, and leaves the operator all of its own work.
 */
export class Front {
  /** Shops whose load has just doubled. */
  readonly grown: Set<number> = new Set();
  /** Range queries so far. */
  ranges = 0;
  readonly #prometheus: string;
  readonly #standsIn: boolean;
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 64 });
  readonly #answers = new Map<string, Promise<Answer>>();
  #listening: Listening | undefined;

  static async start(prometheus: string, standsIn: boolean): Promise<Front> {
    const front = new Front(prometheus, standsIn);
    const server = createServer({ keepAliveTimeout: 300_000 }, (incoming, response) => {
      front.#answer(incoming).then(
        ({ status, body }) => response.writeHead(status).end(body),
        () => response.writeHead(502).end(),
      );
    });
    front.#listening = await listen(server);
    return front;
  }

  private constructor(prometheus: string, standsIn: boolean) {
    this.#prometheus = prometheus;
    this.#standsIn = standsIn;
  }

  get url(): string {
    return `http://${LOOPBACK}:${this.#listening!.port}`;
  }

  async #answer(incoming: IncomingMessage): Promise<Answer> {
    const [path, search] = incoming.url!.split('?') as [string, string?];
    const form = search ?? (await text(incoming));
    const ranged = path.endsWith('_range');
    if (ranged) this.ranges++;
    const askedFor = (tag: string): string => {
      const shop = Number(tag.slice(2));
      return tagOf(this.grown.has(shop) && !ranged ? doubleOf(shop) : this.#standsIn ? modelOf(shop) : shop);
    };
    const question = form.replaceAll(TAG, askedFor);
    const { status, body } = await (this.#standsIn ? this.#recall(path, question, ranged) : this.#pass(path, question));
    // Only the answers about a single shop hold names.
    const tag = form.match(TAG)?.[0];
    return { status, body: tag ? body.replaceAll(askedFor(tag), tag) : body };
  }

  #recall(path: string, form: string, ranged: boolean): Promise<Answer> {
    let answer = this.#answers.get(form);
    if (!answer) {
      answer = ranged ? this.#madeUpPast(path, form) : this.#pass(path, form);
      this.#answers.set(form, answer);
      setTimeout(() => this.#answers.delete(form), ANSWER_LIFE_MS);
    }
    return answer;
  }

  /** Every step has the present value, with a ripple. */
  async #madeUpPast(path: string, form: string): Promise<Answer> {
    const params = new URLSearchParams(form);
    const query = params.get('query')!;
    const present = await this.#pass(path.replace('_range', ''), new URLSearchParams({ query }).toString());
    const { data } = JSON.parse(present.body) as { data: { result: { value: [number, string] }[] } };
    const [start, end, step] = ['start', 'end', 'step'].map((name) => Number(params.get(name))) as Triple;
    const times = Array.from({ length: Math.floor((end - start) / step) + 1 }, (_, index) => start + index * step);
    const result = data.result.map(({ value: [, value] }) => ({
      metric: {},
      values: times.map((time) => [time, String(Number(value) * (1 + 0.02 * Math.sin(time / 64)))]),
    }));
    return { status: 200, body: JSON.stringify({ status: 'success', data: { resultType: 'matrix', result } }) };
  }

  #pass(path: string, form: string): Promise<Answer> {
    const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
    return new Promise((resolve, reject) => {
      request(this.#prometheus + path, { method: 'POST', headers, agent: this.#agent }, (response) => {
        text(response).then((body) => resolve({ status: response.statusCode!, body }), reject);
      })
        .on('error', reject)
        .end(form);
    });
  }
}

type Triple = [number, number, number];

interface Answer {
  status: number;
  body: string;
}
