/** The keys of an object, in order. A program has a fixed number of these. */
interface Shape {
  readonly tag: number;
  readonly keys: readonly string[];
  readonly longer: Map<string, Shape>;
}

/** What comes next. Any higher tag is an object of that shape. */
const [NUMBER, KEPT, UNDEFINED, ARRAY, EMPTY_OBJECT] = [0, 1, 2, 3, 4] as const;

const SHAPES: Shape[] = [{ tag: EMPTY_OBJECT, keys: [], longer: new Map() }];

/** A list of this many numbers is compact as it is. */
const LONG_LIST = 32;

function extended(shape: Shape, key: string): Shape {
  let longer = shape.longer.get(key);
  if (!longer) {
    longer = { tag: EMPTY_OBJECT + SHAPES.length, keys: [...shape.keys, key], longer: new Map() };
    shape.longer.set(key, longer);
    SHAPES.push(longer);
  }
  return longer;
}

/** The value that is being packed or unpacked, and how far that has come. */
const tape = {
  tags: new Uint16Array(0),
  numbers: new Float64Array(0),
  kept: [] as unknown[],
  tag: 0,
  number: 0,
  keep: 0,
};

/** Past the end of a list it only counts, since a typed array ignores such writes. */
function write(value: unknown): void {
  const at = tape.tag++;
  if (typeof value === 'number') {
    tape.tags[at] = NUMBER;
    tape.numbers[tape.number++] = value;
  } else if (value === undefined) {
    tape.tags[at] = UNDEFINED;
  } else if (Array.isArray(value) && (value.length < LONG_LIST || typeof value[0] !== 'number')) {
    tape.tags[at] = ARRAY;
    tape.numbers[tape.number++] = value.length;
    for (let index = 0; index < value.length; index++) write(value[index]);
  } else if (typeof value === 'object' && value?.constructor === Object) {
    let shape = SHAPES[0]!;
    for (const key in value) {
      shape = extended(shape, key);
      write((value as Record<string, unknown>)[key]);
    }
    tape.tags[at] = shape.tag;
  } else {
    tape.tags[at] = KEPT;
    // Of two equal strings, the older is kept.
    if (tape.kept[tape.keep] !== value) tape.kept[tape.keep] = value;
    tape.keep++;
  }
}

function read(): unknown {
  const tag = tape.tags[tape.tag++]!;
  if (tag === NUMBER) return tape.numbers[tape.number++];
  if (tag === KEPT) return tape.kept[tape.keep++];
  if (tag === UNDEFINED) return undefined;
  if (tag === ARRAY) {
    const items = [];
    for (let left = tape.numbers[tape.number++]!; left > 0; left--) items.push(read());
    return items;
  }
  const object: Record<string, unknown> = {};
  for (const key of SHAPES[tag - EMPTY_OBJECT]!.keys) object[key] = read();
  return object;
}

/**
 * Holds plain data in flat lists, which it reuses. As hundreds of small objects, a policy's memory takes twice the
 * space, and the garbage collector must copy and trace each of them at every interval. The data must have no cycles, and
 * its keys must come from the program, not from its input.
 */
export class Packed<Value> {
  #tags = new Uint16Array(0);
  #numbers = new Float64Array(0);
  readonly #kept: unknown[] = [];

  constructor(value: Value) {
    this.set(value);
  }

  /** A new copy. */
  get(): Value {
    this.#rewind();
    return read() as Value;
  }

  set(value: Value): void {
    this.#rewind();
    write(value);
    this.#kept.length = tape.keep;
    if (tape.tag <= this.#tags.length && tape.number <= this.#numbers.length) return;
    const [tags, numbers] = [withRoom(tape.tag), withRoom(tape.number)];
    const buffer = new ArrayBuffer(8 * numbers + 2 * tags);
    this.#numbers = new Float64Array(buffer, 0, numbers);
    this.#tags = new Uint16Array(buffer, 8 * numbers, tags);
    this.set(value);
  }

  #rewind(): void {
    tape.tags = this.#tags;
    tape.numbers = this.#numbers;
    tape.kept = this.#kept;
    tape.tag = tape.number = tape.keep = 0;
  }
}

function withRoom(length: number): number {
  return Math.ceil(1.15 * length);
}
