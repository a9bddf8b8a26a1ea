/** Follows a Python pickle without running it: an import is noted by name, and a call only becomes a record. */
import type { ByteCursor } from "../byte_cursor.ts";
import { AppError } from "../errors.ts";

export class Imported {
  /** `module.name` */
  constructor(readonly name: string) {}
}

/** A dictionary, or the object that a call would have made. */
export class PickledObject {
  /** Keys and values in turn. */
  readonly items: unknown[] = [];
  state: unknown;

  constructor(readonly maker?: unknown, readonly args: unknown[] = []) {}
}

/** A reference to data that is stored outside the pickle. */
export class Persistent {
  constructor(readonly id: unknown) {}
}

/** What the pickles of one file refer to. It fills as they are read, so it is of use also when one breaks off. */
export class References {
  readonly imports = new Set<string>();
  readonly persistent: Persistent[] = [];
  steps = 0;
}

/** A checkpoint with 10,000 tensors takes about 350,000. */
const MOST_STEPS = 2_000_000;
const MOST_IMPORTS = 1000;
const LONGEST_NAME = 200;
const STOP = 0x2e;

function malformed(reason: string): AppError {
  return new AppError("invalid", `The pickle is malformed: ${reason}.`);
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

class Machine {
  readonly stack: unknown[] = [];
  readonly marks: number[] = [];
  readonly memo = new Map<number, unknown>();

  constructor(readonly input: ByteCursor, private readonly references: References) {}

  push(value: unknown): void {
    this.stack.push(value);
  }

  take(count: number): unknown[] {
    if (this.stack.length < count) throw malformed("it uses a value that it never made");
    return this.stack.splice(this.stack.length - count);
  }

  sinceMark(): unknown[] {
    const mark = this.marks.pop();
    if (mark === undefined) throw malformed("it closes a list that it never opened");
    return this.stack.splice(mark);
  }

  /** Adds to the list or dictionary at the top. */
  extend(values: unknown[]): void {
    const top = this.stack.at(-1);
    const target = top instanceof PickledObject ? top.items : listOf(top);
    for (const value of values) target.push(value);
  }

  import(module: unknown, name: unknown): Imported {
    const text = (part: unknown): string => typeof part === "string" ? part.slice(0, LONGEST_NAME) : "(computed)";
    const imported = new Imported(`${text(module)}.${text(name)}`);
    if (this.references.imports.add(imported.name).size > MOST_IMPORTS) throw malformed("it has too many imports");
    return imported;
  }

  call([maker, args]: unknown[]): void {
    this.push(new PickledObject(maker, listOf(args)));
  }

  persist(id: unknown): void {
    const persistent = new Persistent(id);
    this.references.persistent.push(persistent);
    this.push(persistent);
  }

  /** For bytes and floats, whose values say nothing of what a model is. */
  pushSkipped(length: number): void {
    this.input.skip(length);
    this.push(null);
  }

  pushInteger(length: number): void {
    const bytes = this.input.bytes(length);
    this.push(length > 8 ? null : bytes.reduceRight((value, byte) => value * 256 + byte, 0));
  }
}

type Step = (machine: Machine) => unknown;

const text = (size: 1 | 4 | 8): Step => (m) => m.push(m.input.text(m.input.unsigned(size)));
const blob = (size: 1 | 4 | 8): Step => (m) => m.pushSkipped(m.input.unsigned(size));
const integer = (size: 1 | 2 | 4): Step => (m) => m.push(m.input.unsigned(size));
const tuple = (length: number): Step => (m) => m.push(m.take(length));
const extension = (size: 1 | 2 | 4): Step => (m) => m.push(m.import("copyreg", `extension ${m.input.unsigned(size)}`));
const nothing: Step = (m) => m.push(null);
const numberLine: Step = (m) => m.push(parseFloat(m.input.line()));
const marked: Step = (m) => m.push(m.sinceMark());
const extendMarked: Step = (m) => m.extend(m.sinceMark());

/** Every opcode of protocols 0 to 5, under its name in Python's `pickletools`. */
const OPCODES: Record<string, [number, Step]> = {
  MARK: [0x28, (m) => m.marks.push(m.stack.length)],
  POP: [0x30, (m) => m.marks.at(-1) === m.stack.length ? m.marks.pop() : m.take(1)],
  POP_MARK: [0x31, (m) => m.sinceMark()],
  DUP: [0x32, (m) => m.push(m.stack.at(-1))],
  PROTO: [0x80, (m) => m.input.skip(1)],
  FRAME: [0x95, (m) => m.input.skip(8)],
  NONE: [0x4e, nothing],
  NEWTRUE: [0x88, nothing],
  NEWFALSE: [0x89, nothing],
  NEXT_BUFFER: [0x97, nothing],
  READONLY_BUFFER: [0x98, () => {}],
  INT: [0x49, numberLine],
  LONG: [0x4c, numberLine],
  FLOAT: [0x46, numberLine],
  BININT: [0x4a, integer(4)],
  BININT1: [0x4b, integer(1)],
  BININT2: [0x4d, integer(2)],
  LONG1: [0x8a, (m) => m.pushInteger(m.input.unsigned(1))],
  LONG4: [0x8b, (m) => m.pushInteger(m.input.unsigned(4))],
  BINFLOAT: [0x47, (m) => m.pushSkipped(8)],
  STRING: [0x53, (m) => m.push(m.input.line().slice(1, -1))],
  UNICODE: [0x56, (m) => m.push(m.input.line())],
  BINSTRING: [0x54, text(4)],
  SHORT_BINSTRING: [0x55, text(1)],
  BINUNICODE: [0x58, text(4)],
  SHORT_BINUNICODE: [0x8c, text(1)],
  BINUNICODE8: [0x8d, text(8)],
  BINBYTES: [0x42, blob(4)],
  SHORT_BINBYTES: [0x43, blob(1)],
  BINBYTES8: [0x8e, blob(8)],
  BYTEARRAY8: [0x96, blob(8)],
  EMPTY_TUPLE: [0x29, tuple(0)],
  EMPTY_LIST: [0x5d, tuple(0)],
  EMPTY_SET: [0x8f, tuple(0)],
  TUPLE1: [0x85, tuple(1)],
  TUPLE2: [0x86, tuple(2)],
  TUPLE3: [0x87, tuple(3)],
  TUPLE: [0x74, marked],
  LIST: [0x6c, marked],
  FROZENSET: [0x91, marked],
  EMPTY_DICT: [0x7d, (m) => m.call([])],
  DICT: [0x64, (m) => {
    const items = m.sinceMark();
    m.call([]);
    m.extend(items);
  }],
  APPEND: [0x61, (m) => m.extend(m.take(1))],
  SETITEM: [0x73, (m) => m.extend(m.take(2))],
  APPENDS: [0x65, extendMarked],
  SETITEMS: [0x75, extendMarked],
  ADDITEMS: [0x90, extendMarked],
  GET: [0x67, (m) => m.push(m.memo.get(Number(m.input.line())))],
  BINGET: [0x68, (m) => m.push(m.memo.get(m.input.unsigned(1)))],
  LONG_BINGET: [0x6a, (m) => m.push(m.memo.get(m.input.unsigned(4)))],
  PUT: [0x70, (m) => m.memo.set(Number(m.input.line()), m.stack.at(-1))],
  BINPUT: [0x71, (m) => m.memo.set(m.input.unsigned(1), m.stack.at(-1))],
  LONG_BINPUT: [0x72, (m) => m.memo.set(m.input.unsigned(4), m.stack.at(-1))],
  MEMOIZE: [0x94, (m) => m.memo.set(m.memo.size, m.stack.at(-1))],
  GLOBAL: [0x63, (m) => m.push(m.import(m.input.line(), m.input.line()))],
  STACK_GLOBAL: [0x93, (m) => m.push(m.import(...m.take(2) as [unknown, unknown]))],
  EXT1: [0x82, extension(1)],
  EXT2: [0x83, extension(2)],
  EXT4: [0x84, extension(4)],
  INST: [0x69, (m) => m.call([m.import(m.input.line(), m.input.line()), m.sinceMark()])],
  OBJ: [0x6f, (m) => m.call(m.sinceMark().slice(0, 1))],
  REDUCE: [0x52, (m) => m.call(m.take(2))],
  NEWOBJ: [0x81, (m) => m.call(m.take(2))],
  NEWOBJ_EX: [0x92, (m) => m.call(m.take(3))],
  BUILD: [0x62, (m) => {
    const [target, state] = m.take(2);
    if (target instanceof PickledObject) target.state = state;
    m.push(target);
  }],
  PERSID: [0x50, (m) => m.persist(m.input.line())],
  BINPERSID: [0x51, (m) => m.persist(m.take(1)[0])],
};

const STEPS: ReadonlyMap<number, Step> = new Map(Object.values(OPCODES));

/** Reads one pickle, and leaves the cursor after it. */
export function readPickle(input: ByteCursor, references: References): unknown {
  const machine = new Machine(input, references);
  for (let opcode = input.unsigned(1); opcode !== STOP; opcode = input.unsigned(1)) {
    if (++references.steps > MOST_STEPS) {
      throw new AppError("too_large", `The pickle has more than ${MOST_STEPS} instructions, which is the limit.`);
    }
    const step = STEPS.get(opcode);
    if (!step) throw malformed(`it has the unknown instruction 0x${opcode.toString(16)}`);
    step(machine);
  }
  return machine.take(1)[0];
}
