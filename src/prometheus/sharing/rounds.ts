/** Resources whose ticks fall together ask within this time of one another. */
const GATHER_MS = 5;

/** So long may a round wait for the one before it. The busier the server, the more questions then share a round. */
const MOST_WAIT_MS = 100;

/** Undefined if it takes longer. */
export function within<Result>(patienceMs: number, promise: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), Math.max(0, patienceMs));
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Gathers the questions that come at about the same time, and hands them over together. */
export class Rounds<Question, Answer> {
  readonly #answerAll: (questions: Question[]) => Promise<Answer>[];
  #next: { questions: Question[]; answers: Promise<Promise<Answer>[]> } | undefined;
  #last: Promise<unknown> = Promise.resolve();

  /** Each question has a promise of its own, so none waits for another's answer. */
  constructor(answerAll: (questions: Question[]) => Promise<Answer>[]) {
    this.#answerAll = answerAll;
  }

  async ask(question: Question): Promise<Answer> {
    if (!this.#next) {
      const questions: Question[] = [];
      this.#next = { questions, answers: this.#run(questions) };
    }
    const index = this.#next.questions.push(question) - 1;
    return (await this.#next.answers)[index]!;
  }

  async #run(questions: Question[]): Promise<Promise<Answer>[]> {
    await within(MOST_WAIT_MS, this.#last);
    await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
    this.#next = undefined;
    const answers = this.#answerAll(questions);
    this.#last = Promise.allSettled(answers).then(() => {});
    return answers;
  }
}
