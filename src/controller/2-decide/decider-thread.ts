import { parentPort } from 'node:worker_threads';
import { decide } from '../../policy/decide.js';
import type { Question, Reply } from './decider.js';

parentPort!.on('message', ({ id, inputs }: Question) => {
  let reply: Reply;
  try {
    reply = { id, result: decide(...inputs) };
  } catch (error) {
    reply = { id, error };
  }
  parentPort!.postMessage(reply);
});
